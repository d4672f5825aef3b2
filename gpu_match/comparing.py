"""One table across algorithms: how near the optimum, how stable, and how fast."""

import re
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Unpack

from .algorithms import Algorithm, choose_algorithm
from .backends import Resources, open_engine
from .errors import InputError, TooMuchWorkError, whole_number
from .evaluate.budget import DEFAULT_STEPS, plan_job
from .evaluate.deletions import choose_deletions
from .evaluate.measure import measure
from .evaluate.metrics import choose_metric
from .evaluate.optimum import maximum_size
from .evaluate.progress import Progress, renamed
from .evaluate.runner import Runner
from .graph import Graph
from .limits import MAX_SEED
from .options import Options, split_options
from .results import Comparison, Contender, GraphInfo
from .sources import as_graph

_USUAL = (
    "greedy",
    "short-paths:1",
    "short-paths:2",
    "short-paths:3",
    "layered:1",
    "layered:2",
    "coloring",
    "maximum",
)
_WEIGHTED = ("weight-classes", "weight-thresholds")
_STEPS_EACH = DEFAULT_STEPS / 8


def compare(
    graph: Any,
    *,
    algorithms: Sequence[Any] | str | None = None,
    delete: str = "edges",
    metric: str = "count",
    trials: int | None = None,
    seed: int = 0,
    sample: int | str | None = None,
    progress: Progress | None = None,
    on_row: Callable[[Comparison], None] | None = None,
    **options: Unpack[Options],
) -> Comparison:
    """Measure several algorithms on one graph, each within a few seconds by default.

    Args:
        algorithms: Names or callables. `short-paths:3` gives a number of phases.
        on_row: Called with the comparison so far as each algorithm finishes, so that an
            interruption need not lose it.

    >>> rows = compare("cycle:8", algorithms=["greedy", "maximum"]).rows
    >>> rows[0].result.share_of_maximum < rows[1].result.share_of_maximum == 1
    True
    """
    settings, resources = split_options(options)
    graph, seed = as_graph(graph), whole_number("seed", seed, 0, MAX_SEED)
    contenders = _choose(algorithms, _USUAL + _WEIGHTED * (graph.weights is not None), settings)
    scale = choose_metric(metric, graph, delete)
    everything, optimum = choose_deletions(graph, delete), maximum_size(graph)

    def contend(algorithm: Algorithm) -> Contender:
        where = replace(resources, backend="cpu", device=None) if algorithm.host_only else resources
        try:
            plan = plan_job(
                graph, algorithm, everything, scale, seed, trials, sample, steps=_STEPS_EACH
            )
            runner = Runner(open_engine(graph, plan.algorithm, seed, where, plan.estimate), scale)
            watcher = renamed(progress, algorithm.title)
            result = measure(runner, plan.deletions, plan.trials, None, None, optimum, watcher)
            where = replace(where, backend=result.backend)
            return Contender(algorithm.title, result, _time_one(graph, algorithm, seed, where))
        except TooMuchWorkError as error:
            return Contender(algorithm.title, None, None, refused=str(error))

    titles = [algorithm.title for algorithm in contenders]
    found = Comparison(GraphInfo.of(graph), delete, metric, seed, optimum, [], titles)
    for algorithm in contenders:
        found = replace(
            found, rows=[*found.rows, contend(algorithm)], unfinished=found.unfinished[1:]
        )
        if on_row:
            on_row(found)
    return found


def _choose(
    names: Sequence[Any] | str | None, usual: Sequence[str], settings: dict[str, Any]
) -> list[Algorithm]:
    """Each setting goes to the algorithms that take it."""
    if isinstance(names, str):
        names = [name.strip() for name in names.split(",")]
    chosen, unused = [], set(settings)
    for name in usual if names is None else names:
        with_phases = isinstance(name, str) and re.fullmatch(r"(.+):(\d{1,9})", name)
        name, own = (with_phases[1], {"phases": int(with_phases[2])}) if with_phases else (name, {})
        takes = set(choose_algorithm(name).options) - ({"phases", "epsilon"} if own else set())
        chosen.append(
            choose_algorithm(name, **own, **{k: settings[k] for k in takes & settings.keys()})
        )
        unused -= takes
    if unused or not chosen:
        raise InputError(
            f"none of the algorithms takes {min(unused)}" if unused else "algorithms is empty"
        )
    return chosen


def _time_one(graph: Graph, algorithm: Algorithm, seed: int, resources: Resources) -> float:
    engine = open_engine(graph, algorithm, seed, resources)
    readings = []
    for trial in range(3):
        started = time.perf_counter()
        engine.mates(range(trial, trial + 1))
        readings.append(time.perf_counter() - started)
    return min(readings)
