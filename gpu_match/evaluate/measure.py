"""The main job: run the trials, verify, find the worst deletion, and estimate."""

import math
import time
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..backends.protocol import Engine, matching_weight
from ..results import DeletionTable, Distribution, Estimate, Phase, Sensitivity
from ..results.base import describe_engine
from .deletions import Deletions
from .intervals import estimate_average, estimate_mean
from .metrics import Metric
from .progress import Progress, step
from .tally import Moments
from .verify import choose_checker, plan_checks, verify
from .worst import find_worst, plan_heats


def measure(
    engine: Engine,
    deletions: Deletions,
    metric: Metric,
    trials: int,
    checks: int | None,
    maximum_size: int | None,
    progress: Progress | None,
) -> Sensitivity:
    started = time.perf_counter()
    graph, algorithm, count = engine.graph, engine.algorithm, len(deletions)
    checks, checker = choose_checker(engine, checks)
    check_plan = plan_checks(checks, trials, count, engine.seed)
    tally = metric.tally(deletions, algorithm.stages, watched=check_plan)
    engine.tally(range(trials), deletions, tally, step(progress, "Running trials", trials))

    verified = sum(check_plan.values())
    verify(engine, checker, deletions, tally, check_plan, step(progress, "Verifying", verified))
    fresh_trials = sum(len(heat.trials) for heat in plan_heats(engine, count, trials))
    worst = find_worst(
        engine, deletions, metric, tally, step(progress, "Finding the worst", fresh_trials)
    )

    exact, most_pairs = algorithm.deterministic, min(graph.vertex_count // 2, graph.edge_count)
    table = DeletionTable(graph.labels, deletions.ends, tally.sums, trials, exact)
    phases = [
        Phase(
            estimate_mean(sizes, most_pairs, exact),
            estimate_average(
                totals, table.up_to(stage), deletions.population, graph.vertex_count, exact
            ),
        )
        for stage, (sizes, totals) in enumerate(zip(tally.sizes, tally.totals, strict=True))
    ]
    table, totals = replace(table, _weighed=metric.columns(tally)), metric.totals(tally)
    average = estimate_average(
        totals, table, deletions.population, metric.ceiling, exact, metric.unit(totals)
    )
    unchanged = trials * count - tally.histogram.total()
    return Sensitivity(
        **describe_engine(engine),
        maximum_size=maximum_size,
        trials=trials,
        deterministic=exact,
        delete=deletions.kind,
        deletions=count,
        population=deletions.population,
        size=phases[-1].size,
        metric=metric.name,
        weight=_matching_weight(engine, trials),
        average=average,
        worst=worst,
        phases=phases if len(phases) > 1 else [],
        distribution=Distribution({0: unchanged} | dict(sorted(tally.histogram.items()))),
        verified=verified,
        verified_by=checker.backend,
        seconds=time.perf_counter() - started,
        table=table,
    )


def _matching_weight(engine: Engine, trials: int) -> Estimate | None:
    weights = engine.graph.weights
    if weights is None or not np.isfinite(weights).all():
        return None
    values = [
        matching_weight(engine.graph, mates) for mates in engine.mates(range(min(trials, 32)))
    ]
    if not 0 < min(values) <= max(values) < math.inf:
        return None
    moments = Moments()
    moments.add(map(Fraction, values))
    return estimate_mean(
        moments, math.inf, engine.algorithm.deterministic, unit=float(np.abs(weights).max())
    )
