"""What every importer returns."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from pandas import DataFrame

from opsim.arguments import StrPath
from opsim.files.encodings.naming import encoding, named_encoding
from opsim.files.output import write_files
from opsim.files.sources import Source

Files = dict[str, str | DataFrame]
"""The text or the table of each file, by its name."""


class ImportResult:
    """Our own files, made from another format, with what had to be assumed or left out."""

    def __init__(
        self,
        files: Files,
        figures: Mapping[str, Any],
        assumed: Iterable[str],
        left_out: Iterable[str],
        inputs: Sequence[Source],
    ) -> None:
        self._files, self._inputs = files, inputs
        self._encoding = named_encoding()
        self.summary: dict[str, Any] = {**figures, "assumed": [*assumed], "left_out": [*left_out]}
        """The counts, and in sentences what was `assumed` and `left_out`: what `--json` prints."""

    def __repr__(self) -> str:
        return f"<ImportResult: {', '.join(self._files)}>"

    def write(self, folder: StrPath) -> list[Path]:
        """Write the files into `folder`, with `import.txt`, which keeps the two lists."""
        notes = "".join(
            f"{title}\n" + "".join(f"- {line}\n" for line in self.summary[key] or ["nothing"])
            for title, key in (("Assumed", "assumed"), ("\nLeft out", "left_out"))
        )
        files = {**self._files, "import.txt": notes}
        with encoding(self._encoding):  # the inputs are read again, for the tables that they name
            write_files(Path(folder), files, self._inputs)
        return [Path(folder, name) for name in files]
