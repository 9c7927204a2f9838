"""The limits on a table, and quick counts that refuse a huge text before it is parsed.

Parsing takes seconds and gigabytes to reach a limit. These counts never exceed the true figure for
an ordinary file, and the parsers check the limits again exactly.
"""

import re
from pathlib import Path

from opsim.files.text import MEGABYTE, refusal

MAX_ROWS = 2_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 20_000_000

_PIECE = 1 << 16
_QUOTED = re.compile(b'"[^"]*+"')
_ITEM = re.compile(rb"-(?<!\S-)(?<![^\s-] -)(?=\s)")
"""The dash of a list, but not that of `Paris - Lyon`."""
# A string or a comment, if it has a mark that would otherwise be counted.
_NOT_STRUCTURE = tuple(
    (opener, re.compile(pattern))
    for opener, pattern in (
        (b'"', rb'"(?<![^\s,:\[{]")[^"\n,:\[#-]*+[,:\[#-][^"\n]*+"'),
        (b"'", rb"'(?<![^\s,:\[{]')[^'\n,:\[#]*+[,:\[#][^'\n]*+'"),
        (b"#", rb"#(?<!\S#)[^\n]*+"),
    )
)


def check_size(rows: int, width: int, path: str | Path, what: str = "the table") -> None:
    """Refuse a table that is too large."""
    if rows > MAX_ROWS:
        limit = f"{MAX_ROWS:,} rows"
    elif width > MAX_COLUMNS:
        limit = f"{MAX_COLUMNS:,} columns"
    elif rows * width > MAX_CELLS:
        limit = f"{MAX_CELLS:,} cells: it reaches row {rows:,} and column {width:,}"
    else:
        return
    raise refusal(path, f"{what} has more than the limit of {limit}")


def check_csv(data: bytes, separator: str, path: str | Path) -> None:
    """Refuse a CSV file that has too many rows, or one row too wide for their number."""
    body = data.rstrip(b"\r\n\0")
    rows = max(body.count(b"\n"), body.count(b"\r")) + 1
    del body
    check_size(rows, 1, path)
    width = min(MAX_COLUMNS, MAX_CELLS // rows) + 1
    mark = separator.encode()
    row = mark * (width - 1)
    open_row = b""
    for start in range(0, len(data), _PIECE):
        marks = open_row + _only(data[start : start + _PIECE], mark + b'\r\n"').replace(b'""', b"")
        # Separators between quotation marks are text, also where the next piece closes them.
        marks, quote, _ = _QUOTED.sub(b"", marks).partition(b'"')
        if row in marks:
            check_size(rows, width, path)
        open_row = marks[-width:] + quote


def check_values(text: str, most: int, path: str | Path) -> None:
    """Refuse YAML or JSON that has more than `most` keys, values, lists and mappings."""
    count = start = 0
    while len(text) > most and start < len(text):
        end = text.find("\n", start + MEGABYTE, start + 2 * MEGABYTE)
        end = start + MEGABYTE if end < 0 else end
        count += _values(text[start:end].encode("ascii", "replace"))
        if count > most:
            raise refusal(path, f"the file has more than the limit of {most:,} values")
        start = end


def _values(piece: bytes) -> int:
    """A colon stands for a key and its value. A dash, a bracket or a comma begins an item."""
    for opener, pattern in _NOT_STRUCTURE:
        if opener in piece:
            piece = pattern.sub(b'""' if opener != b"#" else b"", piece)
    tight = piece.translate(None, b" \n\t")
    items = len(_ITEM.findall(piece))
    spaced = piece.translate(bytes.maketrans(b"\t\n", b"  "))
    for colon in (b": ", b'":'):
        spaced = spaced.replace(colon, b"\0")
    marks = _only(spaced, b"\0,[]{}")
    unused = sum(map(tight.count, (b"[]", b",]", b",}"))) + marks.count(b",\0")
    return items + 2 * marks.count(0) + marks.count(b",") + marks.count(b"[") - unused


def _only(data: bytes, kept: bytes) -> bytes:
    return data.translate(None, bytes(set(range(256)).difference(kept)))
