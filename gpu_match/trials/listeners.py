"""Listeners: sums over the single edges that a backend reports as changed."""

from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .tally import Moments

# As TraceRow in kernels/tally.h. Rows come in no particular order.
TRACE_ROW = np.dtype([(name, np.uint32) for name in ("trial", "deletion", "edge", "lost")])


@dataclass
class NetChanges:
    """For each edge that changed, how much more often it was gained than lost."""

    gains: Counter[int] = field(default_factory=Counter)

    def add(self, trials: range, rows: NDArray[np.void]) -> None:
        self.gains.update(rows["edge"][rows["lost"] == 0].tolist())
        self.gains.subtract(rows["edge"][rows["lost"] == 1].tolist())

    def fresh(self) -> Self:
        return type(self)()

    def merge(self, other: Self) -> None:
        self.gains.update(other.gains)

    def state(self) -> Any:
        return sorted(self.gains.items())

    def restore(self, state: Any) -> None:
        self.gains = Counter(dict(state))


@dataclass
class SignedChanges:
    """Each trial's sum of `worth` over the edges gained, less that over the edges lost."""

    worth: dict[int, int | Fraction]
    moments: Moments = field(default_factory=Moments)

    def add(self, trials: range, rows: NDArray[np.void]) -> None:
        sums: list[int | Fraction] = [0] * len(trials)
        for trial, _, edge, lost in rows.tolist():
            sums[trial] += self.worth.get(edge, 0) * (-1 if lost else 1)
        self.moments.add(sums)

    def fresh(self) -> Self:
        return type(self)(self.worth)

    def merge(self, other: Self) -> None:
        self.moments.merge(other.moments)

    def state(self) -> Any:
        return self.moments.state()

    def restore(self, state: Any) -> None:
        self.moments.restore(state)


@dataclass
class LargestCascade:
    """The trial in which a single deletion changed the most, and of equal ones the first."""

    trial: int = 0
    edges: list[list[int]] = field(default_factory=list)  # each edge, and whether it was lost

    def add(self, trials: range, rows: NDArray[np.void]) -> None:
        if len(rows):
            place = int(np.bincount(rows["trial"]).argmax())
            edges = rows[rows["trial"] == place][["edge", "lost"]].tolist()
            self.merge(type(self)(trials[place], sorted(map(list, edges))))

    def fresh(self) -> Self:
        return type(self)()

    def merge(self, other: Self) -> None:
        if (len(other.edges), self.trial) > (len(self.edges), other.trial):
            self.trial, self.edges = other.trial, other.edges

    def state(self) -> Any:
        return [self.trial, self.edges]

    def restore(self, state: Any) -> None:
        self.trial, self.edges = state
