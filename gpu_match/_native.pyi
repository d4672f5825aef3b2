from typing import Any

from numpy.typing import NDArray

_Array = NDArray[Any]

def vector_widths() -> list[int]: ...
def adjacency(ends: _Array, /, *adjacency: _Array) -> None: ...

class LabelTable:
    def add(self, offsets: _Array, text: _Array, numbers: _Array, /) -> int: ...
    def keys(self) -> bytes: ...
    def offsets(self) -> bytes: ...
    def text(self) -> bytes: ...

class Worker:
    def __init__(
        self,
        first_arc: _Array,
        arc_head: _Array,
        arc_edge: _Array,
        arc_key: _Array,
        mixed_key: _Array,
        filter: _Array,
        stream: int,
        rank_bits: int,
        lanes: int,
        stop: _Array,
        /,
    ) -> None: ...
    def mates(self, first_trial: int, rows: _Array, /) -> None: ...
    def tally(
        self,
        first_trial: int,
        deleted: _Array,
        all: bool,
        sums: _Array,
        histogram: _Array,
        sizes: _Array,
        totals: _Array,
        /,
    ) -> None: ...
    def changed_edges(self, trial: int, deleted: _Array, ends: _Array, /) -> int: ...
