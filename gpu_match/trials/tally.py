"""Sums over trials. They are exact integers, so the order of adding them never shows."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import NDArray

# The columns of Tally.sums, as in kernels/tally.h: `matched`, then two for each stage. Greedy is
# the first stage, and each phase one more. These index the last stage.
MATCHED, CHANGES, SQUARES = 0, -2, -1


@dataclass
class Moments:
    """The power sums of a series of whole numbers or fractions."""

    count: int = 0
    total: int | Fraction = 0
    squares: int | Fraction = 0
    cubes: int | Fraction = 0

    def add(self, values: Iterable[int | Fraction]) -> None:
        for value, times in Counter(values).items():
            self.count += times
            self.total += times * value
            self.squares += times * value**2
            self.cubes += times * value**3

    def state(self) -> list[str]:
        """In hexadecimal, since Python refuses very long decimals."""
        return [f"{x.numerator:x}/{x.denominator:x}" for x in vars(self).values()]

    def restore(self, state: list[str]) -> None:
        for name, text in zip(list(vars(self)), state, strict=True):
            above, below = (int(part, 16) for part in text.split("/"))
            setattr(self, name, above if below == 1 else Fraction(above, below))

    def merge(self, other: "Moments") -> None:
        for name, value in vars(other).items():
            setattr(self, name, getattr(self, name) + value)


class Listener(Protocol):
    """Sums something over single changed edges; see listeners.py. Like a tally, it merges exactly."""

    def add(self, trials: range, rows: NDArray[np.void]) -> None: ...
    def fresh(self) -> Self: ...
    def merge(self, other: Self) -> None: ...
    def state(self) -> Any:
        """In lists, integers, strings and arrays. It is part of the checkpoint format."""

    def restore(self, state: Any) -> None: ...


@dataclass
class Tally:
    sums: NDArray[np.uint64]  # a row per deletion
    sizes: list[Moments]  # per stage, of each trial's matching
    totals: list[Moments]  # per stage, of each trial's changes over all deletions
    histogram: Counter[int] = field(default_factory=Counter)  # of changes, without the zeros
    # The size and the total of the few trials that will be verified; None until they have run.
    watched: dict[int, tuple[int, int] | None] = field(default_factory=dict)
    listeners: Sequence[Listener] = ()
    # If not, every size counts as 0, and a backend need not match the whole graph.
    needs_sizes: bool = True

    @classmethod
    def empty(
        cls,
        deletions: int,
        stages: int = 1,
        watched: Iterable[int] = (),
        listeners: Sequence[Listener] = (),
        needs_sizes: bool = True,
    ) -> Self:
        sizes, totals = ([Moments() for _ in range(stages)] for _ in range(2))
        sums = np.zeros((deletions, 1 + 2 * stages), np.uint64)
        return cls(sums, sizes, totals, Counter(), dict.fromkeys(watched), listeners, needs_sizes)

    @property
    def trials(self) -> int:
        return self.sizes[0].count

    def merge(self, other: "Tally") -> None:
        self.sums += other.sums
        self.histogram.update(other.histogram)
        for mine, theirs in zip(self.sizes + self.totals, other.sizes + other.totals, strict=True):
            mine.merge(theirs)
        for listener, other_listener in zip(self.listeners, other.listeners, strict=True):
            listener.merge(other_listener)
        self.watched.update({trial: seen for trial, seen in other.watched.items() if seen})

    def state(self) -> dict[str, Any]:
        return {
            "sums": self.sums,
            "moments": [moments.state() for moments in self.sizes + self.totals],
            "histogram": sorted(self.histogram.items()),
            "watched": [(trial, *seen) for trial, seen in self.watched.items() if seen],
            "listeners": [listener.state() for listener in self.listeners],
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.sums[...] = state["sums"]
        self.histogram = Counter(dict(state["histogram"]))
        self.watched.update({trial: (size, total) for trial, size, total in state["watched"]})
        parts: list[Any] = [*self.sizes, *self.totals, *self.listeners]
        for part, saved in zip(parts, state["moments"] + state["listeners"], strict=True):
            part.restore(saved)

    def add_trials(self, trials: range, sizes: NDArray[Any], totals: NDArray[Any]) -> None:
        """A chunk's values, shaped (trials, stages). Backends add to `sums` directly."""
        if not self.needs_sizes:
            sizes = np.zeros_like(sizes)
        for moments, values in zip(self.sizes + self.totals, [*sizes.T, *totals.T], strict=True):
            moments.add(values.tolist())
        for trial in self.watched:
            if trial in trials:
                place = trial - trials.start
                self.watched[trial] = int(sizes[place, -1]), int(totals[place, -1])

    def add_trace(self, trials: range, rows: NDArray[np.void]) -> None:
        """Every changed edge of these trials."""
        for listener in self.listeners:
            listener.add(trials, rows)

    def add_histogram(self, counts: NDArray[Any]) -> None:
        for changes in np.flatnonzero(counts).tolist():
            if changes:
                self.histogram[changes] += int(counts[changes])

    def add_trial(
        self, trial: int, sizes: list[int], matched: Sequence[bool], changes: Sequence[list[int]]
    ) -> None:
        """One whole trial: a size per stage, and for each deletion its changes per stage."""
        counts = np.array(changes, np.uint64).reshape(len(changes), len(sizes))
        self.sums[:, MATCHED] += np.array(matched, np.uint64)
        self.sums[:, 1::2] += counts
        self.sums[:, 2::2] += counts * counts
        self.add_histogram(np.bincount(counts[:, -1].astype(np.intp)))
        self.add_trials(
            range(trial, trial + 1), np.array([sizes]), counts.sum(axis=0, keepdims=True)
        )
