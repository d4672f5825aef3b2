"""The steps of a replay: arrivals in a random order, or the lines of a file."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from ..graph import Graph, row_keys, weights_or_ones
from ..graph.hashing import Purpose, scramble
from ..sources.tables.event_list import read_event_list
from .changes import Changes
from .matcher import OnlineMatcher


@dataclass(frozen=True)
class Event:
    method: Callable[..., Changes]  # of OnlineMatcher
    arguments: tuple[Any, ...]
    place: str = ""

    def apply(self, matcher: OnlineMatcher) -> Changes:
        try:
            return self.method(matcher, *self.arguments)
        except InputError as error:
            raise InputError(f"{self.place}{error}") from None


def edge_arrivals(graph: Graph, seed: int) -> Iterator[Event]:
    order = np.argsort(scramble(row_keys(graph, graph.edges), seed, Purpose.ARRIVAL))
    for (u, v), weight in zip(
        graph.labels.rows(graph.edges[order]), weights_or_ones(graph)[order].tolist(), strict=True
    ):
        yield Event(OnlineMatcher.add_edge, (u, v, weight))


def vertex_arrivals(graph: Graph, seed: int) -> Iterator[Event]:
    """Each vertex comes with its edges to those already there."""
    times = scramble(graph.labels.keys, seed, Purpose.ARRIVAL)
    labels, earlier = list(graph.labels), times[graph.edges[:, 0]] < times[graph.edges[:, 1]]
    neighbours: list[dict[Any, float]] = [{} for _ in labels]
    ends = np.where(earlier[:, None], graph.edges, graph.edges[:, ::-1]).tolist()
    for (first, second), weight in zip(ends, weights_or_ones(graph).tolist(), strict=True):
        neighbours[second][labels[first]] = weight
    for vertex in np.argsort(times).tolist():
        yield Event(OnlineMatcher.add_vertex, (labels[vertex], neighbours[vertex]))


def read_events(path: str | os.PathLike[str], graph: Graph) -> list[Event]:
    methods: dict[tuple[bool, int], Callable[..., Changes]] = {
        (True, 1): OnlineMatcher.add_vertex,
        (True, 2): OnlineMatcher.add_edge,
        (False, 1): OnlineMatcher.remove_vertex,
        (False, 2): OnlineMatcher.remove_edge,
    }
    events = []
    for listed in read_event_list(path, graph):
        method = methods[listed.adds, len(listed.labels)]
        weight = [listed.weight] if method is OnlineMatcher.add_edge else []
        events.append(Event(method, (*listed.labels, *weight), f"{listed.place}: "))
    return events
