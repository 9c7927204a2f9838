"""A discrete-event railway operations simulator.

The names in `__all__` are the public interface. They are listed once, in `__init__.pyi`. Each is
imported when it is first used, so that importing the package costs nothing.
"""

from functools import cache
from importlib import import_module


@cache
def _homes() -> dict[str, str]:
    """The module that defines each public name."""
    import ast

    listing = ast.parse(__spec__.loader.get_data(f"{__path__[0]}/__init__.pyi"))
    return {each.name: line.module for line in listing.body for each in line.names}


def __getattr__(name: str) -> object:
    if name == "__all__":
        return sorted(_homes())
    if name not in _homes():
        raise AttributeError(f"module 'opsim' has no attribute '{name}'")
    return getattr(import_module(_homes()[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_homes(), "__all__"})
