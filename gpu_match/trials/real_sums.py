"""Sums of positive floats that do not depend on the order of adding, at any magnitude.

Each value is cut into digits at fixed binary places, and each place is summed as an integer. A sum
keeps the places of its largest value, and what falls below them is dropped whenever it arrives.
"""

from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

_DIGIT_BITS, _PLACES = 26, 4


class RealSums:
    def __init__(self, count: int) -> None:
        self._count = count  # the arrays come at first use, so that an empty one is cheap to send

    @cached_property
    def top(self) -> NDArray[np.int32]:
        """Each sum's values are below 2^(26 top)."""
        return np.full(self._count, -(2**20), np.int32)

    @cached_property
    def digits(self) -> NDArray[np.int64]:
        return np.zeros((_PLACES, self._count), np.int64)

    def state(self) -> list[Any]:
        return [self.top, self.digits]

    def restore(self, state: list[Any]) -> None:
        if state:
            self.top, self.digits = state

    def add(
        self, rows: NDArray[Any], fractions: NDArray[np.float64], exponents: NDArray[Any]
    ) -> None:
        """Adds fraction × 2^exponent, with each fraction below 1."""
        top = self.top.copy()
        np.maximum.at(top, rows, -(-exponents // _DIGIT_BITS))
        self._raise(top)
        rest = np.ldexp(fractions, exponents - _DIGIT_BITS * top[rows])
        for place in self.digits:
            rest, digit = np.modf(rest * 2.0**_DIGIT_BITS)
            np.add.at(place, rows, digit.astype(np.int64))

    def merge(self, other: Self) -> None:
        top = np.maximum(self.top, other.top)
        self._raise(top)
        other._raise(top)
        self.digits += other.digits

    def parts(self) -> tuple[NDArray[np.float64], NDArray[np.int32]]:
        """Each sum as a factor and a power of two, since the sum itself may overflow."""
        scaled = (np.ldexp(row, -_DIGIT_BITS * (k + 1)) for k, row in enumerate(self.digits))
        return sum(scaled, np.zeros(len(self.top))), _DIGIT_BITS * self.top

    def _raise(self, top: NDArray[np.int32]) -> None:
        moved = np.flatnonzero(top > self.top)
        source = np.arange(_PLACES)[:, None] - (top - self.top)[moved]
        self.digits[:, moved] = np.where(source >= 0, self.digits[np.maximum(source, 0), moved], 0)
        self.top = top
