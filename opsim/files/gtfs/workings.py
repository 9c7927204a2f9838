"""Which trip each one's vehicles work next, by transfers.txt and `block_id`."""

from collections import Counter

from opsim.files.gtfs.archive import Feed
from opsim.files.gtfs.calls import number
from opsim.files.gtfs.model import Trip
from opsim.files.importing.notes import Notes
from opsim.files.values import quoted

LONGEST_TURNAROUND = 3600


def read_links(feed: Feed, trips: dict[str, Trip]) -> None:
    """Note the linked trips of transfers.txt, where both run on the day."""
    ends = "from_trip_id", "to_trip_id"
    for line, (text, before, after) in feed.rows("transfers", ["transfer_type"], ends):
        if before not in trips or after not in trips:
            continue
        if (kind := number(text or "0")) not in range(6):
            feed.fault("transfers", line, f"transfer_type must be 0 to 5, not {quoted(text)}")
        elif kind in (4, 5):
            trips[before].linked = tuple(dict.fromkeys((*trips[before].linked, after)))


def link_blocks(trips: list[Trip], notes: Notes) -> None:
    """Make turnarounds of linked trips, and else of `block_id`. The trips are by departure.

    Linked trips that split or join are given `portions`, even where there is only one.
    """
    uses = Counter(trip.id for trip in trips)
    by_id = {trip.id: trip for trip in trips if uses[trip.id] == 1}
    links = [(trip, by_id[key]) for trip in trips for key in trip.linked if key in by_id]
    notes.leave_out.count(
        "Links between trips that do not meet",
        (f"{a.name} to {b.name}" for a, b in links if not _meet(a, b)),
    )
    links = [link for link in links if _meet(*link)]
    ends, starts = Counter(a for a, _ in links), Counter(b for _, b in links)
    last: dict[str, Trip] = {}
    apart, stabled = [], []
    for trip in trips:
        before = last.get(trip.block)
        if trip.block and before and before not in ends and trip not in starts:
            if not _meet(before, trip):
                apart.append(f"{before.name} to {trip.name}")
            elif trip.calls[0].departure - before.calls[-1].arrival > LONGEST_TURNAROUND:
                stabled.append(f"{before.name} to {trip.name}")
            else:
                links.append((before, trip))
        last[trip.block] = trip
    for before, after in links:
        if ends[before] > 1 or starts[after] > 1:
            before.portions += (after,)
        else:
            before.turns_into = after
        end, start = before.calls[-1], after.calls[0]
        end.departure, start.arrival = end.arrival, start.departure
    notes.leave_out.count("Turnarounds between trips of a block that do not meet", apart)
    cause = f"Turnarounds of over {LONGEST_TURNAROUND // 60} min, taken as a visit to sidings"
    notes.leave_out.count(cause, stabled)


def _meet(before: Trip, after: Trip) -> bool:
    end, start = before.calls[-1], after.calls[0]
    return (
        (end.station, before.mode) == (start.station, after.mode)
        and end.arrival <= start.departure
        and before.calls[0].departure < start.departure
    )
