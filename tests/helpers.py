from itertools import combinations

import numpy as np
from hypothesis import strategies as st

import gpu_match as gm
from gpu_match.backends.reference import ReferenceEngine
from gpu_match.evaluate.deletions import choose_deletions
from gpu_match.evaluate.tally import Tally

SPECIAL_GRAPHS = ["path:0", "path:1", "path:2", "star:9", "complete:3", "complete:9", "cycle:7"]

seeds = st.integers(0, 2**64 - 1)
labels = st.integers(-3, 2**64) | st.text(max_size=10)


@st.composite
def edge_lists(draw, max_vertices=11):
    """Sparse to complete, with labels of every kind."""
    names = draw(st.lists(labels, min_size=2, max_size=max_vertices, unique_by=str))
    density = draw(st.sampled_from([0.2, 0.4, 0.7, 1]))
    random = draw(st.randoms(use_true_random=True))
    return [pair for pair in combinations(names, 2) if random.random() < density]


def unordered(pairs):
    return {frozenset(pair) for pair in pairs}


def edges_of(graph):
    return unordered(graph.labels.rows(graph.edges))


def weights_of(graph):
    rows = graph.labels.rows(graph.edges)
    return dict(zip(map(frozenset, rows), graph.weights.tolist(), strict=True))


def without_timing(result):
    varying = ("seconds", "hardware", "backend", "verified", "verified_by", "provenance")
    return {key: value for key, value in result.to_dict().items() if key not in varying}


class Rows(list):
    """A listener that keeps every changed edge."""

    def add(self, trials, rows):
        self += [(trials[trial], *rest) for trial, *rest in rows.tolist()]

    def fresh(self):
        return Rows()

    merge = list.extend


def tally_of(engine, trials, deletions, traced=True):
    """The sums, and the edges that each deletion changes in each trial."""
    tally = Tally.empty(len(deletions), engine.algorithm.stages, trials, [Rows()] * traced)
    engine.tally(trials, deletions, tally)
    return vars(tally) | {
        "sums": tally.sums.tolist(),
        "listeners": list(map(sorted, tally.listeners)),
    }


def assert_equals_reference(engine, trials):
    reference = ReferenceEngine(engine.graph, engine.algorithm, engine.seed)
    np.testing.assert_array_equal(engine.mates(trials), reference.mates(trials))
    for kind in ("edges", "vertices"):
        everything = choose_deletions(engine.graph, kind)
        expected = tally_of(reference, trials, everything)
        assert tally_of(engine, trials, everything) == expected
        assert tally_of(engine, trials, everything.subset(np.arange(len(everything)))) == expected


def assert_refused(path, *phrases, **options):
    try:
        graph = gm.read_graph(path, **options)
    except gm.InputError as error:
        message = str(error)
    else:
        raise AssertionError(f"read as {graph}")
    assert "\n" not in message
    for phrase in phrases:
        assert phrase in message
