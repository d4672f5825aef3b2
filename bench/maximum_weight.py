"""The exact weighted optimum, on one thread, against other exact solvers and against itself."""

import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial

import numpy as np

import gpu_match as gm
from gpu_match.algorithms.maximum_weight import MaximumWeight

from .greedy import MILLION_EDGES
from .harness import Figure, graph, in_turns, milliseconds, ratio, run_python, seconds
from .lemon import lemon
from .near_maximum import FACEBOOK, WING
from .repair import per_matched_edge

_REAL = ("rome99.gr", "soc-sign-bitcoinotc.csv.gz")
_LARGE_SOLVE = f"""
import dataclasses, signal, numpy, gpu_match
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts without it
graph = gpu_match.as_graph({MILLION_EDGES!r})
weights = numpy.random.default_rng(0).random(graph.edge_count)
print(flush=True)
gpu_match.match(dataclasses.replace(graph, weights=weights), algorithm="maximum-weight")
"""

_Solve = Callable[[], tuple[float, float]]  # gives the weight and the seconds


@cache
def _weighted(name: str) -> gm.Graph:
    if name in _REAL:
        return graph(name)
    weights = np.random.default_rng(0).integers(1, 10**6, graph(name).edge_count)
    return replace(graph(name), weights=weights.astype(float))


def _timed(solve: Callable[[], float]) -> tuple[float, float]:
    started = time.perf_counter()
    return solve(), time.perf_counter() - started


def _ours(loaded: gm.Graph, minimize: bool = False) -> tuple[float, float]:
    match = partial(gm.match, algorithm="maximum-weight", optimum=False, threads=1)
    return _timed(lambda: match(loaded, minimize=minimize).weight)


def _against(
    title: str, ours: _Solve, theirs: _Solve, rounds: int, at_most: float | None = None
) -> Figure:
    weights = set()

    def timer(solve: _Solve) -> float:
        weight, taken = solve()
        weights.add(weight)
        return taken

    times = in_turns(partial(timer, ours), partial(timer, theirs), rounds=rounds)
    if len(weights) > 1:
        raise AssertionError(f"{title}: the weights differ, {weights}")
    name = f"Time of maximum-weight over {title}"
    return Figure(name, ratio(*times), at_most=at_most, detail=milliseconds(*times))


def _rows(loaded: gm.Graph) -> list[tuple[int, int, int]]:
    assert loaded.weights is not None
    return list(map(tuple, np.column_stack([loaded.edges, loaded.weights]).astype(int).tolist()))


def _networkx(loaded: gm.Graph) -> tuple[float, float]:
    import networkx

    peer = networkx.Graph()
    peer.add_weighted_edges_from(_rows(loaded))
    return _timed(lambda: sum(peer[u][v]["weight"] for u, v in networkx.max_weight_matching(peer)))


def _rustworkx(loaded: gm.Graph) -> tuple[float, float]:
    import rustworkx

    peer = rustworkx.PyGraph()
    peer.extend_from_weighted_edge_list(_rows(loaded))
    solve = partial(rustworkx.max_weight_matching, peer, weight_fn=int)
    return _timed(lambda: sum(peer.get_edge_data(u, v) for u, v in solve()))


def _dense_table() -> Figure:
    from scipy.optimize import linear_sum_assignment

    costs = np.random.default_rng(0).integers(1, 10**6, (1000, 1000))
    rows, columns = np.indices(costs.shape).reshape(2, -1)
    table = gm.as_graph(np.column_stack([rows, columns + 1000, costs.ravel()]))
    return _against(
        "SciPy's, the least cost in a full 1,000 × 1,000 table",
        partial(_ours, table, minimize=True),
        partial(_timed, lambda: costs[linear_sum_assignment(costs)].sum()),
        rounds=3,
    )


def _seconds_to_stop() -> float:
    command = [sys.executable, "-c", _LARGE_SOLVE]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout
        process.stdout.readline()
        time.sleep(0.7)
        process.send_signal(signal.SIGINT)
        taken = seconds(process.wait)
    if process.returncode == 0:
        raise AssertionError("the solve ended before it was interrupted")
    return taken


def figures() -> Iterator[Figure]:
    for name in (*_REAL, FACEBOOK, WING, MILLION_EDGES):
        ours, theirs = partial(_ours, _weighted(name)), partial(lemon, _weighted(name), True)
        yield _against(f"LEMON's, {name}", ours, theirs, 3 if name == MILLION_EDGES else 9, 1.5)
    for name in _REAL:
        ours = partial(_ours, graph(name))
        yield _against(f"rustworkx's, {name}", ours, partial(_rustworkx, graph(name)), rounds=3)
        yield _against(f"NetworkX's, {name}", ours, partial(_networkx, graph(name)), rounds=1)
    yield _dense_table()
    for name in _REAL:
        timer = partial(per_matched_edge, graph(name), MaximumWeight())
        fresh, local = in_turns(partial(timer, 100, 0), partial(timer, 10**6, None))
        title, detail = f"A sweep against solving afresh, {name}", milliseconds(local, fresh)
        yield Figure(title, ratio(fresh, local), at_least=30, detail=detail)
    peak = run_python(_LARGE_SOLVE)[1]
    yield Figure("Peak memory of maximum-weight, 10^6 edges", peak / 1e9, " GB", at_most=1)
    yield Figure(
        "Ctrl-C in that solve, until the process ends", _seconds_to_stop(), " s", at_most=1
    )
