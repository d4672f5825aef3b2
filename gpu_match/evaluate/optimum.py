"""The size of a maximum matching, which gives each result its share of the optimum."""

from ..algorithms.maximum import Maximum
from ..backends.cpu import CpuEngine
from ..graph import Graph, remembered

_QUICK_EDGES = 500_000


def maximum_size(graph: Graph, wanted: bool | None = True) -> int | None:
    """With `wanted=None`, only where finding it takes about a second or less."""
    if not (graph.edge_count <= _QUICK_EDGES if wanted is None else wanted):
        return None

    def work_out() -> int:
        return int((CpuEngine(graph, Maximum(), 0, threads=1).mates(range(1)) >= 0).sum()) // 2

    return remembered(graph, "maximum size", work_out)
