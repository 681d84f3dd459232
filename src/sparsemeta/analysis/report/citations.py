"""The works that a report cites, gathered as its sentences are written."""

from sparsemeta.reporting.references import REFERENCES, cite


class Citations:
    def __init__(self) -> None:
        self._keys: set[str] = set()

    def add(self, *keys: str) -> None:
        """Raises KeyError for a work that has no reference."""
        if unknown := [key for key in keys if key not in REFERENCES]:
            raise KeyError(unknown[0])
        self._keys.update(keys)

    def bracketed(self, *keys: str) -> str:
        """`(Martin 2020; Song 2024)`."""
        self.add(*keys)
        return cite(*keys)

    def named(self, key: str) -> str:
        """`Martin (2020)`."""
        self.add(key)
        return key

    def references(self) -> list[str]:
        return [f"{key}. {work}" for key, work in REFERENCES.items() if key in self._keys]
