"""What an import assumed and left out, gathered so that each cause is said once."""

from collections.abc import Iterator


class Remarks:
    """Sentences, each with the names of the things that it concerns."""

    def __init__(self) -> None:
        self._names: dict[str, dict[str, None]] = {}

    def __call__(self, sentence: str, *names: str) -> None:
        self._names.setdefault(sentence, {}).update(dict.fromkeys(names))

    def __iter__(self) -> Iterator[str]:
        for sentence, names in self._names.items():
            yield f"{sentence}: {', '.join(names)}." if names else f"{sentence}."


class Notes:
    def __init__(self) -> None:
        self.assume, self.leave_out = Remarks(), Remarks()


def unused(name: str, taken: set[str]) -> str:
    """The name, with a number if it is `taken` already. It is then taken."""
    free, number = name, 1
    while free.casefold() in taken:
        number += 1
        free = f"{name} ({number})"
    taken.add(free.casefold())
    return free
