"""Finds the worst deletion without the bias of taking the largest of many noisy means."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..backends.protocol import Advance, Engine
from ..hashing import lowest
from ..results import Cascade, Estimate, Worst
from .deletions import Deletions
from .intervals import estimate_mean
from .runner import Runner
from .tally import Tally
from .traces import LargestCascade, NetChanges, SignedChanges


@dataclass(frozen=True)
class Heat:
    field: int  # how many deletions are still in the running
    trials: range


def plan_heats(engine: Engine, deletions: int, trials: int) -> list[Heat]:
    """Heats that narrow the field, then a final for the winner alone, all on fresh trials."""
    if engine.algorithm.deterministic or not deletions:
        return []
    quarter, fields = -(-trials // 4), heat_fields(deletions)
    starts = [trials + heat * quarter for heat in range(len(fields) + 1)]
    heats = [
        Heat(field, range(at, at + quarter)) for field, at in zip(fields, starts, strict=False)
    ]
    return [*heats, Heat(1, range(starts[-1], starts[-1] + trials))]


def heat_fields(deletions: int) -> list[int]:
    """Leaders are nearly always matched and so cost the most: a small sample gets a small field."""
    first = min(256, deletions // 8)
    return [field for field in (first, first // 16) if field > 1]


def find_worst(
    runner: Runner, deletions: Deletions, screen: Tally, advance: Advance
) -> tuple[Worst, Cascade | None]:
    """With the largest cascade that the winner set off."""
    engine, metric = runner.engine, runner.metric
    if not len(deletions):
        return Worst(0.0, 0.0, 0.0, deleted=[], trials=0, lower_bound=Estimate(0.0, 0.0, 0.0)), None
    scores, stages, largest = metric.scores(screen), engine.algorithm.stages, LargestCascade()
    if engine.algorithm.deterministic:
        winner = deletions.subset(highest(scores, 1))
        engine.tally(range(1), winner, Tally.empty(1, stages, listeners=[largest]))
        exact = Estimate(*[float(scores.max())] * 3)
        worst = Worst(**vars(exact), deleted=_labels(engine, winner), trials=1, lower_bound=exact)
        return worst, _cascade(engine, largest)

    *heats, final = plan_heats(engine, len(deletions), screen.trials)
    for heat in heats:
        kept = highest(scores, heat.field)
        deletions = deletions.subset(kept)
        tally = _fresh_tally(runner, deletions)
        runner.run(heat.trials, deletions, tally, advance)
        scores = scores[kept] + metric.scores(tally)
    winner = deletions.subset(highest(scores, 1))

    # The lower bound sums each edge's shift in probability, with the sign that makes it positive.
    # Signs taken from the same trials would flatter it, so each half of the final has one job.
    half, tally = len(final.trials) // 2, _fresh_tally(runner, winner)
    own, shifts = [*tally.listeners, largest], NetChanges()
    tally.listeners = [*own, shifts]
    runner.run(final.trials[:half], winner, tally, advance)
    signs = {edge: 1 if gains > 0 else -1 for edge, gains in shifts.gains.items() if gains}
    signed = SignedChanges(
        {edge: sign * metric.worth(edge, winner) for edge, sign in signs.items()}
    )
    tally.listeners = [*own, signed]
    runner.run(final.trials[half:], winner, tally, advance)

    totals = metric.totals(tally)
    found, bound = (
        estimate_mean(moments, metric.ceiling, exact=False, unit=metric.unit(totals))
        for moments in (totals, signed.moments)
    )
    worst = Worst(
        **vars(found), deleted=_labels(engine, winner), trials=tally.trials, lower_bound=bound
    )
    return worst, _cascade(engine, largest)


def _fresh_tally(runner: Runner, deletions: Deletions) -> Tally:
    return replace(
        runner.metric.tally(deletions, runner.engine.algorithm.stages), needs_sizes=False
    )


def _cascade(engine: Engine, largest: LargestCascade) -> Cascade | None:
    graph = engine.graph
    gained, lost = (
        graph.labels.rows(graph.edges[[edge for edge, fate in largest.edges if fate == is_lost]])
        for is_lost in (0, 1)
    )
    return Cascade(largest.trial, lost, gained) if largest.edges else None


def _labels(engine: Engine, single: Deletions) -> list[Any]:
    return engine.graph.labels.take(single.ends[0])


def highest(scores: NDArray[Any], count: int) -> NDArray[np.intp]:
    """Works piece by piece: copies of all the scores would set the job's peak memory."""
    piece = 1 << 20
    starts = range(0, len(scores), piece)
    leaders = np.concatenate([at + lowest(-1.0 * scores[at : at + piece], count) for at in starts])
    return leaders[lowest(-1.0 * scores[leaders], count)]
