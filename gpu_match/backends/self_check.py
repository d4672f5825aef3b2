"""A small job, compared bit for bit with the reference."""

from collections.abc import Callable

from ..algorithms import Algorithm
from ..errors import VerificationError
from ..evaluate.deletions import KINDS, choose_deletions
from ..evaluate.tally import Tally
from ..graph import Graph
from ..sources.generators import generate
from .protocol import Engine
from .reference import ReferenceEngine

_GRAPH, _SEED = "gnm:14,22", 1
_TRIALS = range(35)  # more than a warp


def self_check(
    open_engine: Callable[[Graph, Algorithm, int], Engine], algorithm: Algorithm
) -> None:
    graph = generate(_GRAPH)
    engine, reference = (
        open_engine(graph, algorithm, _SEED),
        ReferenceEngine(graph, algorithm, _SEED),
    )
    if _outcome(engine) != _outcome(reference):
        raise VerificationError(
            f"the {engine.backend} backend ({engine.hardware}) disagrees with the reference on"
            f" {_GRAPH} with {algorithm.name}, seed {_SEED}"
        )


def _outcome(engine: Engine) -> list[object]:
    outcome: list[object] = [engine.mates(_TRIALS).tolist()]
    for kind in KINDS:
        deletions = choose_deletions(engine.graph, kind)
        tally = Tally.empty(len(deletions))
        engine.tally(_TRIALS, deletions, tally)
        outcome += (
            vars(tally) | {"sums": tally.sums.tolist()},
            engine.changed_edges(0, deletions.ends[0]),
        )
    return outcome
