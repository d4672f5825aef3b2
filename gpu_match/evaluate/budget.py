"""Chooses the trials and the sample where the user has not, so that a job takes about a minute."""

from ..algorithms import Algorithm
from ..errors import whole_number
from ..graph import Graph
from ..limits import MAX_EDGES, MAX_TRIALS
from .deletions import Deletions

DEFAULT_TRIALS = 1024
DEFAULT_SECONDS = 50.0
_FEWEST_TRIALS, _SMALLEST_SAMPLE = 32, 32
_RUNS_PER_TRIAL = 2.5  # with the trials that find the worst deletion


def plan_job(
    graph: Graph,
    algorithm: Algorithm,
    deletions: Deletions,
    seed: int,
    trials: int | None,
    sample: int | str | None,
    seconds: float = DEFAULT_SECONDS,
) -> tuple[int, Deletions]:
    if trials is not None:
        trials = whole_number("trials", trials, 1, MAX_TRIALS)
    if sample is not None and sample != "all":
        deletions = deletions.sample(graph, whole_number("sample", sample, 1, MAX_EDGES), seed)
    if algorithm.deterministic:
        trials = 1
    costs = algorithm.costs(graph)
    if costs is None or not len(deletions):
        return trials or DEFAULT_TRIALS, deletions

    # A deletion that has no part in a trial costs nothing in it, and is known to change nothing.
    is_edge = deletions.kind == "edges"
    each = costs.deletion * (min(costs.edges_touched / graph.edge_count, 1) if is_edge else 1)
    runs = _RUNS_PER_TRIAL * costs.run
    if trials is None:
        trials = DEFAULT_TRIALS
        while trials > _FEWEST_TRIALS and trials * (runs + each * len(deletions)) > seconds:
            trials //= 2
    if sample is None:
        affordable = max(seconds / trials - runs, runs) / each
        if affordable < 0.7 * len(deletions):  # nearly all is not worth the loss of "every"
            deletions = deletions.sample(graph, max(int(affordable), _SMALLEST_SAMPLE), seed)
    return trials, deletions
