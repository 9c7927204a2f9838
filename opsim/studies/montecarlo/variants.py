"""The files of a Monte Carlo study, read together."""

from collections.abc import Sequence
from pathlib import Path

from opsim.errors import Fault, InputError
from opsim.files.disturbances.reader import read_disturbances
from opsim.files.inputs import read_with_scenario
from opsim.files.text import raise_faults
from opsim.network.description import Description
from opsim.studies.montecarlo.replications import Variant
from opsim.timetable.disturbances import Disturbances


def read_variants(
    network: Path,
    timetable: Path,
    stock: Path | None,
    disturbances: Path | None,
    scenarios: Sequence[Path],
    timetables: Sequence[Path],
) -> tuple[Description, tuple[Variant, ...], Disturbances, list[list[Path]]]:
    """The network, the variants after the baseline, what to draw, and each variant's files.

    Raises one InputError with the faults of all.
    """
    cases: list[tuple[Path, Path | None]] = [(timetable, None)]
    cases += [(timetable, each) for each in scenarios] + [(each, None) for each in timetables]
    faults: list[Fault] = []
    description = None
    variants: list[Variant] = []
    for plan_file, scenario_file in cases:
        try:
            description, plan, scenario = read_with_scenario(
                network, plan_file, stock, scenario_file
            )
        except InputError as error:
            faults += error.faults
            continue
        if scenario and variants:
            plan = variants[0].timetable
        name = (scenario.name if scenario else plan_file.stem) if variants else "baseline"
        taken = [each.name for each in variants]
        names = (name, *(f"{name} ({number})" for number in range(2, len(taken) + 2)))
        variants.append(Variant(next(n for n in names if n not in taken), plan, scenario))
    drawn = Disturbances({}, {}, {}, {})
    if disturbances is not None:
        try:
            plans = [] if faults else [each.timetable for each in variants]
            drawn = read_disturbances(disturbances, description, plans)
        except InputError as error:
            faults += error.faults
    raise_faults(faults)
    assert description is not None
    files = [[f.absolute() for f in (network, plan, stock, more) if f] for plan, more in cases]
    return description, tuple(variants), drawn, files
