"""From a file to its text, whichever program saved it."""

import codecs
import re
import unicodedata
from pathlib import Path

from opsim.errors import Fault, InputError, Place, suggestion
from opsim.files.sources import Source

MEGABYTE = 1_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# What Western European text does not look like: an unusual sign, a word of accented letters
# alone, an accented capital inside a word, or a piece of UTF-8.
_NOT_WESTERN = re.compile(
    "[^\x00-\x7f\xa0À-ÿŒœ‘’“”«»–—…€£°‰²·§ºª©]|[À-ÿ]{4}|[a-z][À-Þ][a-z]|[ÂÃ][\xa0-¿]"
)
_OTHER_CODE_PAGES = ["cp1250", "cp1251", "cp850", "mac_roman", "cp932", "cp949", "gbk"]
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
            data = file.read(limit + 1)
    except FileNotFoundError:
        raise refusal(path, f"no such file{_nearest_file(Path(path))}") from None
    except IsADirectoryError:
        raise refusal(path, "this is a folder, not a file") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise refusal(path, f"the file cannot be read: {reason}") from None
    if len(data) > limit:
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
    """Text with composed accents and plain line feeds, from Unicode or Windows-1252."""
    encoding = _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            line = data[: error.start].decode(encoding, "replace").count("\n") + 1
            cause = f"the file is not text, or is damaged {encoding.upper()}"
            raise refusal(path, cause, line) from None
        text = _decode_legacy(data, path)
    text = text.rstrip("\x00\x1a")
    if "\x00" in text:
        raise refusal(path, "the file is not text")
    if "\r" in text:
        text = re.sub(r"\r\r?\n|\r", "\n", text)
    return text if text.isascii() else unicodedata.normalize("NFC", text.replace("\ufeff", ""))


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
    """Windows-1252. Other code pages cannot be told apart safely, so they are refused."""
    if b"\x00" in data:
        raise refusal(path, "the file is not text")
    text = data.decode("cp1252", "replace")
    odd = _NOT_WESTERN.search(text)
    if odd is None:
        return text

    from charset_normalizer import from_bytes

    guess = from_bytes(data[:100_000], cp_isolation=_OTHER_CODE_PAGES).best()
    hint = f" (it may be {guess.encoding})" if guess else ""
    raise refusal(
        path,
        f"the encoding is neither UTF-8, UTF-16 nor Windows-1252{hint}; save the file as UTF-8",
        text.count("\n", 0, odd.start()) + 1,
    )


def tidy(text: str) -> str:
    """Text without stray spaces or invisible characters."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


def as_typed(cell: str) -> str:
    """A name from one of our own CSV files, without the mark that kept it from being a formula."""
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell[1:]) else cell
