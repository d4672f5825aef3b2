"""The paper's claims that its algorithms change little and lose little."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..api.matching import match, match_batch
from ..evaluate.optimum import maximum_size
from ..graph import Graph
from ..graph.hashing import Purpose, scramble
from ..online.replay import replay
from ..report.wording import short
from ..results import Claim, Estimate, ExactRow
from ..sources import as_graph
from .setup import Setup
from .verdicts import drawn, exactly, growth, judged

_ROUNDING = 1e-6
_SPIDERS = [
    [e for leg in range(1, legs + 1) for e in ((0, leg), (leg, 10 + leg))] for legs in (2, 3)
]
_TINY: list[Any] = ["path:6", "cycle:6", "complete:4", "star:5", "bipartite:2x3", *_SPIDERS]


def _true_worst(setup: Setup, graph: Graph, **settings: Any) -> ExactRow:
    exact = setup.measure(graph, exact=True, trials=2, **settings).exact
    return max(exact.rows if exact else [], key=lambda row: row.distance)


def _greedy_bound(setup: Setup, name: str, delete: str, noun: str) -> Claim:
    rows = [(_true_worst(setup, graph, delete=delete), graph) for graph in map(as_graph, _TINY)]
    worst, graph = max(rows, key=lambda row: row[0].distance)
    bound = setup.measure("powerlaw:2000,3", delete=delete, trials=4096).worst.lower_bound
    measurement = (
        f"exact distance up to {short(worst.distance, 4)} on {len(rows)} tiny graphs;"
        f" on powerlaw:2000,3 the worst found is at least {short(bound.mean)}"
    )
    exceeds = bound.mean - 2 * (bound.mean - bound.low) > 1  # twice the margin: no false alarms
    witness = drawn(graph, worst.deleted) if worst.distance > 1 + _ROUNDING else "powerlaw:2000,3"
    statement = f"Deleting {noun} moves randomized greedy by at most 1."
    return judged(
        name, statement, measurement, worst.distance <= 1 + _ROUNDING and not exceeds, witness
    )


def greedy_edges(setup: Setup) -> Claim:
    return _greedy_bound(setup, "Greedy's edge bound", "edges", "an edge")


def greedy_vertices(setup: Setup) -> Claim:
    return _greedy_bound(setup, "Greedy's vertex bound", "vertices", "a vertex")


def approximation(setup: Setup) -> Claim:
    margins = []
    for name in ("grid:30x30", "powerlaw:1000,2", "gnm:1000,1500", "cycle:1001"):
        graph = as_graph(name)
        for epsilon in (0.5, 0.25, 0.2):
            options: Any = {**setup.options, "epsilon": epsilon}
            mates = match_batch(graph, algorithm="layered", trials=100, seed=setup.seed, **options)
            lowest = (mates >= 0).sum(axis=1).min() / 2 / (maximum_size(graph) or 1)
            margins.append((lowest - (1 - epsilon), lowest, epsilon, name))
    margin, lowest, epsilon, name = min(margins)
    return judged(
        "The (1−ε) ratio",
        "The layered algorithm reaches 1−ε of the maximum with probability 0.99.",
        f"of {100 * len(margins):,} runs, the closest was {lowest:.3f} at ε = {epsilon} on {name}",
        margin >= 0,
        name,
    )


def _vertex_average(setup: Setup, graph: str) -> Estimate:
    return setup.measure(
        graph, algorithm="layered", delete="vertices", trials=16, sample=100
    ).average


def against_size(setup: Setup) -> Claim:
    return growth(
        "Sensitivity against n",
        "The layered algorithm's sensitivity depends on ε alone, not on the number of vertices.",
        "average per vertex deleted, two phases, random 6-regular graphs",
        "n",
        {n: _vertex_average(setup, f"regular:{n},6") for n in (500, 2000, 8000)},
        "flat",
    )


def against_degree(setup: Setup) -> Claim:
    return growth(
        "Sensitivity against degree",
        "Nor does it depend on the degree. The bound is a tower in 1/ε, far above any n here.",
        "average per vertex deleted, two phases, random regular graphs of 2,000 vertices",
        "degree",
        {degree: _vertex_average(setup, f"regular:2000,{degree}") for degree in (3, 6, 12, 24)},
        "flat",
        can_contradict=False,
    )


def deterministic(setup: Setup) -> Claim:
    def worst(n: int) -> Estimate:
        return exactly(setup.measure(f"path:{n}", algorithm="coloring", sample="all").worst.mean)

    return growth(
        "The deterministic bound",
        "At bounded degree, coloring has sensitivity O(log* n).",
        "worst edge of a path numbered in order",
        "n",
        {n: worst(n) for n in (100, 1000, 10_000)},
        "flat",
    )


def online(setup: Setup) -> Claim:
    def per_vertex(n: int) -> Estimate:
        return exactly(replay(f"regular:{n},6", algorithm="short-paths", seed=setup.seed).per_step)

    return growth(
        "Online replacements",
        "As vertices arrive, a (1−ε)-approximation needs O(n) replacements in all.",
        "replacements per vertex, two phases of short-paths, random 6-regular graphs",
        "n",
        {n: per_vertex(n) for n in (500, 3000, 20_000)},
        "flat",
    )


def weighted_ratio(setup: Setup) -> Claim:
    from scipy.optimize import linear_sum_assignment

    ratios = []
    for number in range(40):
        graph = as_graph("bipartite:30x30")
        draws = scramble(np.arange(900) + 900 * number, setup.seed, Purpose.GENERATE) / 2.0**64
        weights = 10.0 ** (6 * draws**8 - 3)
        table = weights.reshape(30, 30)
        found = match(
            replace(graph, weights=weights),
            algorithm="weight-thresholds",
            seed=setup.seed,
            **setup.options,
        )
        ratios.append(found.weight / table[linear_sum_assignment(table, maximize=True)].sum())
    return judged(
        "The weighted ratio",
        "weight-thresholds reaches 1/(4α) of the maximum weight: 0.083 at α = 3.",
        f"the lowest of {len(ratios)} randomly weighted K(30,30) was {min(ratios):.3f}",
        min(ratios) >= 1 / 12,
        f"weighted K(30,30) number {int(np.argmin(ratios))}",
    )


def normalized(setup: Setup) -> Claim:
    def example(heavy: float) -> Graph:
        return as_graph(
            [("a", "b", 3 * heavy), ("b", "c", heavy), ("c", "d", heavy), ("b", "x", 1)]
        )

    def distance(heavy: float) -> Estimate:
        settings = {"algorithm": "weight-thresholds", "metric": "normalized", "only": [("b", "x")]}
        return exactly(_true_worst(setup, example(heavy), **settings).distance)

    claim = growth(
        "Normalized sensitivity",
        "For α > 2, weight-thresholds has normalized weighted sensitivity O(1).",
        "exact distance on four edges, α = 3",
        "W",
        {heavy: distance(heavy) for heavy in (9, 81, 6561)},
        "flat",
    )
    return replace(claim, witness=claim.witness and drawn(example(6561), "bx"))
