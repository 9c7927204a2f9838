"""A command that only declares its options passes them to its study by name."""

from inspect import signature, unwrap

import pytest

import opsim
from opsim.commands import application

DECLARED = [
    declared
    for each in application().registered_commands
    if "as_json" in signature(each.callback).parameters
    if "as_json" not in signature(declared := unwrap(each.callback)).parameters
]


@pytest.mark.parametrize("command", DECLARED, ids=lambda command: command.__name__)
def test_the_options_are_the_arguments_of_the_study(command):
    """A list that is not given is None for Typer, and empty in Python."""

    def defaults(function):
        parameters = signature(function).parameters.values()
        return {each.name: None if each.default == () else each.default for each in parameters}

    assert defaults(command) == defaults(getattr(opsim, command.__name__))
