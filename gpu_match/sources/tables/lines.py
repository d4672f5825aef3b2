"""A line of a text table, once it is split into cells."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from .cells import is_number


@dataclass(frozen=True)
class Line:
    number: int
    offset: int
    cells: list[str]

    @cached_property
    def width(self) -> int:
        """The cells up to the last one that holds something."""
        return next((n for n in range(len(self.cells), 0, -1) if self.cells[n - 1]), 0)

    @property
    def is_numbered(self) -> bool:
        return self.width >= 2 and all(map(is_number, islice(filter(None, self.cells), 2)))


def usual_width(rows: list[Line]) -> int:
    """The commonest number of cells, and of equally common ones the first."""
    return Counter(len(row.cells) for row in rows).most_common(1)[0][0] if rows else 0
