"""What stands above an edge list and describes it: SNAP's or KONECT's comments, or counts."""

import re
from dataclasses import dataclass

from ...errors import warn
from ...graph.labels import FIRST_HASHED_KEY, LabelTable, TextColumn
from ...limits import check_graph_size, check_memory
from ..tables.counts import Counts
from ..tables.sample import Sample
from ..text import Text

_KONECT = re.compile(
    rb"\s*%\s*(bip|sym|asym)\b.*\n(?:%[ \t]*(\d{1,30})[ \t]+(\d{1,30})[ \t]+(\d{1,30}))?"
)
_SNAP = re.compile(rb"(?m)^#\s*Nodes: *\d+\s+Edges: *(\d{1,30})")


@dataclass(frozen=True)
class Declarations:
    directed: bool = False
    bipartite: bool = False
    rows: int = 0  # at the least
    sides: tuple[int, ...] = ()  # KONECT numbers each side's vertices from 1 to these
    line: int = 0
    explains_columns: bool = False  # KONECT's third is a weight, and its fourth a time

    def check(self, text: Text, rows: int, sides: tuple[int, int]) -> None:
        if rows < self.rows or (self.sides and rows != self.rows):
            message = f"the header declares {self.rows:,} edges, but {rows:,} rows follow"
            raise text.error(self.line, f"{message}; if the file is meant so, remove this line")
        for found, declared in zip(sides, self.sides, strict=False):
            if found > declared:
                message = (
                    f"the header declares vertices 1 to {declared:,}, but the rows name others"
                )
                raise text.error(self.line, message)


def read_declarations(text: Text, end: int) -> Declarations:
    head = text.data[:end]
    if konect := _KONECT.match(head):
        kind, counts = konect[1], [int(count) for count in konect.groups()[1:] if count]
        line = text.line_at(konect.end())
        sides = tuple(counts[1:] if kind == b"bip" else sorted(counts[1:])[-1:])
        check_graph_size(sum(sides), sum(counts[:1]), f"{text.name}, line {line}")
        check_memory(300 * sum(sides), text.name)
        return Declarations(kind == b"asym", kind == b"bip", sum(counts[:1]), sides, line, True)
    directed = re.search(rb"(?m)^#\s*Directed", head) is not None
    if snap := _SNAP.search(head):
        return Declarations(directed, rows=int(snap[1]), line=text.line_at(snap.start()))
    return Declarations(directed)


def apply_counts(
    text: Text, counts: Counts, rows: int, left: LabelTable, right: LabelTable
) -> None:
    """Checks them, and adds any numbered vertices that have no edge."""
    keys = left.labels().keys
    are_numbers = keys.max() < FIRST_HASHED_KEY
    first = int(keys.min() > 0)
    vertices = counts.vertices(rows, int(keys.max()) + 1 - first if are_numbers else len(keys))
    if vertices is None:
        raise text.error(
            counts.line,
            f"this is not an edge, nor does it count the {len(keys):,} vertices and {rows:,} edges"
            " that follow; if the file is whole, remove this line",
        )
    if are_numbers and left is right and counts.numbers != [rows]:
        check_graph_size(vertices, rows, f"{text.name}, line {counts.line}")
        check_memory(300 * vertices, text.name)
        left.add(TextColumn.of(list(map(str, range(first, first + vertices)))))


def question_first_row(sample: Sample, rows: int) -> None:
    counts = sample.counts
    if counts and counts.numbers[-1] == rows - 1:
        flag = "--format mtx" if len(counts.numbers) == 3 else "--header"
        warn(
            f"{sample.text.name}, line {counts.line}: this was read as an edge, but it could count"
            f" the vertices and edges below it; give {flag} if it does, and otherwise --no-header"
        )
