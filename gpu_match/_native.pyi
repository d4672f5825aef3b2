from typing import Any

from numpy.typing import NDArray

_Array = NDArray[Any]
_Struct = dict[str, Any]

def vector_widths() -> list[int]: ...
def workspace_size(vertices: int, path_words: int, /) -> int: ...
def adjacency(ends: _Array, /, *adjacency: _Array | int) -> None: ...

class LabelTable:
    def add(self, offsets: _Array, text: _Array, numbers: _Array, /) -> int: ...
    def keys(self) -> bytes: ...
    def offsets(self) -> bytes: ...
    def text(self) -> bytes: ...

class _AnyWorker:
    def failure(self) -> int: ...
    def mates(self, first_trial: int, rows: _Array, /) -> None: ...
    def tally(
        self,
        first_trial: int,
        deleted: _Array,
        numbers: _Array,
        sums: _Array,
        histogram: _Array,
        sizes: _Array,
        totals: _Array,
        /,
    ) -> None: ...
    def changed_edges(self, trial: int, deleted: _Array, ends: _Array, /) -> int: ...

class Worker(_AnyWorker):
    def __init__(self, graph: _Struct, orders: _Struct, lanes: int, stop: _Array, /) -> None: ...

class TrialWorker(_AnyWorker):
    def __init__(
        self,
        graph: _Struct,
        orders: _Struct,
        recipe: _Struct,
        most_path_words: int,
        repair_steps: int,
        stop: _Array,
        /,
    ) -> None: ...
