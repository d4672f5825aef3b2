from typing import Any, Unpack

import numpy as np

from ..api import match
from ..graph import Graph, find_edges, find_keys, find_rows
from ..options import Options
from ..results import Churn, GraphInfo, Matching, Turnover
from ..sources import as_graph


def churn(
    old: Any, new: Any, *, algorithm: Any = "greedy", seed: int = 0, **options: Unpack[Options]
) -> Churn:
    """The pairs that break and form between two versions of a graph, beside an exact re-solve.

    >>> churn([(1, 2), (3, 4)], [(1, 2), (3, 5)]).stable.formed
    [(3, 5)]
    """
    old, new = as_graph(old), as_graph(new)
    stable = _turnover(
        *(match(g, algorithm=algorithm, seed=seed, optimum=False, **options) for g in (old, new))
    )
    exact = _turnover(*(match(g, algorithm="maximum", optimum=False) for g in (old, new)))
    kept = int((find_edges(new, find_keys(new, old.labels.keys)[old.edges]) >= 0).sum())
    return Churn(
        old=GraphInfo.of(old),
        new=GraphInfo.of(new),
        seed=int(seed),
        edges_removed=old.edge_count - kept,
        edges_added=new.edge_count - kept,
        stable=stable,
        exact=exact,
        unavoidable=_count_missing(new, stable.broken),
    )


def _turnover(before: Matching, after: Matching) -> Turnover:
    old, new = ({(str(u), str(v)): (u, v) for u, v in side.pairs} for side in (before, after))
    broken = [pair for text, pair in old.items() if text not in new]
    formed = [pair for text, pair in new.items() if text not in old]
    return Turnover(before.title, before.size, after.size, broken, formed)


def _count_missing(graph: Graph, pairs: list[tuple[Any, ...]]) -> int:
    ends = find_rows(graph, pairs, 2)
    return int(np.count_nonzero(find_edges(graph, ends) < 0))
