import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import gpu_match as gm
from cpu_reference import ranks
from gpu_match.graph.hashing import Purpose, mix, stream
from tests.support.helpers import labels


def test_golden_vectors():
    """These fix every user's matching. If this fails, undo the change; never update the values."""
    assert ranks.mix(0) == 0xE220A8397B1DCDAF  # SplitMix64's published first output
    keys = [ranks.vertex_key(label) for label in ("007", "ann", "Zoë and a longer name", 2**63, -1)]
    assert keys == [
        0xE5EEE863D8B86B92,
        0xB81D69E38085E6A3,
        0xDDE02BE1E6EF21A4,
        0xC8A9C1E34FE13181,
        0xF4C1FA6900B10087,
    ]
    assert ranks.edge_key(1, 2) == 0x4AA5A051CE0E2AF6
    found = [
        ranks.rank(ranks.salt(seed, trial, ranks.GREEDY_PURPOSE), ranks.edge_key(1, 2))
        for seed, trial in ((0, 0), (0, 1), (1, 0), (2**64 - 1, 2**40))
    ]
    assert found == [0xF47D6FB4, 0x217BD060, 0x46FCC608, 0x64AA8242]
    assert gm.match("grid:4x4", seed=7).pairs == [
        (0, 1),
        (2, 3),
        (4, 5),
        (6, 7),
        (8, 9),
        (10, 14),
        (11, 15),
        (12, 13),
    ]


def test_golden_weighted_and_deterministic_matchings():
    rows = [(u, v, 1 + u * v % 30) for u, v in gm.as_graph("gnm:300,700").edge_labels()]
    for name, digest in {
        "coloring": 752872078,
        "weight-classes": 597539768,
        "weight-thresholds": 831605290,
    }.items():
        assert hash(tuple(gm.match(rows, algorithm=name, seed=3).pairs)) % 10**9 == digest


@given(st.lists(labels | st.from_regex(r"[-+0]?[0-9]{1,21}", fullmatch=True), unique_by=str))
def test_keys_equal_the_references(names):
    graph = gm.as_graph([(name, name) for name in names])
    assert graph.labels.keys.tolist() == [ranks.vertex_key(name) for name in graph.labels]


def test_only_canonical_decimals_are_their_own_keys():
    assert [ranks.vertex_key(text) for text in ("0", "7", str(2**63 - 1))] == [0, 7, 2**63 - 1]
    for text in ("07", "+7", "7.0", " 7", "-0", "", "\u0667", str(2**63)):
        assert ranks.vertex_key(text) >= 2**63


def test_every_bit_of_the_key_moves_the_rank():
    key = ranks.edge_key(3, 4)
    for bit in range(64):
        salts = [ranks.salt(0, trial, 1) for trial in range(200)]
        lower = sum(ranks.rank(salt, key ^ 1 << bit) < ranks.rank(salt, key) for salt in salts)
        assert 60 < lower < 140


def many_ranks(seeds, trials, edges):
    """The reference's own function, on arrays: shape (runs, edges)."""
    salts = mix(mix(mix(seeds) ^ np.uint64(Purpose.GREEDY)) ^ np.asarray(trials, np.uint64))
    return np.column_stack([ranks.rank(salts, ranks.edge_key(u, v)) for u, v in edges])


def order_p_value(table):
    orders = np.argsort(table, axis=1) @ table.shape[1] ** np.arange(table.shape[1])
    counts = np.unique(orders, return_counts=True)[1]
    assert len(counts) == math.factorial(table.shape[1])
    return stats.chisquare(counts).pvalue


SHAPES = {
    "path": lambda v: [(v + i, v + i + 1) for i in range(5)],
    "star": lambda v: [(v, v + i + 1) for i in range(5)],
    "square": lambda v: [(v + i, v + (i + 1) % 4) for i in range(4)],
    "high bits": lambda v: [(v, (i + 1) << 32) for i in range(4)],
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("vary", ["trials", "seeds"])
def test_orders_are_uniform(shape, vary):
    runs = np.arange(100_000)
    seeds, trials = (0, runs) if vary == "trials" else (runs, 0)
    p_values = [order_p_value(many_ranks(seeds, trials, SHAPES[shape](v))) for v in range(20)]
    assert min(p_values) > 1e-5
    assert stats.kstest(p_values, "uniform").pvalue > 1e-3


def test_orders_are_uniform_along_a_path_within_one_trial():
    vertices = mix(np.arange(500_001))
    keys = mix(vertices[:-1] + vertices[1:]).reshape(-1, 5)
    assert all(order_p_value(ranks.rank(ranks.salt(0, t, 1), keys)) > 1e-4 for t in range(8))


def test_consecutive_trials_and_seeds_are_independent():
    runs = np.arange(500_000)
    for table in (many_ranks(0, runs, [(0, 1)]), many_ranks(runs, 0, [(0, 1)])):
        assert order_p_value(table.reshape(-1, 5)) > 1e-3


def test_numpy_hash_equals_the_references():
    assert int(mix(stream(5, Purpose.GREEDY) ^ 9)[0]) == ranks.salt(5, 9, ranks.GREEDY_PURPOSE)
