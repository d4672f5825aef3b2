from itertools import pairwise

import networkx as nx
import pytest
from hypothesis import given, settings

import gpu_match as gm
from cpu_reference.coloring import colours
from cpu_reference.greedy import changed_edges
from cpu_reference.paths import neighbours_of
from cpu_reference.ranks import vertex_key
from gpu_match.algorithms.coloring import Coloring
from gpu_match.backends.cpu import CpuEngine
from gpu_match.backends.cuda.engine import CudaEngine
from tests.support.helpers import SPECIAL_GRAPHS, assert_equals_reference, edge_lists


@given(edge_lists(9))
def test_equals_the_reference(edges):
    assert_equals_reference(CpuEngine(gm.as_graph(edges), Coloring(), 0, 2), range(1))


@pytest.mark.parametrize("graph", [*SPECIAL_GRAPHS, "grid:6x6", "powerlaw:40,2"])
def test_regular_shapes_where_colours_repeat(graph):
    assert_equals_reference(CpuEngine(gm.as_graph(graph), Coloring(), 0, 1), range(1))


@settings(max_examples=8)
@given(edges=edge_lists(8))
def test_cuda_equals_the_reference(device, edges):
    assert_equals_reference(CudaEngine(gm.as_graph(edges), Coloring(), 0, device), range(1))


@given(edge_lists(14))
def test_the_colouring_is_proper_and_the_matching_maximal(edges):
    colour = colours({v: sorted(near, key=vertex_key) for v, near in neighbours_of(edges).items()})
    assert all(colour[u] != colour[v] and max(colour[u]) < 6 for u, v in edges)
    pairs = gm.match(edges, algorithm="coloring").pairs
    assert nx.is_maximal_matching(nx.Graph(edges), set(pairs))
    assert pairs == gm.match(edges, algorithm="coloring", seed=9).pairs


@pytest.mark.parametrize("n", [10**2, 10**3, 10**4, 10**5])
def test_bounded_on_a_path_where_the_fixed_order_is_linear(n):
    """Every edge up to 1,000 vertices; beyond, both ends and where the keys carry furthest."""
    edges = list(pairwise(range(n)))
    near = {0, n - 6, *(2**bit for bit in range(4, 17))}
    only = None if n <= 1000 else [e for e in edges if any(-6 <= e[0] - spot <= 6 for spot in near)]
    result = gm.sensitivity(edges, algorithm="coloring", only=only, sample="all", optimum=False)
    assert result.trials == 1
    assert result.worst.low == result.worst.high <= 6
    assert len(changed_edges(edges, edges[0])) == n - 1


def test_a_huge_degree():
    assert gm.match("bipartite:3x100000", algorithm="coloring").size == 3
