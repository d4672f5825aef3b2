"""Listeners: sums over the single edges that a backend reports as changed."""

from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from .deletions import Deletions
from .moments import Moments
from .trace import Trace


@dataclass
class NetChanges:
    """For each edge that changed, how much more often it was gained than lost."""

    gains: Counter[int] = field(default_factory=Counter)

    def add(self, trace: Trace) -> None:
        rows = trace.rows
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

    def add(self, trace: Trace) -> None:
        sums: list[int | Fraction] = [0] * len(trace.trials)
        for trial, _, edge, lost in trace.rows.tolist():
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

    def add(self, trace: Trace) -> None:
        if len(rows := trace.rows):
            place = int(np.bincount(rows["trial"]).argmax())
            edges = rows[rows["trial"] == place][["edge", "lost"]].tolist()
            self.merge(type(self)(trace.trials[place], sorted(map(list, edges))))

    def fresh(self) -> Self:
        return type(self)()

    def merge(self, other: Self) -> None:
        if (len(other.edges), self.trial) > (len(self.edges), other.trial):
            self.trial, self.edges = other.trial, other.edges

    def state(self) -> Any:
        return [self.trial, self.edges]

    def restore(self, state: Any) -> None:
        self.trial, self.edges = state


@dataclass
class PopulationHistogram:
    """The changes of an uneven sample, each counted for the deletions that it stands for."""

    PARTS: ClassVar[int] = 256  # of a deletion, so that the counts are whole

    counts: Counter[int] = field(default_factory=Counter)

    @classmethod
    def parts_of(cls, deletions: Deletions) -> NDArray[np.int64]:
        return np.rint(cls.PARTS * deletions.stands_for).astype(np.int64)

    def add(self, trace: Trace) -> None:
        jobs = trace.rows["trial"].astype(np.int64) << 32 | trace.rows["deletion"]
        jobs, changes = np.unique(jobs, return_counts=True)
        self.add_changes(changes, self.parts_of(trace.deletions)[jobs & 0xFFFFFFFF])

    def add_changes(self, changes: NDArray[Any], parts: NDArray[np.int64]) -> None:
        counts = np.zeros(int(changes.max(initial=0)) + 1, np.int64)
        np.add.at(counts, changes, parts)
        self.counts.update({k: int(counts[k]) for k in np.flatnonzero(counts).tolist() if k})

    def fresh(self) -> Self:
        return type(self)()

    def merge(self, other: Self) -> None:
        self.counts.update(other.counts)

    def state(self) -> Any:
        return sorted(self.counts.items())

    def restore(self, state: Any) -> None:
        self.counts = Counter(dict(state))
