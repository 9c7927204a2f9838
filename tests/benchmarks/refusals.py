"""Time and memory that `opsim validate` takes to refuse files that are past a limit.

Time is that of the processor, for the whole command. Needs a Unix, for `os.wait4`.
"""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.files.workbooks import raw_workbook

MOST_SECONDS = 2
MOST_MEGABYTES = 300

CELL = "<c><v>1</v></c>"
HEAD = "train,stock,station,arrival,departure\n"


def many(piece, count):
    """In pieces of a thousand, so that nothing large is held."""
    return [piece * 1000] * (count // 1000)


def text(*pieces):
    return "".join(pieces).encode()


def merged(reference, count):
    return ["<mergeCells>", *many(f'<mergeCell ref="{reference}"/>', count), "</mergeCells>"]


def late_far_cell():
    rows = (f'<row r="{i}"><c r="A{i}"><v>1</v></c></row>' for i in range(1, 1_000_000))
    return raw_workbook([*rows, '<row r="1000000"><c r="XFD1000000"><v>1</v></c></row>'])


def numbered_rows():
    """As a spreadsheet writes them, and just small enough to be unpacked."""
    row = "".join(f'<c r="{column}{{0}}" s="1"><v>{{0}}</v></c>' for column in "ABC")
    return raw_workbook(map(f'<row r="{{0}}">{row}</row>'.format, range(1, 2_100_000)))


def aliases():
    levels = (f"a{i}: &a{i} [{f'*a{i - 1},' * 10}]\n" for i in range(1, 12))
    return text("a0: &a0 [x]\n", *levels)


CASES = {
    "one row of 21 million cells.xlsx": lambda: raw_workbook(
        ["<row>", *many("<c/>", 21_000_000), "</row>"]
    ),
    "one row of 19 million values.xlsx": lambda: raw_workbook(
        ["<row>", *many(CELL, 19_000_000), "</row>"]
    ),
    "2.1 million rows.xlsx": lambda: raw_workbook(many(f"<row>{CELL * 5}</row>", 2_100_000)),
    "2.1 million numbered rows.xlsx": numbered_rows,
    "21 million blank cells.xlsx": lambda: raw_workbook(
        many(f"<row>{'<c/>' * 20}</row>", 1_050_000)
    ),
    "a far cell.xlsx": lambda: raw_workbook(
        ['<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>']
    ),
    "a far row.xlsx": lambda: raw_workbook([f'<row r="2000000000">{CELL}</row>']),
    "a far cell under a million rows.xlsx": late_far_cell,
    "10 million shared texts.xlsx": lambda: raw_workbook(
        [], texts=many("<si><t>a</t></si>", 10_000_000)
    ),
    "a text of 200 MB.xlsx": lambda: raw_workbook(
        [], texts=["<si><t>", *many("a" * 1000, 200_000), "</t></si>"]
    ),
    "a long text in many cells.xlsx": lambda: raw_workbook(
        many('<row><c t="s"><v>0</v></c></row>', 1_000_000),
        texts=[f"<si><t>{'a' * 32_000}</t></si>"],
    ),
    "5 million merged ranges.xlsx": lambda: raw_workbook([], merged("A1:B2", 5_000_000)),
    "huge merged ranges.xlsx": lambda: raw_workbook(
        many(f"<row>{CELL * 5}</row>", 1000), merged("A1:XFD1048576", 10_000)
    ),
    "10 million styles.xlsx": lambda: raw_workbook([], styles=many("<xf/>", 10_000_000)),
    "100,000 sheets.xlsx": lambda: raw_workbook([], sheets=100_000),
    "900 wide sheets.xlsx": lambda: raw_workbook(
        many('<row><c r="XFD1"><v>1</v></c></row>', 1000), sheets=900
    ),
    "one row of 99 million cells.csv": lambda: text(HEAD, "," * 99_000_000),
    "one row of quoted cells.csv": lambda: text(HEAD, '"a,b",' * 16_000_000),
    "a wide row under a million.csv": lambda: text(HEAD, "1,a,b,,\n" * 1_000_000, "a," * 10_000),
    "30 million rows.csv": lambda: text(HEAD, "1\r\n" * 30_000_000),
    "a list on one line.yaml": lambda: text("lines: [", "1," * 9_000_000, "1]"),
    "a list of 2.1 million lines.yaml": lambda: text("lines:\n", "- 1\n" * 2_100_000),
    "rows of keys.yaml": lambda: text("lines:\n", "  - {km: 1, kmh: 2}  # a\n" * 410_000),
    "aliases of aliases.yaml": aliases,
    "aliases of a long text.yaml": lambda: text(
        "a: &a ", "a" * 1_000_000, "\nlines: [", "*a," * 100_000, "]"
    ),
    "rows of keys.json": lambda: text('{"lines":[', '{"km":1,"at":"8:05"},' * 410_000, "{}]}"),
    "empty lists.json": lambda: text('{"lines":[', "[]," * 6_000_000, "[]]}"),
}


def measure(file: Path) -> bool:
    command = [sys.executable, "-m", "opsim", "validate", str(file)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        message = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
    seconds = usage.ru_utime + usage.ru_stime
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    refused = os.waitstatus_to_exitcode(status) == 2 and "limit of" in message
    met = refused and seconds <= MOST_SECONDS and peak <= MOST_MEGABYTES
    cause = message.strip().partition("limit of" if refused else str(file))[2][:50]
    figures = f"{file.stat().st_size / 1e6:5.1f} MB file {seconds:5.2f} s {peak:4.0f} MB"
    print(f"{'met' if met else 'MISSED':6}  {file.name:38} {figures} {cause}", flush=True)
    return met


def main() -> None:
    if len(sys.argv) > 1:
        Path(sys.argv[1]).write_bytes(CASES[Path(sys.argv[1]).name]())
        return
    met = []
    for name in CASES:
        with TemporaryDirectory() as folder:
            file = Path(folder, name)
            # Another process makes it, since a child's peak memory begins at its parent's.
            subprocess.run([sys.executable, "-m", __spec__.name, str(file)], check=True)
            met.append(measure(file))
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
