"""Which column a heading means, however and in whichever language it is written."""

from collections.abc import Collection, Mapping, Sequence

from opsim.files.text import tidy
from opsim.files.values import folded

_NO_BRACKETS = str.maketrans("", "", "()[]")


class Headings:
    """`synonyms` gives the column for each other word. Those of unknown columns are not used."""

    def __init__(self, known: Collection[str], synonyms: Mapping[str, str] | None = None) -> None:
        self.known = known
        others = (synonyms or {}).items()
        self._names = {_key(word): name for word, name in others if name in known}
        self._names |= {_key(name): name for name in known}

    def __call__(self, cell: str) -> str:
        plain = tidy(cell).casefold().replace(" ", "_").replace("-", "_")
        return self._names.get(_key(cell)) or plain

    def knows(self, cell: str) -> bool:
        return _key(cell) in self._names

    def find(self, rows: Sequence[Sequence[str]]) -> tuple[int, int]:
        """The greatest number of known headings in a row near the top, and the first such row."""
        scores = [len(set(map(self, set(row))).intersection(self.known)) for row in rows]
        return (max(scores), scores.index(max(scores))) if scores else (0, 0)


def synonyms_of(words: Mapping[str, str]) -> dict[str, str]:
    """The column for each word, from the words of each column, which commas separate."""
    return {word: column for column, listed in words.items() for word in listed.split(", ")}


def _key(cell: str) -> str:
    return folded(tidy(cell[:100])).translate(_NO_BRACKETS)
