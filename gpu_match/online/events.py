"""The steps of a replay: arrivals in a random order, or the lines of a file."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError, quoted
from ..graph import Graph, row_keys, weights_or_ones
from ..graph.hashing import Purpose, scramble
from ..sources.tables.cells import Dialect, parse_number
from ..sources.tables.layout import find_delimiter
from ..sources.text import load_text
from .changes import Changes
from .matcher import OnlineMatcher

_ADDS = {"+": True, "add": True, "-": False, "remove": False, "delete": False}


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


def read_events(path: str | os.PathLike[str]) -> list[Event]:
    """Lines of `+ u v [weight]`, `- u v`, `+ u` or `- u`. `add` and `remove` work too."""
    text = load_text(path)
    content = text.data.decode()
    dialect = Dialect(
        find_delimiter([line for line in content[: 1 << 16].split("\n") if line.strip()])
    )
    events = []
    for place, (line, cells) in enumerate(dialect.rows(text, content, 1)):
        while not cells[-1]:
            cells.pop()
        adds, labels = _ADDS.get(cells[0].lower()), cells[1:3]
        if place == 0 and cells[0].lower() in ("op", "operation", "action", "event", "change"):
            continue
        weight = _weight(cells[3], dialect) if cells[3:] else 1.0
        if adds is None or not labels or not all(labels) or cells[4:] or weight is None:
            row = quoted(dialect.delimiter.join(cells))
            raise text.error(line, f"{row} is not one of + u v [weight], - u v, + u and - u")
        methods: tuple[Callable[..., Changes], ...] = (
            (OnlineMatcher.add_vertex, OnlineMatcher.add_edge)
            if adds
            else (OnlineMatcher.remove_vertex, OnlineMatcher.remove_edge)
        )
        arguments = (*labels, weight) if adds and len(labels) == 2 else tuple(labels)
        events.append(Event(methods[len(labels) - 1], arguments, f"{text.name}, line {line}: "))
    return events


def _weight(cell: str, dialect: Dialect) -> float | None:
    readings = (parse_number(cell, mark) for mark in (",." if dialect.delimiter == ";" else ".,"))
    return next((weight for weight in readings if weight is not None), None)
