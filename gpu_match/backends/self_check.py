"""A small job, compared bit for bit with the reference."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..algorithms import Algorithm
from ..errors import VerificationError
from ..graph import DeletionKind, Graph
from ..sources.generators import generate
from ..trials.deletions import choose_deletions
from ..trials.listeners import NetChanges
from ..trials.tally import Tally
from ..trials.weight_digits import WeightDigits
from .protocol import Engine
from .reference import ReferenceEngine

_GRAPH, _SEED = "gnm:14,19", 1


def self_check(
    open_engine: Callable[[Graph, Algorithm, int], Engine], algorithm: Algorithm
) -> None:
    graph = generate(_GRAPH)
    graph = replace(graph, weights=np.arange(graph.edge_count, dtype=np.float64) % 7)
    engine = open_engine(graph, algorithm, _SEED)
    reference = ReferenceEngine(graph, algorithm, _SEED)
    if _outcome(engine) != _outcome(reference):
        raise VerificationError(
            f"the {engine.backend} backend ({engine.hardware}) disagrees with the reference on"
            f" {_GRAPH} with {algorithm.name}, seed {_SEED}"
        )


def _outcome(engine: Engine) -> list[object]:
    trials = range(35 if engine.algorithm.name == "greedy" else 3)  # more than a warp, if cheap
    outcome: list[object] = [engine.mates(trials).tolist()]
    for kind in DeletionKind:
        deletions = choose_deletions(engine.graph, kind)
        edges = NetChanges()
        tally = Tally.empty(
            len(deletions),
            engine.algorithm.stages,
            listeners=[edges],
            digits=WeightDigits.of(engine.graph),
        )
        engine.tally(trials, deletions, tally)
        outcome += tally.sums.tolist(), tally.sizes, tally.totals, tally.histogram, edges.gains
        outcome += tally.weights, tally.in_use
    return outcome
