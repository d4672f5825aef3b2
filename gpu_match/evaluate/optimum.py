"""The size of a maximum matching, which gives each result its share of the optimum."""

from weakref import WeakKeyDictionary

from ..algorithms import Maximum
from ..backends.cpu import CpuEngine
from ..graph import Graph

_QUICK_EDGES = 500_000
_known: WeakKeyDictionary[Graph, int] = WeakKeyDictionary()


def maximum_size(graph: Graph, wanted: bool | None = True) -> int | None:
    """With `wanted=None`, only where finding it takes about a second or less."""
    if not (graph.edge_count <= _QUICK_EDGES if wanted is None else wanted):
        return None
    if graph not in _known:
        _known[graph] = (
            int((CpuEngine(graph, Maximum(), 0, threads=1).mates(range(1)) >= 0).sum()) // 2
        )
    return _known[graph]
