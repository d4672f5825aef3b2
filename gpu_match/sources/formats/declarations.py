"""What the comments above a SNAP or KONECT edge list say about it."""

import re
from dataclasses import dataclass

from ...limits import check_graph_size, check_memory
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
        return Declarations(kind == b"asym", kind == b"bip", sum(counts[:1]), sides, line)
    directed = re.search(rb"(?m)^#\s*Directed", head) is not None
    if snap := _SNAP.search(head):
        return Declarations(directed, rows=int(snap[1]), line=text.line_at(snap.start()))
    return Declarations(directed)
