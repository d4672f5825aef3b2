"""The main job: run the trials, find the worst deletion, verify, and estimate."""

import time

from ..backends.protocol import Engine
from ..results import DeletionTable, Distribution, GraphInfo, Sensitivity
from .deletions import Deletions
from .intervals import estimate_average, estimate_mean
from .progress import Progress, step
from .tally import Tally
from .verify import choose_checker, plan_checks, verify
from .worst import find_worst, plan_stages


def measure(
    engine: Engine, deletions: Deletions, trials: int, checks: int | None, progress: Progress | None
) -> Sensitivity:
    started = time.perf_counter()
    graph, count = engine.graph, len(deletions)
    checks, checker = choose_checker(engine, checks)
    check_plan = plan_checks(checks, trials, count, engine.seed)
    tally = Tally.empty(count, watched=check_plan)
    engine.tally(range(trials), deletions, tally, step(progress, "Running trials", trials))

    verified = sum(check_plan.values())
    verify(engine, checker, deletions, tally, check_plan, step(progress, "Verifying", verified))
    fresh_trials = sum(len(stage.trials) for stage in plan_stages(count, trials))
    worst = find_worst(engine, deletions, tally, step(progress, "Finding the worst", fresh_trials))

    unchanged = trials * count - tally.histogram.total()
    return Sensitivity(
        graph=GraphInfo.of(graph),
        algorithm=engine.algorithm.name,
        guarantee=engine.algorithm.guarantee,
        seed=engine.seed,
        trials=trials,
        delete="vertices" if deletions.ends.shape[1] == 1 else "edges",
        deletions=count,
        population=deletions.population,
        size=estimate_mean(tally.sizes, ceiling=min(graph.vertex_count // 2, graph.edge_count)),
        average=estimate_average(tally, deletions.population, ceiling=graph.vertex_count),
        worst=worst,
        distribution=Distribution({0: unchanged} | dict(sorted(tally.histogram.items()))),
        verified=verified,
        verified_by=checker.backend,
        backend=engine.backend,
        hardware=engine.hardware,
        seconds=time.perf_counter() - started,
        table=DeletionTable(graph.labels, deletions.ends, tally.sums, trials),
    )
