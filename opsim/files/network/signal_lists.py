"""A user's own network file again, with new lists of signals."""

import os
import re
from collections.abc import Mapping, Sequence
from itertools import groupby, takewhile
from pathlib import Path

from opsim.files.documents import MAX_BYTES, GivenDocument, read_document, within
from opsim.files.dumping import Dumper, Keys, yaml_text
from opsim.files.sources import Source
from opsim.files.tables import SUFFIXES
from opsim.files.text import decode, read_bytes
from opsim.network.description import INCREASING, SignalPost
from opsim.units import KM, KMH


class _AsWritten(Dumper):
    """Every value is the text that the user wrote, so only one that reads as nothing is quoted."""


_AsWritten.yaml_implicit_resolvers = {}
_AsWritten.add_implicit_resolver(
    "tag:yaml.org,2002:null", re.compile("^(~|null|)$"), ["~", "n", ""]
)
_AsWritten.add_multi_representer(str, lambda to, text: to.represent_str(str(text)))
_AsWritten.add_multi_representer(dict, _AsWritten.represent_dict)
_AsWritten.add_multi_representer(list, _AsWritten.represent_list)


def with_signals(
    source: Source, name: str, signals: Mapping[str, Sequence[SignalPost]], folder: Path
) -> str:
    """The YAML of a network called `name`, to be saved in `folder`, with `signals` by line.

    Its opening comment is kept, and its table files are named from the new place.
    """
    if isinstance(source, Path):
        home, text = source.parent, decode(read_bytes(source, MAX_BYTES), source)
    else:
        assert isinstance(source, GivenDocument)
        home, text = source.folder, ""
    document: Keys = dict(read_document(source, []))
    if not document.get("name"):
        document = {"name": name} | {k: v for k, v in document.items() if k != "name"}
    document["lines"] = lines = [dict(line) for line in document["lines"]]
    for line in lines:
        for key, value in line.items():
            if key != "name" and isinstance(value, str) and value.lower().endswith(SUFFIXES):
                line[key] = _seen_from(folder, within(home, value))
        if (posts := signals.get(line["name"])) is not None:
            line.pop("block_length_m", None)
            line["signals"] = _rows(posts)
    opening = takewhile(lambda row: row.startswith("#"), text.splitlines())
    return "".join(f"{row}\n" for row in opening) + yaml_text(document, _AsWritten)


def _seen_from(folder: Path, file: Path) -> str:
    try:
        return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return file.resolve().as_posix()


def _rows(posts: Sequence[SignalPost]) -> list[dict[str, str]]:
    rows = []
    for (position, absolute, release), alike in groupby(
        posts, lambda post: (post.position, post.absolute, post.release_speed)
    ):
        row = {"km": f"{position / KM:z.6f}".rstrip("0").rstrip(".")}
        if len(ways := [post.direction for post in alike]) == 1:
            row["direction"] = "increasing" if ways[0] == INCREASING else "decreasing"
        if absolute:
            row["absolute"] = "true"
        if release:
            row["release_kmh"] = f"{release / KMH:.0f}"
        rows.append(row)
    return rows
