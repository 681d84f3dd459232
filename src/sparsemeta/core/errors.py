"""The errors that a user can mend. Each lists all its problems, so that one try mends them."""

_SHOWN = 50


class InputError(ValueError):
    """Input that cannot be analysed. `problems` holds one message for each fault."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        lines = list(self.problems[:_SHOWN])
        if len(self.problems) > _SHOWN:
            lines.append(f"... and {len(self.problems) - _SHOWN:,} more problems")
        return "\n".join(lines)


class OptionError(ValueError):
    """Impossible options, each described in `problems`."""

    def __init__(self, *problems: str) -> None:
        super().__init__("; ".join(problems))
        self.problems = problems
