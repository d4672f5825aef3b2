from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..evaluate.tally import CHANGES, MATCHED, SQUARES
from ..labels import Labels


@dataclass(frozen=True, eq=False, repr=False)
class DeletionTable:
    """A row per deleted edge or vertex, in the graph's order. Columns are computed on request.

    Attributes:
        indices: Shape (deletions, 1 or 2), positions in the graph's `labels`.
    """

    _labels: Labels
    indices: NDArray[np.int32]
    _sums: NDArray[np.uint64]
    _trials: int
    _exact: bool

    def __len__(self) -> int:
        return len(self.indices)

    def __getitem__(self, rows: slice | NDArray[Any]) -> "DeletionTable":
        return replace(self, indices=self.indices[rows], _sums=self._sums[rows])

    @property
    def deleted(self) -> list[tuple[Any, ...]]:
        """The labels of each row: one for a vertex, two for an edge."""
        return self._labels.rows(self.indices)

    @property
    def chance_matched(self) -> NDArray[np.float64]:
        return self._sums[:, MATCHED] / self._trials

    @property
    def mean_change(self) -> NDArray[np.float64]:
        return self._sums[:, CHANGES] / self._trials

    @property
    def standard_error(self) -> NDArray[np.float64]:
        """Of `mean_change`; NaN after a single trial of a random algorithm."""
        if self._trials < 2:
            return np.full(len(self), 0.0 if self._exact else np.nan)
        variance = self._sums[:, SQUARES] / self._trials - self.mean_change**2
        return np.sqrt(np.maximum(variance, 0) / (self._trials - 1))

    def __repr__(self) -> str:
        return f"<DeletionTable: {len(self):,} rows>"
