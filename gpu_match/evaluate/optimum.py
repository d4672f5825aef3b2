"""The size of a maximum matching, which gives each result its share of the optimum."""

import numpy as np
from numpy.typing import NDArray

from cpu_reference.maximum import augment_fully
from cpu_reference.paths import mates_of, neighbours_of

from ..algorithms.maximum import Maximum
from ..backends.cpu import CpuEngine
from ..backends.protocol import matched_pairs
from ..graph import Graph, find_edges, remembered

_QUICK_EDGES = 500_000


def maximum_size(graph: Graph, wanted: bool | None = True) -> int | None:
    """With `wanted=None`, only where finding it takes about a second or less."""
    if not (graph.edge_count <= _QUICK_EDGES if wanted is None else wanted):
        return None
    return remembered(graph, "maximum size", lambda: len(_maximum_pairs(graph)))


def fault_in_maximum_size(graph: Graph, size: int | None) -> str:
    """The reference starts from our own maximum matching, and must find no way to enlarge it."""
    pairs = _maximum_pairs(graph)
    is_matching = (find_edges(graph, pairs) >= 0).all() and len(np.unique(pairs)) == pairs.size
    mates = mates_of(pairs.tolist() if is_matching else [])
    augment_fully(neighbours_of(graph.edges.tolist()), mates)
    found = len(mates) // 2
    return "" if found == size else f"the maximum size is {found:,} and not {size:,}"


def _maximum_pairs(graph: Graph) -> NDArray[np.int32]:
    return matched_pairs(CpuEngine(graph, Maximum(), 0, threads=1).mates(range(1))[0])
