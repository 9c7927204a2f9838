"""What an import assumed and left out, gathered so that each cause is said once."""

from collections.abc import Iterable, Iterator


class Remarks:
    """Sentences, each with the names of the things that it concerns."""

    def __init__(self) -> None:
        self._names: dict[str, dict[str, None]] = {}

    def __call__(self, sentence: str, *names: str) -> None:
        self._names.setdefault(sentence, {}).update(dict.fromkeys(names))

    def count(self, sentence: str, names: Iterable[str], shown: int = 8) -> None:
        """Say how many things the sentence concerns, and name the first. With none, say nothing."""
        if found := list(dict.fromkeys(names)):
            more = ", ..." if len(found) > shown else ""
            self(sentence, f"{len(found):,} ({', '.join(found[:shown])}{more})")

    def __iter__(self) -> Iterator[str]:
        for sentence, names in self._names.items():
            yield f"{sentence}: {', '.join(names)}." if names else f"{sentence}."


class Notes:
    def __init__(self) -> None:
        self.assume, self.leave_out = Remarks(), Remarks()
