"""Copying state quickly."""

from collections.abc import Callable
from dataclasses import fields
from functools import cache
from operator import attrgetter
from typing import Any, TypeVar

T = TypeVar("T")


def twin(state: T) -> T:
    """A shallow copy of a dataclass. `copy.copy` would take ten times as long."""
    kind: type = type(state)
    copied: T = kind(*_values(kind)(state))
    return copied


@cache
def _values(kind: type) -> Callable[[Any], tuple[Any, ...]]:
    return attrgetter(*(field.name for field in fields(kind)))
