"""OnlineMatcher and its changes, as Python objects."""

import copy
import gc
import json
import pickle
import tracemalloc
import weakref

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import gpu_match as gm
from gpu_match.algorithms import ALGORITHMS
from tests.support.helpers import spread_weights


class Logged(gm.OnlineMatcher):
    def __init__(self, *arguments, **keywords):
        self.log = []
        super().__init__(*arguments, **keywords)

    def add_edge(self, u, v, /, weight=1.0):
        self.log.append("add")
        return super().add_edge(u, v, weight)

    def remove_edge(self, u, v, /):
        self.log.append("remove")
        return super().remove_edge(u, v)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_subclass_has_its_methods_called(algorithm):
    matcher = Logged(algorithm=algorithm)
    assert matcher.add_edge(1, 2).gained == matcher.remove_edge(1, 2).lost == ((1, 2),)
    twin = copy.deepcopy(matcher)
    twin.add_edge(3, 4)
    assert (matcher.log, twin.log) == (["add", "remove"], ["add", "remove", "add"])


class Rider:
    def __str__(self):
        return "a rider"


@pytest.mark.parametrize("algorithm", ["greedy", "weight-classes", "maximum"])
def test_it_is_collected_though_a_label_refers_back_to_it(algorithm):
    matcher, rider = gm.OnlineMatcher(algorithm=algorithm), Rider()
    rider.matcher = matcher
    rider.changes = matcher.add_edges([(rider, 0), *((v, v + 1) for v in range(1, 99, 2))])
    alive = weakref.ref(matcher), weakref.ref(rider)
    del matcher, rider
    gc.collect()
    assert [reference() for reference in alive] == [None, None]


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda m: pickle.loads(pickle.dumps(m))]
)
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_copy_is_equal_and_goes_its_own_way(algorithm, duplicate):
    graph = spread_weights("gnm:40,70")
    matcher = gm.OnlineMatcher(graph, algorithm=algorithm, seed=3)
    twin, before = duplicate(matcher), set(matcher.pairs)
    assert (set(twin.pairs), twin.graph().fingerprint) == (before, graph.fingerprint)
    assert twin.weight == gm.match(graph, algorithm=algorithm, seed=3).weight
    pair = min(before)
    changes = twin.remove_edge(*pair)
    assert set(matcher.pairs) == before
    assert list(map(set, matcher.remove_edge(*pair))) == list(map(set, changes))


def test_batches_may_be_frames_or_graphs():
    frame = pd.DataFrame({"a": ["x", "y"], "b": ["y", "z"], "km": [1.0, 9.0], "fare": [9.0, 1.0]})
    matcher = gm.OnlineMatcher(algorithm="weight-classes")
    assert set(matcher.add_edges(frame, weight="km").gained[0]) == {"y", "z"}
    assert set(matcher.add_edges(frame, weight="fare").gained[0]) == {"x", "y"}
    matcher.remove_edges(frame[["a", "b"]][:1])
    matcher.add_edges(nx.Graph([(1, 2, {"weight": 4.0})]))
    assert matcher.weight == 5


def large_changes():
    return gm.OnlineMatcher().add_edges(np.arange(200).reshape(-1, 2))


@pytest.mark.parametrize(
    "use",
    [
        *(tuple, list, repr, hash, len, json.dumps, copy.copy, copy.deepcopy),
        lambda changes: (changes.gained, changes.lost, changes[0], changes[::-1], [*changes]),
        lambda changes: (changes._asdict(), changes._replace(lost=(1,)), changes.index(())),
        lambda changes: (changes + (1,), (1,) + changes, 2 * changes, changes * 2),  # noqa: RUF005
        lambda changes: (changes == large_changes(), changes != large_changes(), changes < ((),)),
        lambda changes: (isinstance(changes, gm.Changes), changes.gained in changes),
        lambda changes: pickle.loads(pickle.dumps(changes)),
    ],
)
def test_large_changes_act_as_the_named_tuple(use):
    plain = gm.Changes(tuple((v, v + 1) for v in range(0, 200, 2)), ())
    assert use(large_changes()) == use(plain)


def test_large_changes_are_made_when_read_and_outlive_their_vertices():
    matcher, rows = gm.OnlineMatcher(), np.arange(20_000).reshape(-1, 2)
    matcher.add_edges(rows)
    tracemalloc.start()
    changes = matcher.remove_edges(rows)
    unread = tracemalloc.get_traced_memory()[0]
    for vertex in range(100):
        matcher.remove_vertex(vertex)
    matcher.add_edges([(f"new {v}", v) for v in range(100)])
    assert sorted(changes.lost) == list(map(tuple, rows.tolist()))
    assert tracemalloc.get_traced_memory()[0] > 3 * unread
    tracemalloc.stop()
