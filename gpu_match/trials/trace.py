"""The single edges that deletions changed, as a backend reports them to listeners."""

from dataclasses import dataclass
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from ..graph import Graph
from ..graph.hashing import mix
from .deletions import Deletions

# As TraceRow in kernels/tally.h.
TRACE_ROW = np.dtype([(name, np.uint32) for name in ("trial", "deletion", "edge", "lost")])


@dataclass(frozen=True)
class Trace:
    """Every changed edge of some trials, which the rows count from the first, in no order."""

    graph: Graph
    deletions: Deletions
    trials: range
    rows: NDArray[np.void]

    def digest(self, trial: int) -> int:
        """Stands for one trial's rows, whatever their order."""
        rows = self.rows[self.rows["trial"] == trial - self.trials.start]
        changes = rows["edge"].astype(np.uint64) << np.uint64(1) | rows["lost"]
        return int(mix(mix(rows["deletion"]) ^ changes).sum())


class Listener(Protocol):
    """Sums something over traces. Like a tally, it merges exactly.

    It holds nothing of the graph, and a fresh one is small, so that it is cheap to send.
    """

    def add(self, trace: Trace) -> None: ...
    def fresh(self) -> Self: ...
    def merge(self, other: Self) -> None: ...
    def state(self) -> Any:
        """In lists, integers, strings and arrays. It is part of the checkpoint format."""

    def restore(self, state: Any) -> None: ...
