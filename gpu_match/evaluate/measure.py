"""The main job: run the trials, verify, find the worst deletion, and estimate."""

import math
import time
import warnings
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ..backends.protocol import Engine, matching_weight
from ..errors import InputWarning
from ..results import DeletionTable, Distribution, Estimate, Fragile, Phase, Sensitivity
from ..results.base import describe_engine
from ..trials.deletions import Deletions
from ..trials.progress import Progress, step
from ..trials.tally import Moments, Tally
from .intervals import estimate_average, estimate_mean
from .runner import Runner
from .verify import choose_checker, plan_checks, verify
from .worst import find_worst, highest, plan_shortlists

_FRAGILE_ROWS = 10
FIRST_LOOK = 64  # trials, before which an interval is too rough to stop on
_WEIGHED_TRIALS = 32


def measure(
    runner: Runner,
    deletions: Deletions,
    trials: int,
    precision: float | None,
    checks: int | None,
    maximum_size: int | None,
    progress: Progress | None,
) -> Sensitivity:
    started, engine = time.perf_counter(), runner.engine
    algorithm, count = engine.algorithm, len(deletions)
    checks, checker = choose_checker(engine, checks)
    certain = trials if precision is None else min(trials, FIRST_LOOK)
    check_plan = plan_checks(checks, certain, count, engine.seed)
    tally = runner.metric.tally(deletions, algorithm.stages, watched=check_plan)
    _run_main_trials(runner, deletions, tally, trials, precision, progress)

    trials, verified = tally.trials, sum(check_plan.values())
    verify(engine, checker, deletions, tally, check_plan, step(progress, "Verifying", verified))
    fresh_trials = sum(
        len(shortlist.trials) for shortlist in plan_shortlists(engine, count, trials)
    )
    worst, cascade = find_worst(
        runner, deletions, tally, step(progress, "Finding the worst", fresh_trials)
    )

    table = _table(runner, deletions, tally)
    phases = _phases(engine, tally, table, deletions.population)
    unchanged = trials * count - tally.histogram.total()
    return Sensitivity(
        **describe_engine(engine),
        maximum_size=maximum_size,
        trials=trials,
        deterministic=algorithm.deterministic,
        delete=deletions.kind.value,
        metric=runner.metric.name,
        deletions=count,
        population=deletions.population,
        size=phases[-1].size,
        weight=_matching_weight(engine, trials),
        average=_average(runner, tally, table, deletions.population),
        worst=worst,
        cascade=cascade,
        fragile=_fragile(table[highest(runner.metric.scores(tally), _FRAGILE_ROWS)])
        if count
        else [],
        phases=phases if len(phases) > 1 else [],
        distribution=Distribution({0: unchanged} | dict(sorted(tally.histogram.items()))),
        verified=verified,
        verified_by=checker.backend,
        seconds=time.perf_counter() - started,
        _table=table,
    )


def _run_main_trials(
    runner: Runner,
    deletions: Deletions,
    tally: Tally,
    trials: int,
    precision: float | None,
    progress: Progress | None,
) -> None:
    resumed = runner.resume(tally)
    for goal in [trials] if precision is None else _looks(resumed, trials):
        advance = step(progress, "Running trials", goal)
        advance(tally.trials)
        runner.extend(goal, deletions, tally, advance)
        if precision is None:
            return
        table = _table(runner, deletions, tally)
        width = _width(_average(runner, tally, table, deletions.population))
        if width <= precision:
            return
        if _width(_average(runner, tally, table, len(deletions))) < precision / 10:
            break  # the rest is from sampling the deletions, which no trial will mend
    limit = (
        "--sample" if tally.trials < trials or runner.engine.algorithm.deterministic else "--trials"
    )
    message = f"the interval is still {width:.2g} wide; to reach {precision:g}, raise {limit}"
    warnings.warn(message, InputWarning, stacklevel=2)


def _looks(least: int, most: int) -> Iterator[int]:
    """When to look at the interval: a fixed series, so a resumed job stops at the same place."""
    trials = FIRST_LOOK
    while trials < most:
        if trials >= least:
            yield trials
        trials += FIRST_LOOK * math.ceil(trials / 4 / FIRST_LOOK)
    yield most


def _width(estimate: Estimate) -> float:
    return estimate.high - estimate.low


def _table(runner: Runner, deletions: Deletions, tally: Tally) -> DeletionTable:
    engine = runner.engine
    exact, weighed = engine.algorithm.deterministic, runner.metric.columns(tally)
    return DeletionTable(
        engine.graph.labels,
        deletions.kind,
        deletions.ends,
        tally.sums,
        tally.trials,
        exact,
        weighed,
    )


def _average(runner: Runner, tally: Tally, table: DeletionTable, population: int) -> Estimate:
    metric, exact = runner.metric, runner.engine.algorithm.deterministic
    totals = metric.totals(tally)
    return estimate_average(totals, table, population, metric.ceiling, exact, metric.unit(totals))


def _phases(engine: Engine, tally: Tally, table: DeletionTable, population: int) -> list[Phase]:
    graph, exact = engine.graph, engine.algorithm.deterministic
    most_pairs = min(graph.vertex_count // 2, graph.edge_count)
    return [
        Phase(
            estimate_mean(sizes, most_pairs, exact),
            estimate_average(totals, table.up_to(stage), population, graph.vertex_count, exact),
        )
        for stage, (sizes, totals) in enumerate(zip(tally.sizes, tally.totals, strict=True))
    ]


def _fragile(top: DeletionTable) -> list[Fragile]:
    columns = (top.chance_matched.tolist(), top.mean_change.tolist(), top.standard_error.tolist())
    rows = [
        Fragile(list(deleted), *values)
        for deleted, *values in zip(top.deleted, *columns, strict=True)
    ]
    return sorted(rows, key=lambda row: -row.mean_change)


def _matching_weight(engine: Engine, trials: int) -> Estimate | None:
    weights = engine.graph.weights
    if weights is None or not np.isfinite(weights).all():
        return None
    batch = engine.mates(range(min(trials, _WEIGHED_TRIALS)))
    values = [matching_weight(engine.graph, mates) for mates in batch]
    if not 0 < min(values) <= max(values) < math.inf:
        return None
    moments = Moments()
    moments.add(map(Fraction, values))
    return estimate_mean(
        moments, math.inf, engine.algorithm.deterministic, unit=float(np.abs(weights).max())
    )
