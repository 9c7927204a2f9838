"""The speed limits of a line of a network file."""

from opsim.files.documents import Entries
from opsim.files.validation import Checker, Direction, Km, Model, Name, Row, Speed
from opsim.files.values import metres
from opsim.network.description import BOTH, DIRECTIONS, Step
from opsim.units import KM, KMH


class LimitRow(Model):
    km: Km
    kmh: Speed
    category: Name | None = None
    direction: Direction = "both"


def read_limits(
    checker: Checker, node: Entries
) -> tuple[tuple[Step, ...], dict[str, tuple[Step, ...]]]:
    """The limits for all trains, and those of each category."""
    before = len(checker.faults)
    tables: dict[str, list[Row[LimitRow]]] = {}
    for row in checker.rows(node, "speed_limits", LimitRow, least=1):
        tables.setdefault((row.value.category or "").casefold(), []).append(row)
    if tables and len(checker.faults) == before:
        given = {row.direction for row, _ in tables.get("", ())}
        lacking = [word for word in DIRECTIONS if given.isdisjoint((word, "both"))]
        if not given:
            cause = "speed_limits needs a row with no category, for all other trains"
            checker.fault(node.place_of("speed_limits"), cause)
        elif lacking:
            cause = f"speed_limits has no row for all trains towards {lacking[0]} km"
            hint = f"add one with direction {lacking[0]}, or with none"
            checker.fault(node.place_of("speed_limits"), f"{cause}; {hint}")
    steps = {category: _steps(checker, category, rows) for category, rows in tables.items()}
    return steps.pop("", ()), steps


def _steps(checker: Checker, category: str, rows: list[Row[LimitRow]]) -> tuple[Step, ...]:
    """The rows of each `direction` have their own order."""
    for word in ("both", *DIRECTIONS):
        what = f"{category} speed limits".lstrip() + f" towards {word} km" * (word != "both")
        kms = ((metres(row.km) / KM, place) for row, place in rows if row.direction == word)
        checker.rising(what, "km", kms)
    steps = (
        Step(metres(row.km), row.kmh * KMH, DIRECTIONS.get(row.direction, BOTH)) for row, _ in rows
    )
    return tuple(sorted(steps, key=lambda step: (step.position, step.direction != BOTH)))
