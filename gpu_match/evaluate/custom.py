"""What can be learnt about a user's own algorithm before a job starts."""

import time
from functools import cached_property

import numpy as np

from ..algorithms.custom import Custom
from ..backends.protocol import Engine
from ..errors import warn
from ..graph import DeletionKind, Graph, find_rows, without_edge, without_vertex
from ..trials.deletions import Deletions
from ..trials.tally import CHANGES, Tally
from .metrics import Metric
from .ranking import highest
from .recount import recount

_SLOW_SECONDS = 120
_PROBED_DELETIONS = 4
_MOST_RECOUNTED = 64


def ignores_its_seed(graph: Graph, custom: Custom, seed: int, kind: DeletionKind) -> bool:
    """Whether several seeds give one answer, on the graph and after each of a few deletions.

    A deletion can bring out ties that the whole graph does not have. Small graphs have few possible
    answers, so they get more seeds.
    """
    trials = range(min(max(20_000 // (graph.edge_count + 1), 3), 24))

    def is_steady(version: Graph) -> bool:
        first = custom.answer(version, seed, 0)
        return all(custom.answer(version, seed, trial) == first for trial in trials[1:])

    if not is_steady(graph):
        return False
    pairs = np.unique(find_rows(graph, list(custom.answer(graph, seed, 0)), 2), axis=0)
    probed = pairs[:: len(pairs) // _PROBED_DELETIONS or 1][:_PROBED_DELETIONS]
    if kind is DeletionKind.EDGES:
        return all(is_steady(without_edge(graph, u, v)) for u, v in probed)
    return all(is_steady(without_vertex(graph, u)) for u, _ in probed)


def fault_in_saved_work(
    engine: Engine, metric: Metric, deletions: Deletions, saved: Tally, rows: int
) -> str:
    """A name cannot tell partials or lambdas apart, so part of the saved work is done again.

    `rows` is how many of the deletions have been saved. Half of those chosen changed the most.
    """
    half = min(max(rows // 16, 2), _MOST_RECOUNTED // 2, rows)
    changes = highest(saved.sums[:rows, CHANGES], half) if rows else np.arange(0)
    positions = np.union1d(changes, np.linspace(0, rows - 1, half).astype(np.intp))
    return recount(engine, metric, deletions, saved, positions, max(saved.trials, 1))


class Stopwatch:
    """The clock decides only whether to warn, and never what is run."""

    def __init__(self, graph: Graph, custom: Custom, seed: int) -> None:
        self._job, self._has_warned = (graph, custom, seed), False

    def warn_if_slow(self, calls: float, or_up_to: float | None = None) -> None:
        # A first call may have had imports to wait for.
        if self._has_warned or calls * self._first_call < _SLOW_SECONDS:
            return
        seconds = min(self._first_call, self._time_a_call())
        if calls * seconds < _SLOW_SECONDS:
            return
        estimate = f"about {_roughly(calls * seconds)}"
        if or_up_to:
            estimate += (
                f" if it ignores its seed, and {_roughly(or_up_to * seconds)} if it does not"
            )
        warn(
            f"{self._job[1].title} takes {_roughly(seconds)} a call, so this job will take"
            f" {estimate}; to shorten it, lower --trials or --sample"
        )
        self._has_warned = True

    @cached_property
    def _first_call(self) -> float:
        return self._time_a_call()

    def _time_a_call(self) -> float:
        graph, custom, seed = self._job
        started = time.perf_counter()
        custom.answer(graph, seed, 0)
        return time.perf_counter() - started


def _roughly(seconds: float) -> str:
    units = {"days": 86_400, "hours": 3600, "min": 60, "s": 1, "ms": 0.001}
    unit = next((name for name, length in units.items() if seconds >= 2 * length), "ms")
    return f"{float(f'{seconds / units[unit]:.2g}'):,g} {unit}"
