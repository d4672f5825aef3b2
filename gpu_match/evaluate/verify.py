"""Holds a run's figures to the reference. docs/statistics.md says which check reaches which."""

import math
from collections.abc import Collection, Iterator

import numpy as np
from numpy.typing import NDArray

from ..algorithms.maximum_weight import MaximumWeight
from ..backends import Resources, open_engine
from ..backends.protocol import Engine, matched_pairs
from ..backends.reference import ReferenceEngine
from ..errors import VerificationError, warn
from ..graph import edge_name, find_edges
from ..graph.hashing import Purpose, lowest, scramble
from ..results import DeletionTable, Sensitivity
from ..trials.deletions import Deletions, deletion_name
from ..trials.listeners import LargestCascade, NetChanges
from ..trials.progress import Advance, Progress, step
from ..trials.tally import CHANGES, MATCHED, Seen, Tally
from ..trials.weight_digits import WeightDigits
from .consistency import check_figures, check_sums, failure, is_close
from .estimates import Estimates
from .metrics import Metric
from .optimum import fault_in_maximum_size, fault_in_optimum
from .ranking import highest
from .recount import recount

_DEFAULT_GPU_CHECKS = 3
_MOST_INHERITED = 8
_RECOUNTED_ROWS = 20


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


class Verifier:
    """`pairs` is how many (trial, deletion) pairs to recompute, and `checker` is what does so."""

    def __init__(self, engine: Engine, metric: Metric, asked: int | None) -> None:
        self._engine = engine
        self._metric = metric
        job = (engine.graph, engine.algorithm, engine.seed)
        self.pairs, self._is_thorough = asked or 0, bool(asked)
        self.checker: Engine = ReferenceEngine(*job)
        if asked and engine.backend == "reference":
            warn("nothing was verified: this run is plain Python already, with no other to compare")
            self.pairs, self._is_thorough = 0, False
        elif asked is None and engine.backend == "cuda":
            self.pairs = _DEFAULT_GPU_CHECKS
            if engine.graph.edge_count > engine.algorithm.quick_reference_edges:
                self.checker = open_engine(*job, Resources("cpu", threads=1))

    def plan(self, trials: int, deletions: Deletions) -> dict[int, int]:
        return plan_checks(self.pairs, trials, len(deletions), self._engine.seed)

    def check_main(
        self, deletions: Deletions, tally: Tally, saved: Collection[int], progress: Progress | None
    ) -> int:
        """Returns the pairs recomputed. `saved` has the trials that an earlier run watched."""
        plan = self.plan(tally.trials, deletions)
        advance = step(progress, "Verifying", sum(plan.values()))
        # That run may have been stopped before its own checks, or have failed them.
        inherited = sorted(saved)[:: len(saved) // _MOST_INHERITED + 1]
        for trial, count in (dict.fromkeys(inherited, 0) | plan).items():
            self._check_trial(trial, count, deletions, tally, advance)
        check_sums(self._engine, self._metric, deletions, tally)
        if self._is_thorough and len(deletions):
            self._check_rows(deletions, tally)
        return sum(plan.values())

    def check_final(self, winner: Deletions, tally: Tally, largest: LargestCascade) -> None:
        """The fresh trials of the worst deletion."""
        check_sums(self._engine, self._metric, winner, tally)
        for trial, seen in tally.watched.items():
            expected = tally.fresh(1, [trial])
            self.checker.tally(range(trial, trial + 1), winner, expected)
            if name := _first_difference(seen, expected.watched[trial]):
                raise self._failure(f"for the worst deletion, the {name} differ", trial, winner)
        self.check_cascade(winner, largest)

    def check_cascade(self, winner: Deletions, largest: LargestCascade) -> None:
        if self.pairs and largest.edges:
            drawn = {edge: -1 if lost else 1 for edge, lost in largest.edges}
            expected = _changes(self.checker, largest.trial, winner)[1]
            if fault := self._difference("the worst deletion's changed pairs", drawn, expected):
                raise self._failure(fault, largest.trial, winner)

    def check_result(self, result: Sensitivity) -> None:
        if self.pairs:
            check_figures(self._engine, result)
        if self._is_thorough and (fault := next(filter(None, self._optimum_faults(result)), "")):
            raise failure(self._engine, fault)

    def _optimum_faults(self, result: Sensitivity) -> Iterator[str]:
        graph, algorithm = self._engine.graph, self._engine.algorithm
        if result.maximum_size is not None:
            yield fault_in_maximum_size(graph, result.maximum_size)
        best = result.minimum_weight if algorithm.minimize else result.maximum_weight
        if best is not None:
            any_optimum = MaximumWeight(minimize=algorithm.minimize, breaks_ties=False)
            yield fault_in_optimum(graph, any_optimum, 0, best)
        if isinstance(algorithm, MaximumWeight):
            yield fault_in_optimum(graph, algorithm, self._engine.seed)

    def _check_trial(
        self, trial: int, count: int, deletions: Deletions, tally: Tally, advance: Advance
    ) -> None:
        # The run keeps only sums. Replaying one trial through the same code gives back its single
        # values, and what the run recorded of that trial ties the replay to the run.
        engine, alone = self._engine, range(trial, trial + 1)
        replay = tally.fresh(len(deletions), alone)
        engine.tally(alone, deletions, replay)
        table, one = Estimates(engine, self._metric, deletions, replay).table, None
        chosen = _choose(replay.sums[:, CHANGES], count, engine.seed, trial)
        for position in chosen:
            one = deletions.subset(np.array([position]))
            fault = self._matching_fault(alone) if position == chosen[0] else ""
            if fault := fault or self._row_fault(trial, one, replay, table, position):
                raise self._failure(fault, trial, one)
            advance(1)
        if name := _first_difference(tally.watched.get(trial, {}), replay.watched[trial]):
            fault = f"the run's sums for this trial differ from those of its replay, in the {name}"
            raise self._failure(fault, trial, one)

    def _matching_fault(self, alone: range) -> str:
        graph = self._engine.graph
        found, expected = (
            dict.fromkeys(find_edges(graph, matched_pairs(e.mates(alone)[0])).tolist(), 1)
            for e in (self._engine, self.checker)
        )
        return self._difference("before the deletion, the matchings", found, expected)

    def _row_fault(
        self, trial: int, one: Deletions, replay: Tally, table: DeletionTable, position: int
    ) -> str:
        expected, edges = _changes(self.checker, trial, one, replay.digits)
        found = _changes(self._engine, trial, one)[1]
        if fault := self._difference("the changed pairs", found, edges):
            return fault
        if (counted := replay.sums[position, CHANGES]) != len(edges):
            return f"it counted {counted} changes, the reference {len(edges)}"
        row, worth = table[position : position + 1], sum(self._metric.worth(e, one) for e in edges)
        expected_row = expected.sums[0]
        agrees = {
            "the table's counts": (replay.sums[position] == expected_row).all(),
            "the table's chance of being matched": row.chance_matched[0] == expected_row[MATCHED],
            "the table's mean change": is_close(row.mean_change[0], float(worth)),
            "the matching's size": replay.sizes == expected.sizes,
            "the matching's weight": replay.weights == expected.weights,
        }
        return next(
            (f"it and the reference differ in {x}" for x, ok in agrees.items() if not ok), ""
        )

    def _check_rows(self, deletions: Deletions, tally: Tally) -> None:
        """Sums that agree may still stand in the wrong rows, or come from an earlier run."""
        fragile = highest(self._metric.scores(tally), _RECOUNTED_ROWS // 2)
        spread = np.linspace(0, len(deletions) - 1, _RECOUNTED_ROWS // 2).astype(np.intp)
        job = self._engine, self._metric, deletions, tally
        if fault := recount(*job, np.union1d(fragile, spread), tally.trials):
            raise failure(self._engine, fault)

    def _difference(self, what: str, found: dict[int, int], expected: dict[int, int]) -> str:
        """Each has a sign for each edge."""
        if found == expected:
            return ""
        edge, _ = min(found.items() ^ expected.items())
        if edge in found and edge in expected:
            return f"{what} differ"
        owner = f"the {self._engine.backend} backend" if edge in found else "the reference"
        return f"{what} differ; only {owner} has {edge_name(self._engine.graph, edge)}"

    def _failure(self, fault: str, trial: int, one: Deletions | None) -> VerificationError:
        deleting = f", deleting {deletion_name(self._engine.graph, one)}" if one else ""
        return failure(self._engine, fault, f", trial {trial}{deleting}")


def _changes(
    engine: Engine, trial: int, one: Deletions, digits: WeightDigits | None = None
) -> tuple[Tally, dict[int, int]]:
    """With 1 for each edge gained, and -1 for each one lost."""
    edges = NetChanges()
    tally = Tally.empty(1, engine.algorithm.stages, listeners=[edges], digits=digits)
    engine.tally(range(trial, trial + 1), one, tally)
    return tally, dict(edges.gains)


def _first_difference(recorded: Seen, replayed: Seen) -> str:
    return next((name for name, value in recorded.items() if replayed.get(name) != value), "")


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
