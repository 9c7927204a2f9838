"""From a file to its text, whichever program saved it."""

import codecs
import os
import re
import unicodedata
from pathlib import Path

from opsim.errors import Fault, InputError, Place, suggestion
from opsim.files.encodings.naming import named_encoding
from opsim.files.sources import Source

MEGABYTE = 1_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
FORMULA = re.compile(r"[\t\r\n]|\s*[-+=@]")
"""How text begins if a spreadsheet would take it for a formula."""
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\xad"))


def refusal(path: str | Source, cause: str, line: int | None = None) -> InputError:
    """The error for a fault after which no more of the file can be read."""
    return InputError([Fault(Place(str(path), line), cause)])


def raise_faults(faults: list[Fault]) -> None:
    """Raise the faults, if there are any: each once, file by file and line by line."""
    if faults:
        files = {file: i for i, file in enumerate(dict.fromkeys(f.place.file for f in faults))}
        raise InputError(
            sorted(dict.fromkeys(faults), key=lambda f: (files[f.place.file], f.place.line or 0))
        )


def read_bytes(path: str | Path, limit: int) -> bytes:
    """The content of a file of at most `limit` bytes."""
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size  # which is 0 for a pipe
            data = file.read(limit + 1) if size <= limit else b""
    except FileNotFoundError:
        raise refusal(path, f"no such file{_nearest_file(Path(path))}") from None
    except IsADirectoryError:
        raise refusal(path, "this is a folder, not a file") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise refusal(path, f"the file cannot be read: {reason}") from None
    if max(size, len(data)) > limit:
        raise refusal(path, f"the file is larger than the limit of {limit // MEGABYTE} MB")
    return data


def _nearest_file(path: Path) -> str:
    from difflib import get_close_matches

    try:
        names = [other.name for other in path.parent.iterdir()]
    except OSError:
        return ""
    return suggestion(path.name, get_close_matches(path.name, names, n=1, cutoff=0.75))


def decode(data: bytes, path: str | Path) -> str:
    """Text with composed accents and plain line feeds, from Unicode or from a code page."""
    encoding = _marked_encoding(data)
    text: str | None
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            line = data[: error.start].decode(encoding, "replace").count("\n") + 1
            cause = f"the file is not text, or is damaged {encoding.upper()}"
            raise refusal(path, cause, line) from None
        text = None
    if text is None:  # outside the handler, whose error holds a copy of the data
        text = _decode_legacy(data, path)
    text = text.rstrip("\x00\x1a")
    if "\x00" in text:
        raise refusal(path, "the file is not text")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text if text.isascii() else unicodedata.normalize("NFC", text.replace("\ufeff", ""))


def preview(data: bytes) -> str:
    """The start of a file, good enough to find its headings in before the whole is decoded."""
    text = data[:200_000].decode(_marked_encoding(data) or "utf-8", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\x00", "")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark: keys, headings and figures leave every other byte zero.
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2:
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 else None


def _decode_legacy(data: bytes, path: str | Path) -> str:
    """In the code page that the user has named, or else in the one that its words show."""
    from opsim.files.encodings.code_pages import Doubt, code_page_of

    if b"\x00" in data.rstrip(b"\x00"):
        raise refusal(path, "the file is not text")
    codec = named_encoding() or code_page_of(data)
    if isinstance(codec, Doubt):
        likely = list(codec.readings.items())[:4]
        cause = "the file is not UTF-8, and its encoding cannot be told for sure"
        if likely:
            cause += ": a word is " + " or ".join(f"{word[:40]!r} in {c}" for c, word in likely)
        cause += f"; {how_to_name_encoding(likely[0][0] if likely else 'NAME')}"
        raise refusal(path, cause, _line_at(data, codec.offset))
    try:
        return data.decode(codec)
    except UnicodeDecodeError as error:
        cause = f"this line is not text in the encoding {codec}; {how_to_name_encoding('NAME')}"
        raise refusal(path, cause, _line_at(data, error.start)) from None


def how_to_name_encoding(example: str) -> str:
    """The end of a refusal."""
    return (
        f"name the right encoding, as in --encoding {example} or in Python "
        f"`with opsim.encoding('{example}'):`, or save the file as UTF-8"
    )


def _line_at(data: bytes, offset: int) -> int:
    return max(data.count(b"\n", 0, offset), data.count(b"\r", 0, offset)) + 1


def tidy(text: str) -> str:
    """Text without stray spaces or invisible characters."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


def as_typed(cell: str) -> str:
    """A name from one of our own CSV files, without the mark that kept it from being a formula."""
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell[1:]) else cell
