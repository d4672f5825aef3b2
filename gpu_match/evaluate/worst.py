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
class Stage:
    field: int  # how many deletions are still in the running
    trials: range


def plan_stages(deletions: int, trials: int) -> list[Stage]:
    """Heats that narrow the field, then a final for the winner alone, all on fresh trials."""
    heat = -(-trials // 4)
    stages: list[Stage] = []
    start = trials
    for field, length in ((256, heat), (16, heat), (1, trials)):
        if field < deletions:
            stages.append(Stage(field, range(start, start + length)))
            start += length
    return stages


def find_worst(engine: Engine, deletions: Deletions, screen: Tally, advance: Advance) -> Worst:
    if not len(deletions):
        return Worst(0.0, 0.0, 0.0, deleted=[], trials=0)
    tally, scores = screen, screen.sums[:, CHANGES]
    for stage in plan_stages(len(deletions), screen.trials):
        kept = _highest(scores, stage.field)
        deletions, tally = deletions.subset(kept), Tally.empty(stage.field)
        engine.tally(stage.trials, deletions, tally, advance)
        scores = scores[kept] + tally.sums[:, CHANGES]
    found = estimate_mean(tally.totals, ceiling=engine.graph.vertex_count)
    labels = engine.graph.labels.take(deletions.ends[0])
    return Worst(found.mean, found.low, found.high, deleted=labels, trials=tally.trials)


def _highest(scores: NDArray[np.uint64], count: int) -> NDArray[np.intp]:
    """Works piece by piece: copies of all the scores would set the job's peak memory."""
    piece = 1 << 20
    starts = range(0, len(scores), piece)
    leaders = np.concatenate([at + lowest(~scores[at : at + piece], count) for at in starts])
    return leaders[lowest(~scores[leaders], count)]
