from __future__ import annotations

from typing import Any, Unpack

import numpy as np

from ..algorithms import choose_algorithm
from ..algorithms.maximum import Maximum
from ..api.matching import one_matching
from ..api.options import AlgorithmLike, choose_resources
from ..backends import Resources
from ..graph import Graph, find_edges, find_keys, find_rows
from ..names import BackendName, ScheduleName
from ..results import Churn, GraphInfo, Matching, Turnover
from ..sources import GraphLike, ReadKeywords, as_graph


def churn(
    old: GraphLike,
    new: GraphLike,
    *,
    algorithm: AlgorithmLike = "greedy",
    seed: int = 0,
    epsilon: float | None = None,
    phases: int | None = None,
    rounds: int | None = None,
    schedule: ScheduleName | None = None,
    alpha: float | None = None,
    backend: BackendName = "auto",
    threads: int | None = None,
    device: int | None = None,
    memory: int | str | None = None,
    **reading: Unpack[ReadKeywords],
) -> Churn:
    """The pairs that break and form between two versions of a graph, beside an exact re-solve.

    Args:
        old, new: The graph before and after, each as anything that `as_graph` takes.
        algorithm, seed, epsilon, phases, rounds, schedule, alpha: What to run, as for `match`.
        backend, threads, device, memory: Where to run it, as for `match`.
        **reading: Any option of `read_graph`, such as `weight` or `bipartite`.

    Returns:
        The `broken` and `formed` pairs, under the algorithm (`stable`) and re-solved (`exact`).

    Raises:
        InputError: The graph or an option cannot be used, or the job is past a limit.
        BackendError: The backend that was asked for cannot run.

    >>> churn([(1, 2), (3, 4)], [(1, 2), (3, 5)]).stable.formed
    [(3, 5)]
    """
    chosen = choose_algorithm(
        algorithm, epsilon=epsilon, phases=phases, rounds=rounds, schedule=schedule, alpha=alpha
    )
    resources = choose_resources(backend, threads, device, memory)
    old, new = as_graph(old, **reading), as_graph(new, **reading)
    stable = _turnover(*(one_matching(g, chosen, seed, resources) for g in (old, new)))
    exact = _turnover(*(one_matching(g, Maximum(), 0, Resources()) for g in (old, new)))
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
