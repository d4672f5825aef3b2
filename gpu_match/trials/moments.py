"""Exact power sums over trials, from which a mean gets its interval."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from math import comb

Exact = int | Fraction


def _written(values: Iterable[Exact]) -> list[str]:
    """In hexadecimal, since Python refuses very long decimals."""
    return [f"{x.numerator:x}/{x.denominator:x}" for x in values]


def _read(text: str) -> Exact:
    above, below = (int(part, 16) for part in text.split("/"))
    return above if below == 1 else Fraction(above, below)


@dataclass
class Moments:
    """The power sums of a series of whole numbers or fractions."""

    count: int = 0
    total: Exact = 0
    squares: Exact = 0
    cubes: Exact = 0

    def add(self, values: Iterable[Exact]) -> None:
        for value, times in Counter(values).items():
            self.count += times
            self.total += times * value
            self.squares += times * value**2
            self.cubes += times * value**3

    def state(self) -> list[str]:
        return _written(vars(self).values())

    def restore(self, state: list[str]) -> None:
        for name, text in zip(list(vars(self)), state, strict=True):
            setattr(self, name, _read(text))

    def scaled(self, factor: Exact) -> "Moments":
        return Moments(
            self.count, self.total * factor, self.squares * factor**2, self.cubes * factor**3
        )

    def merge(self, other: "Moments") -> None:
        for name, value in vars(other).items():
            setattr(self, name, getattr(self, name) + value)


_POWERS = [(i, j) for i in range(4) for j in range(4 - i)]


@dataclass
class RatioMoments:
    """For the sum of the x over the sum of the n, in a series of (x, n): each sum of x^i n^j."""

    sums: dict[tuple[int, int], Exact] = field(default_factory=lambda: dict.fromkeys(_POWERS, 0))

    @property
    def count(self) -> int:
        return int(self.sums[0, 0])

    @property
    def totals(self) -> tuple[Exact, Exact]:
        return self.sums[1, 0], self.sums[0, 1]

    def add(self, values: Iterable[tuple[Exact, int]]) -> None:
        for (x, n), times in Counter(values).items():
            of_x, of_n = (1, x, x * x, x**3), (times, times * n, times * n * n, times * n**3)
            for i, j in _POWERS:
                self.sums[i, j] += of_x[i] * of_n[j]

    def residuals(self, ratio: Fraction) -> Moments:
        """Of x − ratio × n."""
        first, second, third = (
            sum(comb(k, j) * (-ratio) ** j * self.sums[k - j, j] for j in range(k + 1))
            for k in (1, 2, 3)
        )
        return Moments(self.count, first, second, third)

    def state(self) -> list[str]:
        return _written(self.sums.values())

    def restore(self, state: list[str]) -> None:
        self.sums = dict(zip(_POWERS, map(_read, state), strict=True))

    def merge(self, other: "RatioMoments") -> None:
        for powers, value in other.sums.items():
            self.sums[powers] += value
