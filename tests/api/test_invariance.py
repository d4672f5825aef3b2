"""One seed gives one answer."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpu_match as gm
from tests.support.helpers import edge_lists, seeds, unordered, without_timing


@given(edges=edge_lists(), seed=seeds, random=st.randoms(use_true_random=True))
def test_row_and_column_order_change_nothing(edges, seed, random):
    shuffled = [edge[:: random.choice([1, -1])] for edge in random.sample(edges, len(edges))]
    assert gm.match(shuffled, seed=seed).pairs == gm.match(edges, seed=seed).pairs
    first, second = (
        gm.sensitivity(rows, trials=9, seed=seed, sample=5) for rows in (edges, shuffled)
    )
    assert without_timing(first) == without_timing(second)
    assert first.table.deleted == second.table.deleted


@given(edges=edge_lists(), extra=edge_lists(), seed=seeds)
def test_a_separate_component_leaves_each_pair_in_place(edges, extra, seed):
    extra = [(f"elsewhere, {u}!", f"elsewhere, {v}!") for u, v in extra]
    apart = gm.match(edges, seed=seed).pairs + gm.match(extra, seed=seed).pairs
    assert unordered(gm.match(extra + edges, seed=seed).pairs) == unordered(apart)


@pytest.mark.parametrize("delete", ["edges", "vertices"])
def test_thread_count_changes_nothing(delete):
    graph = gm.as_graph("powerlaw:3000,4")
    one, *others = (gm.sensitivity(graph, delete=delete, trials=301, threads=n) for n in (1, 2, 7))
    for other in others:
        assert without_timing(other) == without_timing(one)
        np.testing.assert_array_equal(other.table.standard_error, one.table.standard_error)
    batches = [gm.match_batch(graph, trials=301, threads=count) for count in (1, 5)]
    np.testing.assert_array_equal(*batches)


@pytest.mark.parametrize("delete", ["edges", "vertices"])
def test_the_reference_backend_gives_the_same_result(delete):
    runs = (
        gm.sensitivity("gnm:20,40", delete=delete, trials=21, backend=b)
        for b in ("cpu", "reference")
    )
    assert without_timing(next(runs)) == without_timing(next(runs))


def test_numbers_and_their_text_match_alike(write):
    graph = gm.as_graph("gnm:200,600")
    from_file = gm.match(write("".join(f"{u} {v}\n" for u, v in graph.edges.tolist())))
    assert from_file.pairs == [(str(u), str(v)) for u, v in gm.match(graph.edges).pairs]


def test_match_is_trial_zero_and_seeds_differ():
    mates = gm.match_batch("grid:20x20", trials=3, seed=5)
    assert gm.match("grid:20x20", seed=5).pairs == [(u, v) for u, v in enumerate(mates[0]) if u < v]
    assert gm.match("grid:20x20", seed=6).pairs != gm.match("grid:20x20", seed=5).pairs
    assert (mates[0] != mates[1]).any()
