"""Finds the worst deletion without the bias of taking the largest of many noisy means."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..backends.protocol import Advance, Engine
from ..hashing import lowest
from ..results import Worst
from .deletions import Deletions
from .intervals import estimate_mean
from .tally import CHANGES, Tally


@dataclass(frozen=True)
class Heat:
    field: int  # how many deletions are still in the running
    trials: range


def plan_heats(engine: Engine, deletions: int, trials: int) -> list[Heat]:
    """Heats that narrow the field, then a final for the winner alone, all on fresh trials."""
    if engine.algorithm.deterministic or deletions < 2:
        return []
    # Leaders are nearly always matched and so cost the most: a small sample gets a small field.
    quarter, first_field = -(-trials // 4), min(256, deletions // 8)
    heats: list[Heat] = []
    start = trials
    for field, length in ((first_field, quarter), (first_field // 16, quarter)):
        if field > 1:
            heats.append(Heat(field, range(start, start + length)))
            start += length
    return [*heats, Heat(1, range(start, start + trials))]


def find_worst(engine: Engine, deletions: Deletions, screen: Tally, advance: Advance) -> Worst:
    if not len(deletions):
        return Worst(0.0, 0.0, 0.0, deleted=[], trials=0)
    tally, scores = screen, screen.sums[:, CHANGES]
    if engine.algorithm.deterministic:
        highest, winner = float(scores.max()), deletions.ends[scores.argmax()]
        return Worst(highest, highest, highest, engine.graph.labels.take(winner), 1)
    for heat in plan_heats(engine, len(deletions), screen.trials):
        kept = _highest(scores, heat.field)
        deletions, tally = deletions.subset(kept), Tally.empty(heat.field, engine.algorithm.stages)
        engine.tally(heat.trials, deletions, tally, advance)
        scores = scores[kept] + tally.sums[:, CHANGES]
    found = estimate_mean(tally.totals[-1], engine.graph.vertex_count, exact=False)
    labels = engine.graph.labels.take(deletions.ends[0])
    return Worst(found.mean, found.low, found.high, deleted=labels, trials=tally.trials)


def _highest(scores: NDArray[np.uint64], count: int) -> NDArray[np.intp]:
    """Works piece by piece: copies of all the scores would set the job's peak memory."""
    piece = 1 << 20
    starts = range(0, len(scores), piece)
    leaders = np.concatenate([at + lowest(~scores[at : at + piece], count) for at in starts])
    return leaders[lowest(~scores[leaders], count)]
