"""The encoding that the user has named, which every reader of text follows."""

import codecs
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

from opsim.errors import InputError

_named: ContextVar[str | None] = ContextVar("encoding", default=None)

# Windows saves the wider code page under the name of the narrower one.
_WIDER = {"shift_jis": "cp932", "iso8859-1": "cp1252", "iso8859-9": "cp1254", "gb2312": "gbk"}
_OTHER_NAMES = {"windows-31j": "cp932", "windows-932": "cp932"}
_ASCII = b"az AZ 09,;:\n\\u0041+-.xn--"


@contextmanager
def encoding(name: str | None) -> Iterator[None]:
    """Within this `with` block, read text files that are not Unicode in the encoding `name`.

    Examples are "cp1250", "iso-8859-2", "cp1251", "koi8-r", "cp1254" and "shift-jis". UTF-8 and
    UTF-16 files are still recognised. With None, each file's encoding is told from its words.
    Raises `InputError` for an unknown name.
    """
    token = _named.set(None if name is None else _codec(name))
    try:
        yield
    finally:
        _named.reset(token)


def named_encoding() -> str | None:
    """Python's name for the encoding that is in force, if there is one."""
    return _named.get()


def _codec(name: str) -> str:
    with suppress(LookupError, ValueError, TypeError, AttributeError):
        codec = codecs.lookup(_OTHER_NAMES.get(name.lower(), name)).name
        if codec.startswith(("utf-8", "utf-16", "utf-32")):
            return "utf-8"  # Unicode is always recognised, so this only forbids the code pages
        if _ASCII.decode(codec) == _ASCII.decode() and not codec.startswith(("iso2022", "idna")):
            return _WIDER.get(codec, codec)
    raise InputError(
        f"unknown encoding {name!r}; name one such as cp1250, iso-8859-2, cp1251, koi8-r, cp1252, "
        "cp1254 or shift-jis"
    )
