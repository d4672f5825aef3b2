"""A first line that counts what follows: `n m`, `rows columns m`, or `n` or `m` alone."""

from dataclasses import dataclass

from .cells import is_count
from .lines import Line, usual_width

_FEW_EDGES = 10


@dataclass(frozen=True)
class Counts:
    numbers: list[int]
    line: int
    lines: int  # `n` and `m` may have one each
    could_be_an_edge: bool

    def vertices(self, edges: int, span: int) -> int | None:
        """How many they declare, or None if they do not fit. `span` is how many the labels need."""
        if len(self.numbers) == 1:
            return span if self.numbers[0] in (edges, span) else None
        *sides, declared = self.numbers
        return max(sides) if declared == edges and span <= max(sides) else None


def leading_counts(rows: list[Line], is_whole: bool) -> Counts | None:
    """Those that fit these rows. If they are not the whole file, the reader checks them again."""
    lines = 2 if [row.width for row in rows[:2]] == [1, 1] else 1
    cells, edges = [c for row in rows[:lines] for c in row.cells[: row.width]], rows[lines:]
    if len(cells) > 3 or not all(map(is_count, cells)) or usual_width(edges) < 2:
        return None
    numbers = list(map(int, cells))
    could_be_an_edge = lines == 1 and len(cells) == max(row.width for row in edges)
    counts = Counts(numbers, rows[0].number, lines, could_be_an_edge)
    labels = {cell for row in edges for cell in row.cells[:2]}
    span = max(map(int, labels)) + ("0" in labels) if all(map(is_count, labels)) else len(labels)
    if could_be_an_edge:
        is_rectangle = len(numbers) == 3 and numbers[0] != numbers[1]
        if numbers[-1] < (_FEW_EDGES if is_rectangle else 2):  # it would fit too often by chance
            return None
    if is_whole:
        return None if counts.vertices(len(edges), span) is None else counts
    is_enough = len(numbers) == 1 or (numbers[-1] >= len(edges) and max(numbers[:-1]) >= span)
    return counts if is_enough else None
