"""Runs a few deletions through all of a tally's trials again, and compares their rows."""

import numpy as np
from numpy.typing import NDArray

from ..backends.protocol import Engine
from ..trials.deletions import Deletions, deletion_name
from ..trials.tally import IN_USE, Tally
from .metrics import Metric


def recount(
    engine: Engine,
    metric: Metric,
    deletions: Deletions,
    tally: Tally,
    positions: NDArray[np.intp],
    trials: int,
) -> str:
    """What differs, in words, or nothing."""
    some = deletions.subset(positions)
    again = Tally.empty(len(some), tally.stages, (), metric.listeners(some), digits=tally.digits)
    engine.tally(range(trials), some, again)
    differs = again.sums != tally.sums[positions]
    differs[:, IN_USE] &= tally.knows_in_use
    weighed, weighed_again = metric.columns(tally), metric.columns(again)
    if weighed is not None:
        differs = np.hstack([differs, weighed_again != weighed[positions]])
    if len(rows := np.flatnonzero(differs.any(axis=1))):
        name = deletion_name(engine.graph, some.subset(rows[:1]))
        return f"the table's row for {name} differs when it is counted again"
    if tally.trials and again.sizes != tally.sizes:
        return "the matching's size differs when it is counted again"
    if tally.weights.count and again.weights != tally.weights:
        return "the matching's weight differs when it is counted again"
    return ""
