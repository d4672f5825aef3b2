import numpy as np
import pytest
from helpers import SPECIAL_GRAPHS, assert_equals_reference, edge_lists, seeds, tally_of
from hypothesis import given
from hypothesis import strategies as st

import gpu_match as gm
from cpu_reference import ranks
from gpu_match import _native, limits
from gpu_match.algorithms import Greedy
from gpu_match.backends.cpu import CpuEngine
from gpu_match.evaluate.deletions import choose_deletions

each_width = pytest.mark.parametrize("lanes", _native.vector_widths())
# With 0 bits all ranks tie, with 3 most do, and with 7 ties mix with ordinary steps.
each_tie_rate = pytest.mark.parametrize("rank_bits", [31, 7, 3, 0])


@each_width
@each_tie_rate
@given(edges=edge_lists(), seed=seeds, first=st.integers(0, 2**40), count=st.integers(1, 19))
def test_equals_the_reference(lanes, rank_bits, edges, seed, first, count):
    engine = CpuEngine(gm.as_graph(edges), Greedy(rank_bits=rank_bits), seed, 1, lanes)
    assert_equals_reference(engine, range(first, first + count))


@each_width
@pytest.mark.parametrize("graph", SPECIAL_GRAPHS)
@pytest.mark.parametrize("trials", [1, 3, 17, 67, 131])
def test_special_graphs_and_partly_filled_registers(lanes, graph, trials):
    assert_equals_reference(CpuEngine(gm.as_graph(graph), Greedy(), 1, 2, lanes), range(trials))


@each_width
@pytest.mark.parametrize(("rank_bits", "trials"), [(31, 64), (4, 64), (31, 30)])
def test_a_dense_graph_over_a_whole_block(lanes, rank_bits, trials):
    engine = CpuEngine(gm.as_graph("gnm:26,200"), Greedy(rank_bits=rank_bits), 2, 1, lanes)
    assert_equals_reference(engine, range(trials))


@each_width
@each_tie_rate
@pytest.mark.parametrize("graph", ["gnm:3000,9000", "powerlaw:2000,8", "complete:120"])
@pytest.mark.parametrize("delete", ["edges", "vertices"])
def test_queued_walks_equal_single_walks_when_the_queue_overflows(lanes, rank_bits, graph, delete):
    engine = CpuEngine(gm.as_graph(graph), Greedy(rank_bits=rank_bits), 3, 1, lanes)
    everything = choose_deletions(engine.graph, delete)
    listed = everything.subset(np.arange(len(everything)))
    assert tally_of(engine, range(70), everything, False) == tally_of(
        engine, range(70), listed, False
    )


def test_a_real_tie_at_a_hub_goes_to_the_lower_edge_key():
    salt = ranks.salt(0, 0, ranks.GREEDY_PURPOSE)
    leaves = {}
    for leaf in range(1, 10**6):
        if (rival := leaves.setdefault(ranks.rank(salt, ranks.edge_key(0, leaf)), leaf)) != leaf:
            break
    assert rival != leaf
    winner = min(rival, leaf, key=lambda vertex: ranks.edge_key(0, vertex))
    assert gm.match([(0, rival), (0, leaf)]).pairs == [(0, winner)]


def test_a_hub_of_degree_100_000():
    result = gm.sensitivity("star:100000", trials=20, verify=1)
    assert result.distribution.counts == {0: 20 * 99_999, 2: 20}


def test_a_containers_quota_limits_the_cores(tmp_path, monkeypatch):
    (tmp_path / "jobs/mine").mkdir(parents=True)
    (tmp_path / "membership").write_text("0::/jobs/mine\n")
    (tmp_path / "jobs/mine/cpu.max").write_text("max 100000\n")
    monkeypatch.setattr(limits, "_CGROUP", tmp_path)
    monkeypatch.setattr(limits, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(limits.os, "sched_getaffinity", lambda _: set(range(64)), raising=False)
    assert limits.usable_cores() == 64
    (tmp_path / "jobs/cpu.max").write_text("250000 100000\n")
    (tmp_path / "jobs/memory.max").write_text("12345\n")
    assert (limits.usable_cores(), limits.free_memory()) == (3, 12345)
