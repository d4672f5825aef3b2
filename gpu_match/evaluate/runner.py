"""Runs trials on an engine. With a checkpoint it runs them in pieces, and saves after each."""

import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..algorithms.custom import Custom
from ..backends.protocol import Engine
from ..trials.deletions import Deletions
from ..trials.progress import Advance
from ..trials.tally import Tally
from .checkpoint import Checkpoint
from .custom import fault_in_saved_work
from .metrics import Metric

# A piece takes a twentieth of the time so far: that is the most that a kill can cost.
_SHORTEST_PIECE, _LONGEST_PIECE, _PIECES = 0.5, 120.0, 20


@dataclass
class Runner:
    engine: Engine
    metric: Metric
    checkpoint: Checkpoint | None = None

    def __post_init__(self) -> None:
        self._started = time.monotonic()

    def resume(self, deletions: Deletions, into: Tally) -> None:
        """Restores the main tally."""
        if not self.checkpoint:
            return
        steps = self.checkpoint.steps
        if saved := steps.get("main") or steps.get("deletions"):
            into.restore(saved["tally"])
        if saved and isinstance(self.engine.algorithm, Custom):
            rows = len(deletions) if into.trials else saved["done"]
            if fault := fault_in_saved_work(self.engine, self.metric, deletions, into, rows):
                raise self.checkpoint.refusal(f"is for another algorithm of the same name: {fault}")
        if into.digits and into.weights.count < into.trials:  # format 1 has no weights
            one = deletions.subset(np.arange(1)) if len(deletions) else deletions
            weighed = Tally.empty(len(one), into.stages, digits=into.digits)
            self.engine.tally(range(into.trials), one, weighed)
            into.weights = weighed.weights

    def extend(self, trials: int, deletions: Deletions, into: Tally, advance: Advance) -> None:
        """Brings the main tally up to this many trials."""
        if into.trials >= trials:
            return
        if (
            self.checkpoint
            and self.engine.algorithm.deterministic
            and not into.listeners
            and len(deletions)
        ):
            self._run_by_deletions(self.checkpoint, deletions, into, advance)
        if self.checkpoint:  # the search for the worst depends on the number of trials
            self.checkpoint.steps = {k: v for k, v in self.checkpoint.steps.items() if k == "main"}
        self._run("main", range(trials), into.trials, deletions, into, advance)

    def run(self, trials: range, deletions: Deletions, into: Tally, advance: Advance) -> None:
        """Any run after the main one."""
        name, done = f"trials {trials.start} to {trials.stop}", 0
        if self.checkpoint and (saved := self.checkpoint.steps.get(name)):
            into.restore(saved["tally"])
            advance(done := saved["done"])
        self._run(name, trials, done, deletions, into, advance)

    def _run(
        self,
        name: str,
        trials: range,
        done: int,
        deletions: Deletions,
        into: Tally,
        advance: Advance,
    ) -> None:
        if self.checkpoint is None:
            if trials[done:]:
                self.engine.tally(trials[done:], deletions, into, advance)
            return
        for piece in self._pieces(done, len(trials)):
            self.engine.tally(trials[piece], deletions, into, advance)
            self.checkpoint.steps[name] = {"done": piece.stop, "tally": into.state()}
            self.checkpoint.save()

    def _run_by_deletions(
        self, checkpoint: Checkpoint, deletions: Deletions, into: Tally, advance: Advance
    ) -> None:
        """A deterministic algorithm has one trial, so its pieces are of the deletions."""
        done = checkpoint.steps.get("deletions", {}).get("done", 0)
        advance(done / len(deletions))
        # The last piece is never saved alone, so a resumed job always has one to learn sizes from.
        for piece in self._pieces(done, len(deletions)):
            some = deletions.subset(np.arange(piece.start, piece.stop))
            part = into.fresh(len(some))
            self.engine.tally(range(1), some, part)
            into.add_deletions(piece, part)
            advance(len(some) / len(deletions))
            if piece.stop < len(deletions):
                checkpoint.steps["deletions"] = {"done": piece.stop, "tally": into.state()}
            else:
                into.end_only_trial(part)
                checkpoint.steps = {"main": {"done": 1, "tally": into.state()}}
            checkpoint.save()

    def _pieces(self, start: int, stop: int) -> Iterator[slice]:
        """Sized by the clock, which is safe because no result depends on how work is cut."""
        size = 16
        while start < stop:
            began = time.monotonic()
            yield slice(start, end := min(start + size, stop))
            now = time.monotonic()
            wanted = min(max((now - self._started) / _PIECES, _SHORTEST_PIECE), _LONGEST_PIECE)
            # It never shrinks: with few trials, threads and devices would stand idle.
            size = size * (4 if now - began < wanted / 4 else 2 if now - began < wanted else 1)
            start = end
