"""A matching as a table that joins back to its input."""

from typing import Any

import numpy as np

from ..errors import InputError
from ..graph import find_edges
from ..graph.sides import as_given, own_labels, second_side
from ..results import Matching

_USUAL_NAMES = "source", "target", "weight"


def pairs_by_side(matching: Matching) -> list[tuple[Any, ...]]:
    """Its pairs. If the input had two sides, the first side's vertex comes first in each."""
    if matching._source is None or second_side(matching._source[0]) is None:
        return matching.pairs
    graph, ends = matching._source
    return graph.labels.rows(as_given(graph, ends))


def columns_of(matching: Matching, unmatched: bool) -> dict[str, Any]:
    """Two lists of labels, with None for no partner, and an array of any weights."""
    if matching._source is None:
        raise InputError("JSON does not hold the graph's columns; save the table with --table")
    graph, ends = matching._source
    given = as_given(graph, ends)
    sources, targets = (own_labels(graph, column) for column in given.T)
    free = np.setdiff1d(np.arange(graph.vertex_count), ends) if unmatched else np.arange(0)
    is_second = second_side(graph) if unmatched else None
    for vertex, label in zip(free.tolist(), own_labels(graph, free), strict=True):
        goes_second = is_second is not None and is_second[vertex]
        sources.append(None if goes_second else label)
        targets.append(label if goes_second else None)
    names = [own or usual for own, usual in zip(graph.origin.columns, _USUAL_NAMES, strict=True)]
    source, target, weight = names if len(set(names)) == 3 else _USUAL_NAMES
    columns: dict[str, Any] = {source: sources, target: targets}
    if graph.weights is not None:
        columns[weight] = np.append(
            graph.weights[find_edges(graph, ends)], np.full(len(free), np.nan)
        )
    return columns


def frame_of(matching: Matching, unmatched: bool) -> Any:
    try:
        import pandas
    except ImportError:
        raise InputError("to_frame needs pandas; install it, or use save_table") from None

    def series(values: Any) -> Any:
        if not (isinstance(values, list) and None in values):
            return pandas.Series(values)
        # Or pandas would turn whole numbers into floats.
        return pandas.Series(values, dtype=object).convert_dtypes()

    return pandas.DataFrame({k: series(v) for k, v in columns_of(matching, unmatched).items()})
