"""Chooses the trials and the sample where the user has not, so that a job takes about a minute."""

from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cached_property, partial

from ..algorithms import Algorithm
from ..algorithms.base import RUNS_PER_TRIAL, Costs
from ..algorithms.custom import Custom, SeedlessCustom
from ..backends.choice import WorkEstimate, Workload
from ..errors import whole_number
from ..graph import Graph
from ..limits import MAX_EDGES, MAX_TRIALS
from ..trials.deletions import Deletions
from .checkpoint import Checkpoint
from .custom import Stopwatch, ignores_its_seed
from .measure import FIRST_LOOK
from .metrics import Metric
from .pilot import run_pilot
from .sampling import favours_some, uneven_sample
from .worst import shortlist_sizes

DEFAULT_TRIALS = 1024
DEFAULT_STEPS = 7e9  # 30 to 60 s on one core
_FEWEST_TO_SAMPLE = 32  # a sample comes in before the trials go lower
_SMALLEST_SAMPLE = 32
_PILOT_SHARE = 0.02


@dataclass(frozen=True)
class Plan:
    algorithm: Algorithm
    trials: int
    deletions: Deletions
    estimate: WorkEstimate


def plan_job(
    graph: Graph,
    algorithm: Algorithm,
    deletions: Deletions,
    metric: Metric,
    seed: int,
    trials: int | None,
    sample: int | str | None,
    checkpoint: Checkpoint | None = None,
    steps: float | None = None,
    until_precise: bool = False,
) -> Plan:
    """Where the user is silent, a checkpoint's sample and trials stand, whatever chose them.

    A job that runs `until_precise` has no budget, and its trials are only a cap.
    """
    may_have_one_trial = trials is None
    if until_precise:
        trials = MAX_TRIALS if trials is None else trials
        sample = "all" if sample is None else sample
    if trials is not None:
        trials = whole_number("trials", trials, 1, MAX_TRIALS)
    count = len(deletions) if sample == "all" else None
    if sample not in (None, "all"):
        count = min(whole_number("sample", sample, 1, MAX_EDGES), len(deletions))
    saved_sample, saved_trials = (checkpoint.sample, checkpoint.trials) if checkpoint else (None, 0)
    evenly = bool(checkpoint and checkpoint.samples_evenly)

    def size_for(algorithm: Algorithm) -> _Size:
        budget = (steps or DEFAULT_STEPS) / algorithm.step_cost
        planner = _Planner(graph, algorithm, deletions, metric, seed, budget, evenly)
        if count is not None:
            size = planner.size(trials, count)
        else:
            size = planner.size(trials, None if trials is None else saved_sample)
            if saved_sample not in (None, size.count):
                size = planner.size(trials, saved_sample)
        return size if trials else replace(size, trials=max(size.trials, saved_trials))

    size = size_for(algorithm)
    if not isinstance(algorithm, Custom):
        return size.plan()

    def calls(size: _Size) -> float:
        if size.planner.algorithm.deterministic:
            return 1 + size.count
        certain = min(size.trials, FIRST_LOOK) if until_precise else size.trials
        return certain * (RUNS_PER_TRIAL + size.count + _leaders(size.count))

    stopwatch = Stopwatch(graph, algorithm, seed)
    if may_have_one_trial and saved_trials <= 1:
        seedless = size_for(SeedlessCustom(function=algorithm.function))
        # If even that is slow, so is finding out: the estimate comes first.
        stopwatch.warn_if_slow(calls(seedless), or_up_to=calls(size))
        size = seedless if ignores_its_seed(graph, algorithm, seed, deletions.kind) else size
    stopwatch.warn_if_slow(calls(size))
    return size.plan()


@dataclass(frozen=True)
class _Size:
    planner: "_Planner"
    trials: int
    count: int  # of deletions

    def plan(self) -> Plan:
        planner = self.planner
        estimate = partial(planner.workload, self.trials, self.count)
        return Plan(planner.algorithm, self.trials, planner.sample(self.count), estimate)


@dataclass(frozen=True)
class _Planner:
    graph: Graph
    algorithm: Algorithm
    deletions: Deletions
    metric: Metric
    seed: int
    steps: float
    evenly: bool  # whatever the job

    def size(self, trials: int | None, count: int | None) -> _Size:
        if self.algorithm.deterministic:
            trials = 1
        if not len(self.deletions):
            trials, count = trials or DEFAULT_TRIALS, 0
        trials = trials or self._trials(count)
        return _Size(self, trials, self._count(trials) if count is None else count)

    def sample(self, count: int) -> Deletions:
        if count >= len(self.deletions) or not self._is_uneven:
            return self.deletions.sample(self.graph, count, self.seed)
        return uneven_sample(
            self.graph, self.algorithm, self.metric, self.seed, self.deletions, count
        )

    @property
    def _is_uneven(self) -> bool:
        return not self.evenly and favours_some(self.graph, self.algorithm, self.metric)

    def workload(self, trials: int, count: int) -> Workload:
        return Workload(trials * self._steps_per_trial(count), self._costs.hard_share)

    def _trials(self, count: int | None) -> int:
        """Halves them until the job fits."""
        trials = DEFAULT_TRIALS
        while trials > self.algorithm.fewest_trials:
            may_sample = count is None and trials <= _FEWEST_TO_SAMPLE and self._costs.deletion
            planned = _SMALLEST_SAMPLE if may_sample else count or len(self.deletions)
            if self._fits(trials, min(planned, len(self.deletions))):
                break
            trials //= 2
        return trials

    def _count(self, trials: int) -> int:
        """The largest sample that fits, or that costs as much as the trials' own matchings."""
        everything = len(self.deletions)
        if not self._costs.deletion:
            return everything
        each = max(self._per_deletion, self._costs.active if self._is_uneven else 0)
        least = max(_SMALLEST_SAMPLE, int(self._costs.trial / each))
        affordable = bisect_left(range(everything), True, key=lambda n: not self._fits(trials, n))
        count = max(affordable, least)
        return count if count < 0.7 * everything else everything  # "every" is worth a little more

    def _fits(self, trials: int, count: int) -> bool:
        return trials * self._steps_per_trial(count) <= self.steps

    def _steps_per_trial(self, count: int) -> float:
        leaders = 0 if self.algorithm.deterministic else _leaders(count)
        deleting = count * self._per_deletion
        if self._is_uneven:  # at worst, each one in the sample has a part in every trial
            deleting = min(
                max(count * self._costs.active, deleting), len(self.deletions) * self._per_deletion
            )
        return self._costs.trial + deleting + leaders * self._costs.leader

    @property
    def _per_deletion(self) -> float:
        return self._costs.deletion + self.metric.steps_per_change * self._costs.changes

    @cached_property
    def _costs(self) -> Costs:
        job = self.graph, self.algorithm, self.deletions, self.seed
        known = self.algorithm.costs(self.graph, self.deletions.kind)
        return known or run_pilot(*job, _PILOT_SHARE * self.steps)


def _leaders(deletions: int) -> float:
    """The deletions that the search for the worst follows, for each main trial."""
    return 1 + sum(shortlist_sizes(deletions)) / 4
