"""The commands with their arguments and flags, read from the help, as lists of facts."""

import re

from tests.release.worker import run_command


def _entries(text, heading):
    """The first column and the description of each entry under a heading of the help."""
    section = text.partition(f"\n{heading}:\n")[2].partition("\n\n")[0]
    for entry in re.split(r"^  (?=\S)", section, flags=re.MULTILINE)[1:]:
        first, *rest = re.split(r"\s{2,}", entry.strip(), maxsplit=1)
        yield first, " ".join(re.sub(r"(?<=\w-)\n\s+", "", "".join(rest)).split())


def help_facts(text):
    needed = []
    for index, (first, words) in enumerate(_entries(text, "Arguments")):
        name = re.search(r"\w+", first)[0]
        yield f"argument {index}: {name}"
        if "..." in first:
            yield f"argument {index} can be repeated"
        needed += [name] * ("required]" in words)
    for first, words in _entries(text, "Options"):
        flags = re.findall(r"(?:^|[,/] )(--?[\w-]+)", first)
        value = first.rpartition(flags[-1])[2].strip()
        yield from (f"{flag} {'VALUE' if value else 'alone'}" for flag in flags)
        if "|" in value:
            yield from (f"{flags[-1]} takes {each}" for each in value.strip("<>[]{}").split("|"))
        if default := re.search(r"\[default: ([^];]*)", words):
            yield f"{flags[-1]} is {default[1]} by default"
        needed += [flags[-1]] * ("required]" in words)
    yield from (f"command {name}" for name, _ in _entries(text, "Commands"))
    yield f"needs only: {', '.join(sorted(needed))}"


def command_facts(*words):
    """The facts of this command and of all that are under it."""
    status, text, errors = run_command([*words, "--help"])
    assert status == 0, errors
    facts = {" ".join(["opsim", *words]): sorted(help_facts(text))}
    for name, _ in _entries(text, "Commands"):
        facts |= command_facts(*words, name)
    return facts
