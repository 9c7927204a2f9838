"""Which trips one set of vehicles works: blocks, and the links of splits and joins."""

from collections import Counter
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path

from opsim.files.saved_run.reader import couplings, saved_table

Spells = Mapping[str, tuple[float, float]]
"""The instants at which each trip begins and ends."""


def linked(run: Path, spells: Spells) -> list[tuple[str, str]]:
    """Each portion that really went on from one trip as another."""
    return [(a, b) for a, b in _coupled(run) if a in spells and b in spells]


def blocks(run: Path, spells: Spells) -> dict[str, str]:
    """The block of each trip whose stock, whole, turns into another trip or comes from one."""
    if not (run / "units.csv").is_file():
        return {}
    rows = saved_table(run / "units.csv", ("unit", "train", "link"))
    pairs = dict.fromkeys(
        (a["train"], b["train"])
        for a, b in pairwise(rows)
        if a["unit"] == b["unit"] and b["link"] == "stated" and a["train"] != b["train"]
    )
    coupled = set(_coupled(run))
    before, after = Counter(b for _, b in pairs), Counter(a for a, _ in pairs)
    turns = {a: b for a, b in pairs if after[a] == before[b] == 1 and (a, b) not in coupled}
    chains: list[list[str]] = []
    turned = set(turns.values())
    for first in (name for name in turns if name not in turned):
        trains = [first]
        while trains[-1] in turns:
            trains.append(turns[trains[-1]])
        chains.append([])
        for name in (name for name in trains if name in spells):
            # Where the clocks go forward, a trip may have to leave before the last one arrives.
            if chains[-1] and spells[name][0] < spells[chains[-1][-1]][1]:
                chains.append([])
            chains[-1].append(name)
    long = (chain for chain in chains if len(chain) > 1)
    return {name: f"B{number}" for number, chain in enumerate(long, 1) for name in chain}


def _coupled(run: Path) -> list[tuple[str, str]]:
    return [(before, each["train"]) for each in couplings(run) for before in each["formed_of"]]
