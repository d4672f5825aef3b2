"""The CPU finishes the few trials and jobs that pass a GPU's allowances. No result shows it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...trials.deletions import Deletions
from ...trials.tally import Tally
from ...trials.trace import Trace
from ..cpu import CpuEngine


@dataclass
class LeftOver:
    """Trials are counted from the first of the batch."""

    trials: list[int] = field(default_factory=list)
    jobs: dict[int, NDArray[Any]] = field(default_factory=dict)  # by trial: deletions' positions

    def runs(self, count: int, on_cpu: bool) -> Iterator[range]:
        """Of the batch's trials that are left over, or of those that are not."""
        left_over = set(self.trials)
        for is_left_over, run in groupby(range(count), left_over.__contains__):
            if is_left_over == on_cpu:
                trials = list(run)
                yield range(trials[0], trials[-1] + 1)


class _KeptRows(list[NDArray[np.void]]):
    """A listener for one call, which is never saved or sent."""

    def add(self, trace: Trace) -> None:
        self.append(trace.rows.copy())


def finish_jobs(
    cpu: CpuEngine, trial: int, deletions: Deletions, positions: NDArray[Any], into: Tally
) -> tuple[NDArray[np.uint64], list[NDArray[np.void]]]:
    """Adds some deletions of one trial to the sums. Returns their trace, and before it
    what they add to the first columns of the trial's row."""
    kept: Any = _KeptRows()
    part = Tally.empty(
        len(positions), cpu.algorithm.stages, listeners=[kept] * bool(into.listeners)
    )
    cpu.tally(range(trial, trial + 1), deletions.subset(positions), part)
    into.add_deletions(positions, part)
    for rows in kept:
        rows["deletion"] = positions[rows["deletion"]]
    values = [*reversed(part.in_use.totals), *(moments.total for moments in part.totals)]
    return np.array(values, np.uint64), kept
