"""The baseline for anyone who can keep state: the optimum, solved again with the fewest changes."""

from dataclasses import replace

from ..algorithms import Algorithm, choose_algorithm
from ..algorithms.maximum_weight import KeepsPairs
from ..backends.cpu import CpuEngine
from ..errors import TooMuchWorkError
from ..graph import Graph, has_usable_weights
from ..results.sensitivity import Kept
from ..trials.deletions import Deletions
from ..trials.progress import Progress, renamed
from .measure import measure
from .metrics import Metric
from .optimum import QUICK_STEPS
from .plan import plan_job
from .runner import Runner

_QUICK_EDGES = 50_000
_STEPS_UNASKED, _STEPS_IF_ASKED = 2e8, 4e9
_MOST_CHECKS = 2


def keeps_pairs(change_cost: float | None, minimize: bool) -> KeepsPairs:
    """With no cost given, nobody has asked for it, and so it has a limit on its steps."""
    chosen = choose_algorithm(
        "maximum-weight", change_cost=0 if change_cost is None else change_cost, minimize=minimize
    )
    assert isinstance(chosen, KeepsPairs)
    return chosen if change_cost is not None else replace(chosen, step_limit=QUICK_STEPS)


def is_worth_showing(graph: Graph, algorithm: Algorithm) -> bool:
    """Unasked, it stands beside those who care about weight or an optimum, if it is quick."""
    is_exact = graph.weights is None and algorithm.name in ("maximum", "maximum-weight")
    return graph.edge_count <= _QUICK_EDGES and (is_exact or has_usable_weights(graph))


def is_worth_comparing(graph: Graph) -> bool:
    """`compare` can wait for longer, but not where every edge of a large graph ties."""
    return graph.edge_count <= _QUICK_EDGES or graph.weights is not None


def measure_kept(
    graph: Graph,
    algorithm: KeepsPairs,
    deletions: Deletions,
    metric: Metric,
    seed: int,
    checks: int | None,
    progress: Progress | None,
) -> Kept | None:
    """On one CPU thread, and on a sample if need be."""
    steps = _STEPS_UNASKED if algorithm.step_limit == QUICK_STEPS else _STEPS_IF_ASKED
    try:
        plan = plan_job(graph, algorithm, deletions, metric, seed, 1, None, steps=steps)
        runner = Runner(CpuEngine(graph, algorithm, seed, threads=1), metric)
        checks, watcher = min(checks or 0, _MOST_CHECKS), renamed(progress, "Keeping pairs")
        found = measure(runner, plan.deletions, 1, None, checks, {}, watcher)
    except TooMuchWorkError:
        return None
    return Kept(algorithm.title, algorithm.change_cost, found.average, found.in_use)
