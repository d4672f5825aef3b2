"""Recomputes some of a run's own (trial, deletion) pairs with the reference."""

import math
import warnings

import numpy as np
from numpy.typing import NDArray

from ..backends import Resources, open_engine
from ..backends.protocol import Engine, Pairs, changed_edges, matched_pairs, pair_set
from ..backends.reference import ReferenceEngine
from ..errors import InputWarning, VerificationError, quoted
from ..graph.hashing import Purpose, lowest, scramble
from ..trials.deletions import Deletions
from ..trials.progress import Advance
from ..trials.tally import CHANGES, Tally

_DEFAULT_GPU_CHECKS = 3


def choose_checker(engine: Engine, asked: int | None) -> tuple[int, Engine]:
    """How many pairs to recompute, and with what. A GPU checks a few unless told otherwise."""
    job = engine.graph, engine.algorithm, engine.seed
    if asked and engine.backend == "reference":
        message = "nothing was verified: this run is plain Python already, with no other to compare"
        warnings.warn(message, InputWarning, stacklevel=2)
        return 0, engine
    if asked is not None or engine.backend != "cuda":
        return asked or 0, ReferenceEngine(*job)
    if engine.graph.edge_count <= engine.algorithm.quick_reference_edges:
        return _DEFAULT_GPU_CHECKS, ReferenceEngine(*job)
    return _DEFAULT_GPU_CHECKS, open_engine(*job, Resources("cpu", threads=1))


def plan_checks(pairs: int, trials: int, deletions: int, seed: int) -> dict[int, int]:
    """How many deletions to check in which trials. Each new trial costs the reference a sort."""
    pairs = min(pairs, trials * deletions)
    if not pairs:
        return {}
    count = min(trials, max(math.isqrt(pairs), math.ceil(pairs / deletions)))
    draws = scramble(np.arange(count), seed, Purpose.VERIFY).tolist()
    plan = {}
    for stratum, draw in enumerate(draws):
        start, stop = trials * stratum // count, trials * (stratum + 1) // count
        plan[start + draw % (stop - start)] = pairs // count + (stratum < pairs % count)
    return plan


def verify(
    engine: Engine,
    reference: Engine,
    deletions: Deletions,
    tally: Tally,
    plan: dict[int, int],
    advance: Advance,
) -> None:
    """Raises VerificationError unless the run and the reference agree on every planned pair."""
    for trial, count in plan.items():
        # The run keeps only sums. Replaying one trial through the same code gives back its
        # single values, and its recorded size and total tie the replay to the run.
        alone = range(trial, trial + 1)
        replay = Tally.empty(len(deletions), engine.algorithm.stages, watched=alone)
        engine.tally(alone, deletions, replay)
        changes = replay.sums[:, CHANGES]
        matchings = (pair_set(matched_pairs(e.mates(alone)[0])) for e in (engine, reference))
        matching_fault = _difference(engine, "before the deletion, the matchings", *matchings)
        for position in _choose(changes, count, engine.seed, trial):
            deleted = deletions.ends[position]
            one = deletions.subset(np.array([position]))
            found, expected = (
                changed_edges(engine, trial, one),
                changed_edges(reference, trial, one),
            )
            fault = matching_fault or _difference(engine, "the changed pairs", found, expected)
            if not fault and changes[position] != len(expected):
                fault = f"it counted {changes[position]} changes, the reference {len(expected)}"
            if not fault and tally.watched.get(trial) not in (None, replay.watched[trial]):
                fault = "the run's sums for this trial differ from those of its replay"
            if fault:
                raise VerificationError(
                    f"the {engine.backend} backend failed its check at seed {engine.seed},"
                    f" trial {trial}, deleting {deletions.kind.noun}"
                    f" {_named(engine, deleted)}: {fault}"
                )
            advance(1)


def _choose(changes: NDArray[np.uint64], count: int, seed: int, trial: int) -> list[int]:
    """Most deletions change nothing, so three in four are drawn from those that did."""
    draws = scramble(np.arange(len(changes)) + (trial << 32), seed, Purpose.VERIFY)
    changed, unchanged = np.flatnonzero(changes), np.flatnonzero(changes == 0)
    quiet = min(len(unchanged), max(count // 4, count - len(changed)))
    chosen = (
        changed[lowest(draws[changed], count - quiet)],
        unchanged[lowest(draws[unchanged], quiet)],
    )
    return np.concatenate(chosen).tolist()  # type: ignore[no-any-return]


def _difference(engine: Engine, what: str, found: Pairs, expected: Pairs) -> str:
    if found == expected:
        return ""
    pair = min(found ^ expected)
    owner = f"the {engine.backend} backend" if pair in found else "the reference"
    return f"{what} differ; only {owner} has {_named(engine, np.array(pair))}"


def _named(engine: Engine, vertices: NDArray[np.int32]) -> str:
    return " – ".join(map(quoted, engine.graph.labels.take(vertices)))
