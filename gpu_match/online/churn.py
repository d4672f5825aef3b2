from __future__ import annotations

from contextlib import suppress
from typing import Any, Unpack

import numpy as np

from ..algorithms import choose_algorithm
from ..algorithms.maximum import Maximum
from ..algorithms.maximum_weight import KeepsPairs, MaximumWeight
from ..api.matching import matching_from, one_matching
from ..api.options import AlgorithmLike, check_direction, choose_resources
from ..backends import Resources
from ..errors import TooMuchWorkError
from ..evaluate.keeping import keeps_pairs
from ..evaluate.optimum import as_best_weight, is_wanted
from ..graph import Graph, find_edges, find_keys, find_rows, has_usable_weights
from ..names import BackendName, ScheduleName
from ..results import Churn, GraphInfo, Matching, Turnover
from ..sources import GraphLike, ReadKeywords, as_graph
from ..sources.tables.previous import Previous


def churn(
    old: GraphLike,
    new: GraphLike,
    *,
    algorithm: AlgorithmLike | None = None,
    seed: int = 0,
    change_cost: float | None = None,
    epsilon: float | None = None,
    phases: int | None = None,
    rounds: int | None = None,
    schedule: ScheduleName | None = None,
    alpha: float | None = None,
    minimize: bool = False,
    backend: BackendName = "auto",
    threads: int | None = None,
    device: int | None = None,
    memory: int | str | None = None,
    **reading: Unpack[ReadKeywords],
) -> Churn:
    """The pairs that break and form between two versions of a graph, beside an exact re-solve.

    Args:
        old, new: The graph before and after, each as anything that `as_graph` takes.
        change_cost: What a change costs the optimum that keeps its pairs. By default, nothing.
        algorithm, seed, epsilon, phases, rounds, schedule, alpha, minimize: As for `match`.
        backend, threads, device, memory: Where to run it, as for `match`.
        **reading: Any option of `read_graph`, such as `weight` or `bipartite`.

    Returns:
        The `broken` and `formed` pairs, under the algorithm (`stable`) and under the optimum,
        solved afresh (`exact`, `best_weight`) or with its pairs kept (`keeps_pairs`).

    Raises:
        InputError: The graph or an option cannot be used, or the job is past a limit.
        BackendError: The backend that was asked for cannot run.

    >>> churn([(1, 2), (3, 4)], [(1, 2), (3, 5)]).stable.formed
    [(3, 5)]
    """
    chosen = choose_algorithm(algorithm, epsilon, phases, rounds, schedule, alpha, minimize)
    resources = choose_resources(backend, threads, device, memory)
    old, new = as_graph(old, **reading), as_graph(new, **reading)
    stable = _turnover(*(one_matching(g, chosen, seed, resources) for g in (old, new)))
    check_direction(new, chosen)
    by_size = [one_matching(g, Maximum(), 0, Resources()) for g in (old, new)]
    optima = _optima(
        old, new, by_size[0], keeps_pairs(change_cost, minimize), seed, change_cost is not None
    )
    kept = int((find_edges(new, find_keys(new, old.labels.keys)[old.edges]) >= 0).sum())
    return Churn(
        old=GraphInfo.of(old),
        new=GraphInfo.of(new),
        seed=int(seed),
        edges_removed=old.edge_count - kept,
        edges_added=new.edge_count - kept,
        stable=stable,
        exact=_turnover(*by_size),
        **optima,
        unavoidable=_count_missing(new, stable.broken),
    )


def _optima(
    old: Graph, new: Graph, largest: Matching, keeping: KeepsPairs, seed: int, is_asked: bool
) -> dict[str, Any]:
    """The fields of Churn that need the weighted solver. Unless asked, only the quick ones."""
    found: dict[str, Any] = {}
    are_usable = all(g.weights is None or has_usable_weights(g) for g in (old, new))
    if not (is_asked or (are_usable and is_wanted(old, None) and is_wanted(new, None))):
        return found
    with suppress(TooMuchWorkError):
        before = largest
        if old.weights is not None or new.weights is not None:
            afresh = MaximumWeight(minimize=keeping.minimize, step_limit=keeping.step_limit)
            before, after = (one_matching(g, afresh, seed, Resources()) for g in (old, new))
            found = {
                "best_weight": _turnover(before, after),
                **as_best_weight(after.weight, keeping.minimize),
            }
        after = matching_from(_still_there(before, new), new, keeping, seed, Resources())
        found["keeps_pairs"] = _turnover(before, after)
    return found


def _still_there(before: Matching, graph: Graph) -> Previous:
    ends = find_rows(graph, before.pairs, 2)
    return Previous(ends[find_edges(graph, ends) >= 0].astype(np.int32), [])


def _turnover(before: Matching, after: Matching) -> Turnover:
    old, new = ({(str(u), str(v)): (u, v) for u, v in side.pairs} for side in (before, after))
    broken = [pair for text, pair in old.items() if text not in new]
    formed = [pair for text, pair in new.items() if text not in old]
    return Turnover(
        after.title,
        before.size,
        after.size,
        broken,
        formed,
        after.weight if after.graph.weighted else None,
        after.depends_on_history,
    )


def _count_missing(graph: Graph, pairs: list[tuple[Any, ...]]) -> int:
    ends = find_rows(graph, pairs, 2)
    return int(np.count_nonzero(find_edges(graph, ends) < 0))
