import pytest

import gpu_match as gm
from tests.support.helpers import assert_refused, edges_of, unordered


@pytest.mark.parametrize(
    ("source", "vertices", "edges", "degrees"),
    [
        ("path:0", 0, 0, set()),
        ("path:5", 5, 4, {1, 2}),
        ("cycle:2", 2, 1, {1}),
        ("cycle:5", 5, 5, {2}),
        ("grid:3x4", 12, 17, {2, 3, 4}),
        ("torus:3x4x5", 60, 180, {6}),
        ("star:4", 5, 4, {1, 4}),
        ("complete:6", 6, 15, {5}),
        ("bipartite:2x3", 5, 6, {2, 3}),
        ("regular:1000,6", 1000, 3000, {6}),
        ("regular:200,100", 200, 10_000, {100}),
        ("gnm:5,10", 5, 10, {4}),
    ],
)
def test_shapes(source, vertices, edges, degrees):
    graph = gm.as_graph(source)
    assert (graph.vertex_count, graph.edge_count, set(graph.degrees)) == (vertices, edges, degrees)
    assert graph.origin.self_loops == graph.origin.repeated_rows == graph.origin.reversed_rows == 0


def test_every_small_regular_graph_is_found():
    for n in range(1, 11):
        for degree in range(0, n, 1 + n % 2):
            for seed in range(10):
                assert set(gm.as_graph(f"regular:{n},{degree},seed={seed}").degrees) == {degree}


def test_a_path_is_numbered_in_order():
    assert edges_of(gm.as_graph("path:4")) == unordered([(0, 1), (1, 2), (2, 3)])


def test_powerlaw_has_hubs():
    degrees = gm.as_graph("powerlaw:10000,3").degrees
    assert 5.9 < degrees.mean() <= 6
    assert degrees.max() > 100


def test_random_graphs_never_change():
    names = ("gnm:100,300", "gnm:100,300,seed=1", "regular:100,3", "powerlaw:100,2")
    assert [gm.as_graph(name).fingerprint[:8] for name in names] == [
        "256314ec",
        "1eb01053",
        "e34aea07",
        "69fc906f",
    ]


@pytest.mark.parametrize(
    ("source", "phrase"),
    [
        ("grid:10", "grid:100x100"),
        ("path:-3", "path:2000"),
        ("path:5,seed=1", "path:2000"),
        ("gnm:4,7", "only 6 edges"),
        ("regular:5,3", "even"),
        ("complete:1000000", "over the limit"),
        ("path:1000000000000", "over the limit"),
        ("grid:0x99999999999999999999", "over the limit"),
        ("gird:10x10", "neither a file nor a generator"),
    ],
)
def test_bad_specifications(source, phrase):
    assert_refused(source, phrase)
