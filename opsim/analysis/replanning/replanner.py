"""When to replan a day, and whether to take up the new plan."""

from math import inf

from opsim.analysis.delays import Delays
from opsim.analysis.replanning.free_runs import FreeRun
from opsim.analysis.replanning.journeys import Journey
from opsim.analysis.replanning.model import graphs_of, problem
from opsim.analysis.replanning.neighbours import near_trouble
from opsim.analysis.replanning.placings import plan_of_trial
from opsim.analysis.replanning.portions import relate
from opsim.analysis.replanning.pruning import WORTH, merit, pruned
from opsim.analysis.replanning.sheets import sheet_of
from opsim.analysis.replanning.trials import Trial, Trials, signaller
from opsim.optimiser.problem import Limit
from opsim.progress import watcher
from opsim.simulation.control.instructions import Sheet
from opsim.simulation.control.rules import Optimised
from opsim.simulation.simulation import Simulation
from opsim.simulation.train.phases import Phase
from opsim.units import HOUR, MINUTE

HORIZON = HOUR
"""How far ahead a plan reaches."""

INTERVAL = 20 * MINUTE
"""While trains are in each other's way, the plan is made again this often."""

LEAST_WORK, MOST_WORK = 0.2, 5.0
STAKE = 150.0
SETTLED = 0.9
"""A solve gets a unit of work for each `STAKE` of weighted seconds that it could save at best. Of
what an earlier solve could not save, the share `SETTLED` does not count."""

MOST_TRIALS = 60
"""For one plan. On a large day there are fewer."""

ALLOWANCE = 300_000.0
HOURLY_ALLOWANCE = 40_000.0
WORK = 3_000
"""Work is counted in the calls made in trials, and a unit of the solver's as `WORK` of them. A day
begins with the allowance, which is topped up by the hour. The less is left, the less a plan gets.
While it is spent, the plan stands."""


class Replanner:
    """It steers one run from its start."""

    def __init__(self, run: Simulation, delays: Delays, policy: Optimised) -> None:
        """Weights are scaled to make the least of the day 1, so only their ratios matter."""
        services = (each for train in run.trains.values() for each in train.duty.services)
        weights = {each.precedence: policy.weight(each.precedence) for each in services}
        least = min(weights.values(), default=1.0)
        self._policy = Optimised(tuple((key, each / least) for key, each in weights.items()))
        self._run, self._delays = run, delays
        self._allowance = ALLOWANCE
        self._accepted: dict[int, float] = {}
        """What each train was left to lose to others by the last plan that it was part of."""

    def steer(self) -> None:
        run = self._run
        now = last = run.run_until_news(0.0)
        while run.world.clock.peek() < inf and len(run.trains) > 1:
            topped_up = self._allowance + (now - last) * HOURLY_ALLOWANCE / HOUR
            self._allowance, last = min(ALLOWANCE, topped_up), now
            if self._allowance < 0:
                now += (HOURLY_ALLOWANCE - self._allowance) * HOUR / HOURLY_ALLOWANCE
                run.run_until(now)
                continue
            unwatched = watcher.set(None)
            try:
                again = self._look_ahead(now)
            finally:
                watcher.reset(unwatched)
            now = run.run_until_news(again)

    def _look_ahead(self, now: float) -> float:
        """Returns when to look again, if nothing new happens before."""
        control, trials = signaller(self._run), Trials(self._run, now, self._delays, self._policy)
        in_force = control.instructions.outstanding(control.picture, now)
        standing = trials.of(in_force)
        again = _first_hindrance(standing, trials) - HORIZON / 2
        if again < now + INTERVAL:
            sheet, again = self._replan(trials, standing), now + INTERVAL
            if _is_better(trials.of(sheet), standing):
                control.instruct(now, sheet)
        self._allowance -= trials.made * trials.size
        return min(again, trials.end - HORIZON)

    def _replan(self, trials: Trials, standing: Trial) -> Sheet:
        free = trials.free(standing)
        lost = {n: delay - free.delays[n] for n, delay in standing.delays.items()}
        hindered = [n for n in lost if lost[n] > WORTH]
        hindered.sort(key=lambda n: (self._accepted.get(n, 0.0) - lost[n], -lost[n]))
        if not hindered:
            return standing.sheet
        picture, horizon = signaller(trials.present).picture, trials.now + HORIZON
        flat_out = trials.free(standing, hurrying=True).histories
        soon = {
            n: any(each.claimed < horizon for h in histories for each in h.lockings[:1])
            for n, histories in free.histories.items()
        }
        known = {
            n: FreeRun(n, histories, flat_out[n], picture, trials.now)
            for n, histories in free.histories.items()
            if soon[n] or any(each.sources or each.heirs for each in histories)
        }
        relate(known.values())
        runs = {n: run for n, run in known.items() if soon[n]}
        chosen = near_trouble(runs, [(n, _lost(standing, free, n)) for n in hindered], horizon)
        most = min(MOST_TRIALS, self._allowance / 5 / max(1, trials.size))
        best = min(pruned(trials, standing, most / 3), trials.of({}), key=merit)
        if len(chosen) > 1:
            from opsim.optimiser.solver import solve

            network = picture.duties.network
            graphs = graphs_of([Journey(runs[n], horizon, network) for n in chosen], picture)
            stake = sum(lost[n] - SETTLED * min(lost[n], self._accepted.get(n, 0)) for n in chosen)
            work = min(MOST_WORK, max(LEAST_WORK, min(stake / STAKE, self._allowance / 15 / WORK)))
            self._allowance -= work * WORK
            posed = problem(graphs, self._policy, picture.duties)
            start = plan_of_trial(graphs, posed, trials.in_detail(best.sheet).histories)
            if plan := solve(posed, Limit(work), start).plan:
                others = {i: until for i, until in best.sheet.items() if i.train not in chosen}
                new = pruned(trials, trials.of({**others, **sheet_of(graphs, posed, plan)}), most)
                best = min(best, new, key=merit)
        self._accepted.update({n: best.delays[n] - free.delays[n] for n in chosen})
        return best.sheet


def _first_hindrance(trial: Trial, trials: Trials) -> float:
    """When a train is first held by another. To wait to be split or joined is no hindrance."""
    coupling, trains = (Phase.AWAITING, Phase.HANDING_OVER), trials.present.trains.values()
    if any(each.report.waiting and each.phase not in coupling for each in trains):
        return trials.now
    causes = (cause for each in trial.histories.values() for h in each for cause in h.causes)
    return min((cause.time for cause in causes if cause.kind == "train"), default=inf)


def _lost(trial: Trial, free: Trial, train: int) -> float:
    """The most by which a stock is anywhere later in a trial than on its free run."""
    return max(
        (
            late - soonest
            for ours, theirs in zip(trial.histories[train], free.histories[train], strict=False)
            for late, soonest in zip(ours.arrivals, theirs.arrivals, strict=False)
            if late is not None and soonest is not None
        ),
        default=0.0,
    )


def _is_better(new: Trial, standing: Trial) -> bool:
    return new.score <= standing.score and merit(new) < merit(standing)
