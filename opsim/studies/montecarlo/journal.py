"""Finished replications, kept in an SQLite file under a digest of all that they came from."""

import json
import sqlite3
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from hashlib import sha256
from pathlib import Path

from opsim.files.documents import named_tables
from opsim.files.encodings.naming import named_encoding
from opsim.files.objects import checksum
from opsim.files.sources import Source
from opsim.files.text import refusal
from opsim.studies.montecarlo.replications import Record

NAME = "replications.sqlite"
SAVE_EVERY = 0.5
"""Seconds. Replications that come faster than this are saved together."""

_TABLE = """CREATE TABLE IF NOT EXISTS records
    (inputs TEXT, replication INTEGER, record BLOB, PRIMARY KEY (inputs, replication))"""


def fingerprint(files: Iterable[Source], settings: object) -> str:
    """A digest of some files, the tables that they name, some settings, and opsim's own code."""
    digest = sha256(_code() + repr((settings, named_encoding())).encode())
    for file in files:
        digest.update(checksum(file))
        for table in named_tables(file) if isinstance(file, Path) else ():
            digest.update(checksum(table))
    return digest.hexdigest()[:32]


@cache
def _code() -> bytes:
    package, digest = Path(__file__).parents[2], sha256()
    for file in sorted([*package.rglob("*.py"), *package.rglob("catalogue.yaml")]):
        digest.update(file.read_bytes())
    return digest.digest()


class Journal:
    """With no folder it is a temporary file. Nothing is made until there is something to save."""

    def __init__(self, folder: Path | None) -> None:
        self._path = None if folder is None else folder / NAME
        self._connection: sqlite3.Connection | None = None
        self._waiting: list[tuple[str, int, bytes]] = []
        self._saved = -SAVE_EVERY

    def count(self, inputs: str, runs: int) -> int:
        query = "SELECT count(*) FROM records WHERE inputs = ? AND replication <= ?"
        return sum(self._select(query, inputs, runs))

    def has(self, inputs: str, replication: int) -> bool:
        query = "SELECT count(*) FROM records WHERE inputs = ? AND replication = ?"
        return bool(sum(self._select(query, inputs, replication)))

    def records(self, inputs: str, runs: int) -> Iterator[Record]:
        """Those of replications 1 to `runs`, in order."""
        query = "SELECT record FROM records WHERE inputs = ? AND replication = ?"
        for replication in range(1, runs + 1):
            with self._opened() as connection:
                ((data,),) = connection.execute(query, (inputs, replication))
                record = Record(*json.loads(zlib.decompress(data)))
            yield record

    def add(self, inputs: str, replication: int, record: Record) -> None:
        self._waiting.append((inputs, replication, zlib.compress(json.dumps(record).encode())))
        if time.monotonic() - self._saved >= SAVE_EVERY:
            self.save()

    def save(self) -> None:
        if self._waiting:
            with self._opened() as connection, connection:
                connection.executemany(
                    "INSERT OR IGNORE INTO records VALUES (?,?,?)", self._waiting
                )
            self._waiting, self._saved = [], time.monotonic()

    def close(self) -> None:
        if self._connection is not None:
            self._connection.close()

    def _select(self, query: str, *values: object) -> list[int]:
        if self._connection is None and not (self._path and self._path.is_file()):
            return []
        with self._opened() as connection:
            return [value for (value,) in connection.execute(query, values)]

    @contextmanager
    def _opened(self) -> Iterator[sqlite3.Connection]:
        path = self._path or "a temporary file"
        try:
            if self._connection is None:
                if self._path:
                    self._path.parent.mkdir(parents=True, exist_ok=True)
                self._connection = sqlite3.connect(self._path or "", 60, check_same_thread=False)
                self._connection.execute(_TABLE)
            yield self._connection
        except (OSError, sqlite3.OperationalError) as error:
            cause = getattr(error, "strerror", None) or error
            raise refusal(path, f"cannot save the replications here: {cause}") from None
        except (sqlite3.DatabaseError, zlib.error):
            raise refusal(path, "the saved replications are damaged; delete this file") from None
