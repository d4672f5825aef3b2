import pytest

import gpu_match as gm
from tests.support.helpers import assert_refused, edges_of, unordered, weights_of

PATH = unordered([("1", "2"), ("2", "4")])


@pytest.mark.parametrize(
    "content",
    [
        "4 2\n2\n1 4\n\n2\n",
        "% note\n4 2 000\r\n 2 \r\n% note\r\n1\t4\r\n\r\n2\r\n\r\n",
        "4 2 10\n9 2\n9 1 4\n9\n9 2",
        "4 2 110 2\n1 8 9 2\n1 8 9 1 4\n1 8 9\n1 8 9 2\n",
    ],
)
@pytest.mark.parametrize("name", ["g.graph", "g.txt"])
def test_format_codes_and_isolated_vertices(write, content, name):
    graph = gm.read_graph(write(content, name))
    assert (list(graph.labels), edges_of(graph), graph.weights) == (list("1234"), PATH, None)
    assert graph.origin.reversed_rows == graph.origin.repeated_rows == 0


def test_edge_weights(write):
    graph = gm.read_graph(write("3 2 11\n7 2 5\n7 1 5 3 0.5\n7 2 0.5\n", "g.graph"))
    assert weights_of(graph) == {frozenset("12"): 5, frozenset("23"): 0.5}


def test_trimmed_blank_lines_at_the_end_are_still_vertices(write):
    assert gm.read_graph(write("4 1\n2\n1", "g.graph")).vertex_count == 4


def test_a_file_that_is_valid_both_ways_needs_the_flag(write):
    path = write("4 4\n2 4\n1 3\n2 4\n1 3\n")
    assert_refused(path, "--format")
    assert [gm.read_graph(path, format=name).edge_count for name in ("metis", "edgelist")] == [4, 2]


@pytest.mark.parametrize(
    ("content", "phrases"),
    [
        ("a b\n", ["line 1", "not a METIS header"]),
        ("3 2\n2\n1 3\n", ["line 3", "ends after 2"]),
        ("2 1\n2\n1\n1\n", ["line 4", "declares 2 vertices"]),
        ("2 5\n2\n1\n", ["line 1", "5 edges"]),
        ("2 1\n2\n3\n", ["line 3", "3 is not a vertex"]),
        ("2 1\n0\n1\n", ["line 2", "0 is not a vertex"]),
        ("2 1\n% c\n2\nx\n", ["line 4", "'x'"]),
        ("3 1\n2\n3\n\n", ["line 2", "does not list"]),
        ("2 1 1\n2 5\n1\n", ["line 3", "edge weights"]),
        ("2 1 1\n2 5\n1 6\n", ["line 3", "different weights"]),
        ("1000000000000 1\n", ["line 1", "over the limit"]),
    ],
)
def test_bad_files(write, content, phrases):
    assert_refused(write(content, "g.graph"), *phrases)
