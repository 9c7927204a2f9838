"""Start each operation as early as the orders allow. This is best only in a regular problem."""

from heapq import heapify, heappop, heappush

from opsim.optimiser.schedule import Schedule, followers


def retime(schedule: Schedule) -> bool:
    """False if an operation then starts too late.

    The present times may be too close, but must be in the right order. Visits are taken in that
    order, so each is timed once, and only if something before it has moved.
    """
    runs, ticks = schedule.runs, schedule.ticks
    seen = {
        visit
        for visit in schedule.stale
        if visit.place < len(run := runs[visit.train]) and run[visit.place] is visit
    }
    count = len(schedule.stale) // 4
    schedule.stale.clear()
    heap = [(visit.start, visit.train, visit.place) for visit in seen]
    heapify(heap)
    while heap:
        old, train, place = heappop(heap)
        run = runs[train]
        visit = run[place]
        operation = visit.operation
        start = operation.earliest * ticks
        if place:
            before = run[place - 1]
            ready = before.start + before.operation.duration * ticks
            if ready > start:
                start = ready
        elif start < 0:
            start = 0
        count += 1 + len(visit.holds)
        for hold in visit.holds:
            line = hold.line
            at = line.index(hold) - 1
            while at >= 0 and line[at].train == train:
                at -= 1
            if at >= 0:
                other = line[at].train
                while at >= 0 and (each := line[at]).train == other:
                    ready = each.visit.end + (each.release + hold.lead or 1)
                    if ready > start:
                        start = ready
                    at -= 1
        if start == old:
            continue
        if operation.latest is not None and start // ticks > operation.latest:
            schedule.budget.steps += count
            return False
        schedule.move(visit, start)
        later = followers(run[place - 1]) if place else []
        later += run[place + 1 : place + 2]
        count += 2 + len(later)
        for following in later:
            if following not in seen:
                seen.add(following)
                heappush(heap, (following.start, following.train, following.place))
    schedule.budget.steps += count
    return True
