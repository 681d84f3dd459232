"""The risk-of-bias columns of a forest plot, and the key to them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from string import ascii_uppercase

from sparsemeta.analysis.outcome import Outcome
from sparsemeta.reporting.figures.bias_symbols import SYMBOLS

_LETTERS = [*ascii_uppercase, *map("".join, product(ascii_uppercase, repeat=2))]


@dataclass(frozen=True)
class BiasColumns:
    domains: list[str]  # of any of the plot's outcomes
    words: dict[str, list[str]]  # the reviewer's, by level

    @classmethod
    def of(cls, outcomes: Sequence[Outcome]) -> "BiasColumns":
        domains = [domain for each in outcomes for domain in each.risk_of_bias.domains]
        used = dict.fromkeys(filter(None, (j for domain in domains for j in domain.judgements)))
        words = {level: [j.words for j in used if j.level == level] for level in SYMBOLS}
        return cls(list(dict.fromkeys(domain.name for domain in domains)), words)

    @property
    def letters(self) -> list[str]:
        """One column needs none."""
        return [""] if len(self.domains) == 1 else _LETTERS[: len(self.domains)]

    @property
    def key(self) -> list[str]:
        """Sentences for the footnote."""
        if not self.domains:
            return []
        signs = ", ".join(
            f"{SYMBOLS[level].sign} {' or '.join(words)}"
            for level, words in self.words.items()
            if words
        )
        if len(self.domains) == 1:
            domain = f" ({self.domains[0]})" if self.domains[0] else ""
            return [f"Risk of bias{domain}, as the reviewer judged it: {signs}."]
        pairs = zip(self.letters, self.domains, strict=True)
        names = "; ".join(f"{letter}: {name or 'overall'}" for letter, name in pairs)
        return [f"Risk of bias, as the reviewer judged it: {signs}.", f"{names}."]

    def levels(self, outcome: Outcome, trial: int) -> tuple[str | None, ...]:
        own = {domain.name: domain.judgements[trial] for domain in outcome.risk_of_bias.domains}
        found = map(own.get, self.domains)
        return tuple(judgement.level if judgement else None for judgement in found)
