"""The main job: run the trials, verify, find the worst deletion, and estimate."""

import time

from ..backends.protocol import Engine
from ..results import DeletionTable, Distribution, Phase, Sensitivity
from ..results.base import describe_run
from .deletions import Deletions
from .intervals import estimate_average, estimate_mean
from .progress import Progress, step
from .tally import Tally
from .verify import choose_checker, plan_checks, verify
from .worst import find_worst, plan_heats


def measure(
    engine: Engine,
    deletions: Deletions,
    trials: int,
    checks: int | None,
    maximum_size: int | None,
    progress: Progress | None,
) -> Sensitivity:
    started = time.perf_counter()
    graph, algorithm, count = engine.graph, engine.algorithm, len(deletions)
    checks, checker = choose_checker(engine, checks)
    check_plan = plan_checks(checks, trials, count, engine.seed)
    tally = Tally.empty(count, algorithm.stages, watched=check_plan)
    engine.tally(range(trials), deletions, tally, step(progress, "Running trials", trials))

    verified = sum(check_plan.values())
    verify(engine, checker, deletions, tally, check_plan, step(progress, "Verifying", verified))
    fresh_trials = sum(len(heat.trials) for heat in plan_heats(engine, count, trials))
    worst = find_worst(engine, deletions, tally, step(progress, "Finding the worst", fresh_trials))

    exact, most_pairs = algorithm.deterministic, min(graph.vertex_count // 2, graph.edge_count)
    phases = [
        Phase(
            estimate_mean(tally.sizes[stage], most_pairs, exact),
            estimate_average(tally.up_to(stage), deletions.population, graph.vertex_count, exact),
        )
        for stage in range(algorithm.stages)
    ]
    unchanged = trials * count - tally.histogram.total()
    return Sensitivity(
        **describe_run(engine),
        maximum_size=maximum_size,
        trials=trials,
        deterministic=exact,
        delete=deletions.kind,
        deletions=count,
        population=deletions.population,
        size=phases[-1].size,
        average=phases[-1].average,
        worst=worst,
        phases=phases if len(phases) > 1 else [],
        distribution=Distribution({0: unchanged} | dict(sorted(tally.histogram.items()))),
        verified=verified,
        verified_by=checker.backend,
        seconds=time.perf_counter() - started,
        table=DeletionTable(graph.labels, deletions.ends, tally.sums, trials, exact),
    )
