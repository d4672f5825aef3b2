"""Whether `auto` should give a job to a GPU, and why."""

from collections.abc import Callable
from dataclasses import dataclass

from ..algorithms import Algorithm
from ..graph import Graph

_SECONDS_PER_STEP = 6e-9  # as in Costs
# What NVRTC takes the first time, for greedy's kernels and for those of the other algorithms too.
_COMPILING_SECONDS = {True: 5.0, False: 30.0}
_MOST_HARD_SHARE = 0.25


@dataclass(frozen=True)
class Workload:
    steps: float
    hard_share: float = 0  # of the steps, that a GPU would hand back to the CPU

    @classmethod
    def of_matchings(cls, graph: Graph, algorithm: Algorithm, trials: int) -> "Workload":
        each = 1 if algorithm.runs_in_lanes else 4 * algorithm.stages
        return cls(trials * each * (graph.edge_count + graph.vertex_count))


# It may take a pilot run, so it is asked only if there is a GPU.
WorkEstimate = Callable[[], Workload]


def suits_a_gpu(algorithm: Algorithm, workload: Workload, threads: int) -> tuple[bool, str]:
    seconds = workload.steps * _SECONDS_PER_STEP / threads
    if seconds < _COMPILING_SECONDS[algorithm.runs_in_lanes]:
        return False, "the CPU should finish before the GPU's kernels would compile"
    if workload.hard_share > _MOST_HARD_SHARE:
        return False, "on this graph, too many deletions change too much for a GPU thread"
    return True, f"the CPU would take about {seconds:,.0f} s"
