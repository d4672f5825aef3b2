"""The main job: run the trials, verify, find the worst deletion, and estimate."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ..errors import VerificationError, warn
from ..results import Estimate, Sensitivity
from ..results.base import describe_engine
from ..trials.deletions import Deletions
from ..trials.listeners import PopulationHistogram
from ..trials.progress import Progress, step
from ..trials.tally import Tally
from ..trials.weight_digits import WeightDigits
from .estimates import Estimates
from .runner import Runner
from .verify import Verifier
from .worst import find_worst, plan_shortlists

FIRST_LOOK = 64  # trials, before which an interval is too rough to stop on


def measure(
    runner: Runner,
    deletions: Deletions,
    trials: int,
    precision: float | None,
    checks: int | None,
    optimum: dict[str, Any],
    progress: Progress | None,
) -> Sensitivity:
    """`optimum` has those of the result's fields on the maximum size and weight that are known."""
    verifier = Verifier(runner.engine, runner.metric, checks)
    try:
        result = _measure(runner, verifier, deletions, trials, precision, progress)
        result = replace(result, **optimum)
        verifier.check_result(result)
    except VerificationError as error:
        if runner.checkpoint is None:
            raise
        raise VerificationError(f"{error}. {runner.checkpoint.discard()}") from None
    return result


def _measure(
    runner: Runner,
    verifier: Verifier,
    deletions: Deletions,
    trials: int,
    precision: float | None,
    progress: Progress | None,
) -> Sensitivity:
    started, engine, metric = time.perf_counter(), runner.engine, runner.metric
    tally = _main_tally(runner, deletions)
    runner.resume(deletions, tally)
    inherited = list(tally.watched)
    goals = [trials] if precision is None else list(_looks(tally.trials, trials))
    # Wherever it stops, the checks are spread over all the trials so far. This run's first trial
    # is watched too, for whichever run may resume its work.
    planned = [trial for goal in goals for trial in verifier.plan(goal, deletions)]
    watched = [tally.trials, *planned] if planned else []
    tally.watched = {trial: {} for trial in watched} | tally.watched
    _run_main_trials(runner, deletions, tally, goals, precision, progress)
    verified = verifier.check_main(deletions, tally, inherited, progress)

    fresh_trials = sum(len(s.trials) for s in plan_shortlists(engine, len(deletions), tally.trials))
    advance = step(progress, "Finding the worst", fresh_trials)
    worst, cascade = find_worst(runner, verifier, deletions, tally, advance)

    estimates = Estimates(engine, metric, deletions, tally)
    phases = estimates.phases()
    return Sensitivity(
        **describe_engine(engine),
        maximum_size=None,
        trials=tally.trials,
        deterministic=engine.algorithm.deterministic,
        delete=deletions.kind.value,
        metric=metric.name,
        deletions=len(deletions),
        population=deletions.population,
        size=phases[-1].size,
        weight=estimates.weight(),
        average=estimates.average(),
        in_use=estimates.in_use(),
        worst=worst,
        cascade=cascade,
        fragile=estimates.fragile(),
        phases=phases if len(phases) > 1 else [],
        distribution=estimates.distribution(),
        verified=verified,
        verified_by=verifier.checker.backend,
        seconds=time.perf_counter() - started,
        _table=estimates.table,
    )


def _main_tally(runner: Runner, deletions: Deletions) -> Tally:
    algorithm, listeners = runner.engine.algorithm, runner.metric.listeners(deletions)
    if deletions.chances is not None and not algorithm.deterministic:
        listeners.append(PopulationHistogram())
    digits = WeightDigits.of(runner.engine.graph)
    return Tally.empty(len(deletions), algorithm.stages, (), listeners, digits=digits)


def _run_main_trials(
    runner: Runner,
    deletions: Deletions,
    tally: Tally,
    goals: list[int],
    precision: float | None,
    progress: Progress | None,
) -> None:
    for goal in goals:
        advance = step(progress, "Running trials", goal)
        advance(tally.trials)
        runner.extend(goal, deletions, tally, advance)
        if precision is None:
            return
        estimates = Estimates(runner.engine, runner.metric, deletions, tally)
        if (width := _width(estimates.average())) <= precision:
            return
        if _width(estimates.average(of_the_sample=True)) < precision / 10:
            break  # the rest is from sampling the deletions, which no trial will mend
    is_capped = tally.trials == goals[-1] and not runner.engine.algorithm.deterministic
    limit = "--trials" if is_capped else "--sample"
    warn(f"the interval is still {width:.2g} wide; to reach {precision:g}, raise {limit}")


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
