"""The tables of a feed, in a zip file or a folder, read row by row."""

import csv
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import chain, islice
from operator import itemgetter
from pathlib import Path, PurePosixPath
from typing import IO

from opsim.errors import Fault, InputError, Place
from opsim.files.encodings.naming import named_encoding
from opsim.files.importing.notes import Notes
from opsim.files.text import (
    MEGABYTE,
    decode,
    how_to_name_encoding,
    raise_faults,
    read_bytes,
    refusal,
)

MAX_ZIP = 500 * MEGABYTE
MAX_UNPACKED = 4000 * MEGABYTE
MAX_WHOLE = 50 * MEGABYTE
"""A larger table is read as a stream, and so has to be UTF-8 or in a named encoding."""
MAX_LINE = 100_000
MAX_FAULTS = 100

TABLES = (
    *("agency", "routes", "trips", "stops", "stop_times"),
    *("calendar", "calendar_dates", "frequencies", "shapes", "transfers"),
)
_NOT_UTF8 = re.compile("[\udc80-\udcff]")
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError)


class Feed:
    """Faults in rows are gathered, and raised together by `check`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._faults: list[Fault] = []
        self._zip: zipfile.ZipFile | None = None
        sizes = self._list_folder() if path.is_dir() else self._list_zip()
        files = [
            file
            for file in sizes
            if PurePosixPath(file).suffix.lower() == ".txt"
            and not any(part.startswith(("__MACOSX", "._")) for part in file.split("/"))
        ]
        homes = {PurePosixPath(file).parent for file in files if _table(file) == "stop_times"}
        if not homes:
            raise refusal(path, "this is not a GTFS feed: it has no stop_times.txt")
        if len(homes) > 1 and PurePosixPath() not in homes:
            listed = ", ".join(sorted(map(str, homes)))
            raise refusal(path, f"there are several feeds here ({listed}); give one of them")
        home = min(homes, key=lambda folder: len(folder.parts))
        self._files = {_table(file): file for file in files if PurePosixPath(file).parent == home}
        self._sizes = {table: sizes[file] for table, file in self._files.items()}
        if sum(self._sizes.get(table, 0) for table in TABLES) > MAX_UNPACKED:
            limit = MAX_UNPACKED // MEGABYTE
            raise refusal(path, f"unpacked, the tables are larger than the limit of {limit} MB")
        missing = [f"{table}.txt" for table in TABLES[1:5] if not self.has(table)]
        if not (self.has("calendar") or self.has("calendar_dates")):
            missing.append("calendar.txt or calendar_dates.txt")
        raise_faults([Fault(Place(str(path)), f"{each} is missing or empty") for each in missing])

    def _list_folder(self) -> dict[str, int]:
        try:
            found = [file for file in self.path.glob("*") if file.is_file()]
            if not any(_table(file.name) == "stop_times" for file in found):
                found = [file for file in self.path.glob("*/*") if file.is_file()]
            return {file.relative_to(self.path).as_posix(): file.stat().st_size for file in found}
        except OSError as error:
            raise refusal(self.path, f"the folder cannot be read: {error.strerror}") from None

    def _list_zip(self) -> dict[str, int]:
        if self.path.is_file() and self.path.stat().st_size > MAX_ZIP:
            limit = MAX_ZIP // MEGABYTE
            raise refusal(self.path, f"the file is larger than the limit of {limit} MB")
        data = read_bytes(self.path, MAX_ZIP)
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except (*_DAMAGE, ValueError):
            raise refusal(self.path, "this is not a zip file, or it is damaged") from None
        return {entry.filename: entry.file_size for entry in self._zip.infolist()}

    def has(self, table: str) -> bool:
        return bool(self._sizes.get(table))

    def unread(self) -> list[str]:
        """The files that say nothing which an import uses."""
        return sorted(f"{table}.txt" for table in self._files if table not in TABLES)

    def place(self, table: str, line: int | None = None) -> Place:
        return Place(str(self.path / self._files.get(table, f"{table}.txt")), line)

    def fault(self, table: str, line: int | None, cause: str) -> None:
        self._faults.append(Fault(self.place(table, line), cause))
        if len(self._faults) >= MAX_FAULTS:
            more = Fault(Place(str(self.path)), f"reading stopped after {MAX_FAULTS} faults")
            raise InputError([*self._faults, more])

    @contextmanager
    def dispensable(self, notes: Notes) -> Iterator[None]:
        """Read a table that the day can do without. Its faults are listed, and refuse nothing."""
        earlier, self._faults = self._faults, []
        with suppress(InputError):
            yield
        faults, self._faults = self._faults, earlier
        places = (f"{Path(f.place.file).name}, line {f.place.line or 1}: {f.cause}" for f in faults)
        notes.leave_out.count("What could not be read", places)

    def check(self) -> None:
        raise_faults(self._faults)

    def rows(
        self, table: str, required: Sequence[str], optional: Sequence[str] = ()
    ) -> Iterator[tuple[int, list[str]]]:
        """The number of each line, and its cells in the columns asked for, two or more."""
        if not self.has(table):
            return
        line = 0
        try:
            with self._open(table) as file:
                lines = self._lines(table, file)
                top = list(islice(lines, 10))
                mark = max(",;\t", key=next(filter(str.strip, top), "").count)
                reader = csv.reader(chain(top, lines), delimiter=mark, skipinitialspace=True)
                head = next((row for row in reader if any(map(str.strip, row))), [])
                head = [cell.strip().lower() for cell in head]
                if missing := [column for column in required if column not in head]:
                    self.fault(table, reader.line_num, f"no heading {', '.join(missing)}")
                    self.check()
                width = len(head)
                columns = (*required, *optional)
                pick = itemgetter(*(head.index(each) if each in head else -1 for each in columns))
                for row in reader:
                    line = reader.line_num
                    if len(row) > width and any(map(str.strip, row[width:])):
                        self.fault(table, line, f"{len(row)} cells under {width} headings")
                        continue
                    row += [""] * max(1, width + 1 - len(row))
                    cells = [cell.strip() for cell in pick(row)]
                    if any(cells):
                        yield line, cells
        except InputError:
            raise
        except UnicodeDecodeError:
            cause = f"the file is not UTF-8, as GTFS requires; {how_to_name_encoding('cp1252')}"
            self.fault(table, None, cause)
            self.check()
        except (*_DAMAGE, ValueError, csv.Error) as error:
            self.fault(table, line + 1, f"the file cannot be read: {error}")
            self.check()

    def _open(self, table: str) -> IO[bytes]:
        file = self._files[table]
        return self._zip.open(file) if self._zip else (self.path / file).open("rb")

    def _lines(self, table: str, file: IO[bytes]) -> Iterator[str]:
        if self._sizes[table] <= MAX_WHOLE:
            file = io.BytesIO(decode(file.read(MAX_WHOLE), self.place(table).file).encode())
        text = io.TextIOWrapper(file, "utf-8-sig", "surrogateescape")
        codec = named_encoding() or "utf-8"
        while line := text.readline(MAX_LINE):
            if len(line) == MAX_LINE:
                raise csv.Error(f"a line is longer than the limit of {MAX_LINE:,} characters")
            if not line.isascii() and _NOT_UTF8.search(line):
                line = line.encode("utf-8", "surrogateescape").decode(codec)
            yield line


def _table(file: str) -> str:
    return PurePosixPath(file).stem.lower()
