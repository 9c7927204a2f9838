"""Lay signals along one direction of a line, adding one at a time to many trial layouts."""

from functools import partial
from math import inf

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from opsim.studies.signals.model import Indices, Model
from opsim.studies.signals.survey import Floats

SHORTEST = 50.0
"""No block that is placed is shorter, in metres."""

_FAR = 1e5
_SHARES = np.array([0.15, 0.3, 0.45, 0.6, 0.7, 0.8, 0.9, 0.96, 1.0])
_PLACES, _LENGTHS = 30, 10
"""One trial is kept for each of so many places of its last signal and lengths of its last block."""

_PATIENCE = 8
"""The search ends when so many more signals have brought no trial any further."""


def lay(model: Model, headway: float, margin: float) -> Floats | None:
    """Few signals that give a headway, or None if none are found. They are for `finished`."""
    site = model.site
    behind = site.fixed[site.fixed <= site.start]
    past = np.append(site.start - _FAR * np.arange(model.depth, 0, -1), behind)[-model.depth :]
    trials = past[None]
    reach = model.judge(trials, headway, margin)[1]
    fixed = np.append(site.fixed, inf)
    # A line that ends at a station with points, or on another line, has a last signal of its own.
    goal = site.fixed[-1] if len(site.fixed) and site.after(site.fixed[-1:])[0] == inf else inf
    layers: list[tuple[Floats, Indices]] = []
    record, idle = -inf, 0
    while idle < _PATIENCE:
        last = trials[:, -1]
        bound = fixed[np.searchsorted(fixed, last, side="right")]
        done = (last >= goal) | ((reach == inf) & (bound > site.end))
        if done.any():
            found = _traced(layers, int(done.argmax()))
            return np.concatenate([past, found])
        places = _candidates(model, trials, np.minimum(reach, bound), bound, margin)
        parents, columns = np.nonzero(np.isfinite(places))
        trials = np.column_stack([trials[parents, 1:], places[parents, columns]])
        sound, reach = model.judge(trials, headway, margin)
        alive = np.flatnonzero(sound & (reach > trials[:, -1]))
        if not len(alive):
            return None
        kept = alive[_best(trials[alive], reach[alive], site.start)]
        trials, reach = trials[kept], reach[kept]
        layers.append((trials[:, -1], parents[kept]))
        furthest = float(trials[:, -1].max())
        record, idle = (furthest, 0) if furthest > record + 1 else (record, idle + 1)
    return None


def _candidates(model: Model, trials: Floats, most: Floats, bound: Floats, margin: float) -> Floats:
    """For each trial, places for its next signal up to `most`. `bound` is the next fixed one."""
    site, before, last = model.site, trials[:, -2], trials[:, -1]
    start = np.maximum(last, site.start)
    top = np.minimum(most, site.end + SHORTEST)
    whole, pair = (np.ceil(margin * model.braking_distance(u)) for u in (last, before))
    wishes = [last + whole, last + np.ceil(whole / 2), before + pair, 2 * last - before]
    wished = np.column_stack([start[:, None] + np.outer(top - start, _SHARES), *wishes])
    places = site.before(np.floor(np.minimum(wished, top[:, None])))
    fits = (places >= last[:, None] + SHORTEST) & (places <= bound[:, None] - SHORTEST)
    places = np.sort(np.where(fits & (places > site.start), places, inf), axis=1)
    places[:, 1:][places[:, 1:] == places[:, :-1]] = inf
    return np.column_stack([places, np.where(bound <= most, bound, inf)])


def _best(trials: Floats, reach: Floats, start: float) -> Indices:
    """A spread of the trials near the front, each the most forward of its kind."""
    last = trials[:, -1]
    lengths = last - np.maximum(trials[:, -2], start)
    longest = max(SHORTEST, float(lengths.max()))
    lag = (last.max() - last) / (2.5 * longest)
    near = np.flatnonzero(lag <= 1)
    cells = (lag * _PLACES).astype(int) * (_LENGTHS + 1) + (lengths / longest * _LENGTHS).astype(
        int
    )
    order = near[np.lexsort((-last[near], -(last + reach)[near]))]
    return order[np.sort(np.unique(cells[order], return_index=True)[1])]


def _traced(layers: list[tuple[Floats, Indices]], trial: int) -> Floats:
    found = []
    for places, parents in reversed(layers):
        found.append(places[trial])
        trial = parents[trial]
    return np.array(found[::-1])


def finished(model: Model, signals: Floats, headway: float, margin: float) -> Floats:
    """What `lay` found, less each signal that is not needed. Fixed ones are included."""
    depth = model.depth
    for i in range(len(signals) - 1, depth - 1, -1):
        near = signals[i - depth : i + depth + 2]
        if signals[i] not in model.site.fixed:
            # The last block of an extract has no end, and so cannot be judged.
            judged = len(near) - 2 if i + depth + 2 < len(signals) else inf
            if not (_faults(model, headway, margin, np.delete(near, depth)) < judged).any():
                signals = np.delete(signals, i)
    return _evened(model, signals, headway, margin)[depth:]


def _faults(model: Model, headway: float, margin: float, signals: Floats) -> Indices:
    """The signals whose block breaks a rule."""
    depth = model.depth
    sound, reach = model.judge(sliding_window_view(signals, depth), headway, margin)
    return np.flatnonzero(~sound | (reach < np.append(signals[depth:], inf))) + depth - 1


def _evened(model: Model, signals: Floats, headway: float, margin: float) -> Floats:
    """Make neighbouring blocks more alike wherever that loses nothing."""
    site, depth = model.site, model.depth

    faults = partial(_faults, model, headway, margin)
    free = np.flatnonzero((signals > site.start) & ~np.isin(signals, site.fixed))
    known = faults(signals)
    edges = np.append(np.maximum(signals, site.start), max(site.end, signals[-1] + SHORTEST))
    for run in np.split(free, np.flatnonzero(np.diff(free) > 1) + 1) if len(free) else ():
        trial = signals.copy()
        trial[run] = np.round(np.linspace(edges[run[0] - 1], edges[run[-1] + 1], len(run) + 2))[
            1:-1
        ]
        if site.allows(trial[run]).all() and np.isin(faults(trial), known).all():
            signals = trial
    # Signals this far apart bear on no block together, so they can be tried at once.
    stride = depth + 2
    for sweep in range(12 * stride):
        moved = free[(free % stride == sweep % stride) & (free < len(signals) - 1)]
        middle = (np.maximum(signals[moved - 1], site.start) + signals[moved + 1]) / 2
        trial = signals.copy()
        trial[moved] = np.round(
            signals[moved] + (middle - signals[moved]) / (1 + sweep // stride % 3)
        )
        spoilt = np.setdiff1d(faults(trial), known)[:, None]
        undone = ((spoilt >= moved - 1) & (spoilt < moved + depth)).any(axis=0)
        undone |= ~site.allows(trial[moved])
        trial[moved[undone]] = signals[moved[undone]]
        signals = trial
    return signals
