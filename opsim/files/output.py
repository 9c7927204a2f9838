"""Writing results: all the files or none, and never over an input."""

from __future__ import annotations

import os
import re
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING

from opsim.arguments import StrPath
from opsim.errors import Fault, Place
from opsim.files.objects import files_behind
from opsim.files.sources import Source
from opsim.files.text import FORMULA, raise_faults, refusal

if TYPE_CHECKING:
    import pandas as pd

_NUMBER = re.compile(r"[-+]\d+(\.\d+)?")


def write_files(
    folder: str | Path,
    files: Mapping[str, str | bytes | pd.DataFrame],
    inputs: Iterable[Source] = (),
) -> None:
    """Write `files`, by name, into `folder`. If one cannot be written, nothing is changed.

    Raises InputError if the folder cannot be written, or if a file would replace one of `inputs`
    or a table that one of them names.
    """
    if not files:
        return
    folder = Path(folder)
    try:
        _check_targets([folder / name for name in files], inputs)
        with ExitStack() as undo:
            for level in reversed([folder, *folder.parents]):
                if not level.is_dir():
                    level.mkdir(exist_ok=True)
                    undo.callback(_remove_if_empty, level)
            _write(folder, files)
            undo.pop_all()
    except FileExistsError as error:
        raise refusal(folder, f"cannot write here: {error.filename} is not a folder") from None
    except OSError as error:
        raise refusal(folder, f"cannot write here: {error.strerror or error}") from None


def write_file(path: StrPath, content: str | bytes, inputs: Iterable[Source]) -> Path:
    """The same for one file, whose path is returned."""
    file = Path(path)
    write_files(file.parent, {file.name: content}, inputs)
    return file


def _check_targets(targets: list[Path], inputs: Iterable[Source]) -> None:
    existing = [target for target in targets if target.exists()]
    if not existing:
        return
    read = [file for path in inputs for file in files_behind(path) if file.exists()]
    faults = []
    for target in existing:
        if target.is_dir():
            faults.append(Fault(Place(str(target)), "cannot write this file: it is a folder"))
        elif any(target.samefile(file) for file in read):
            cause = "this is an input file, and would be overwritten; choose another output folder"
            faults.append(Fault(Place(str(target)), cause))
    raise_faults(faults)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def _write(folder: Path, files: Mapping[str, str | bytes | pd.DataFrame]) -> None:
    """Write everything aside, then swap it in; old files are put back if a swap fails."""
    staging = Path(tempfile.mkdtemp(prefix=".opsim-", dir=folder))
    try:
        for i, content in enumerate(files.values()):
            text = content if isinstance(content, str | bytes) else to_csv(content)
            data = text if isinstance(text, bytes) else text.encode("utf-8", "replace")
            (staging / f"new{i}").write_bytes(data)
        with ExitStack() as undo:
            for i, name in enumerate(files):
                target = folder / name
                if os.path.lexists(target):
                    os.replace(target, staging / f"old{i}")
                    undo.callback(os.replace, staging / f"old{i}", target)
                os.replace(staging / f"new{i}", target)
                undo.callback(target.unlink)
            undo.pop_all()
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def to_csv(frame: pd.DataFrame) -> str:
    """A table as CSV, with floats in plain digits and no text that a spreadsheet would run."""
    frame = frame.copy(deep=False)
    for name in frame.columns:
        column = frame[name]
        if column.dtype.kind == "f":
            size = column.abs()
            # Only these are written with an exponent, and the others are faster left alone.
            if (((size > 0) & (size < 1e-4)) | (size >= 1e15)).any():
                frame[name] = column.astype(object).map(_cell, na_action="ignore")
        elif column.dtype.kind in "OU" and any(_cell(v) is not v for v in column.dropna().unique()):
            frame[name] = column.astype(object).map(_cell, na_action="ignore")
    headings = [str(_cell(name)) for name in frame.columns]
    return frame.to_csv(index=False, header=headings, lineterminator="\n")


def _cell(value: object) -> object:
    if isinstance(value, float) and "e" in str(value):
        return format(Decimal(str(value)), "f")
    if isinstance(value, str) and FORMULA.match(value) and not _NUMBER.fullmatch(value):
        return f"'{value}"
    return value
