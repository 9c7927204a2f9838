"""The files of a Monte Carlo study, read together."""

from collections.abc import Sequence

from opsim.errors import Faults
from opsim.files.disturbances.reader import read_disturbances
from opsim.files.inputs import DayFiles, read_with_scenario
from opsim.files.sources import Source
from opsim.files.text import raise_faults
from opsim.network.description import Description
from opsim.studies.montecarlo.replications import Variant
from opsim.timetable.disturbances import Disturbances


def read_variants(
    baseline: DayFiles,
    disturbances: Source | None,
    scenarios: Sequence[Source],
    timetables: Sequence[Source],
) -> tuple[Description, tuple[Variant, ...], Disturbances, list[list[Source]]]:
    """The network, the variants after the baseline, what to draw, and each variant's files.

    Raises one InputError with the faults of all.
    """
    cases = [baseline]
    cases += [baseline._replace(scenario=each) for each in scenarios]
    cases += [baseline._replace(timetable=each) for each in timetables]
    faults = Faults()
    description = None
    variants: list[Variant] = []
    for case in cases:
        if (read := faults.attempt(read_with_scenario, *case)) is None:
            continue
        description, plan, scenario = read
        if scenario and variants:
            plan = variants[0].timetable
        name = (scenario.name if scenario else case.timetable.stem) if variants else "baseline"
        taken = [each.name for each in variants]
        names = (name, *(f"{name} ({number})" for number in range(2, len(taken) + 2)))
        variants.append(Variant(next(n for n in names if n not in taken), plan, scenario))
    drawn = Disturbances({}, {}, {}, {})
    if disturbances is not None:
        plans = [] if faults else [each.timetable for each in variants]
        drawn = faults.attempt(read_disturbances, disturbances, description, plans) or drawn
    raise_faults(faults)
    assert description is not None
    return description, tuple(variants), drawn, [case.absolute() for case in cases]
