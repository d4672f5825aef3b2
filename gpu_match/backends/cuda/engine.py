"""The CUDA engine: cuts trials into batches that fit the device's memory."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ...algorithms import Algorithm
from ...errors import BackendError
from ...evaluate.deletions import Deletions
from ...evaluate.tally import Tally
from ...evaluate.traces import TRACE_ROW
from ...graph import Graph
from ...limits import path_word_limit
from ..cpu import CpuEngine
from ..protocol import Advance, unwatched
from ..refusals import NEEDS_ROOM, refusal
from .device import Device
from .greedy import GreedyBatch, Shape, Struct, hubs_of
from .launch import WARP
from .stages import JobFailedError, StagedBatch

_USABLE_SHARE = 0.9  # of the free memory
_MOST_TRIALS = 1 << 15
_MOST_WORK = 1 << 33  # (edges + vertices) × trials in a batch, so that progress keeps moving
_MOST_WORKSPACES = 1 << 16
_MOST_TRACE_ROWS = 1 << 21  # at once; weighing them takes the host about 70 bytes each

Batch = GreedyBatch | StagedBatch
Result = TypeVar("Result")


class CudaEngine:
    backend = "cuda"

    def __init__(
        self,
        graph: Graph,
        algorithm: Algorithm,
        seed: int,
        device: Device,
        memory: int | None = None,
    ) -> None:
        self.graph, self.algorithm, self.seed = graph, algorithm, seed
        self.hardware = device.name
        self._device, self._cupy, self._memory = device, device.cupy, memory
        self._recipe = algorithm.recipe(graph, seed)
        self._shape = Shape(
            graph.vertex_count, algorithm.stages, path_words=2 * graph.vertex_count + 8
        )
        if self._recipe:
            # A lone device thread would take minutes to reach a limit; the CPU takes seconds.
            CpuEngine(graph, algorithm, seed, threads=1).mates(range(1))

    def mates(self, trials: range, advance: Advance = unwatched) -> NDArray[np.int32]:
        vertices = self.graph.vertex_count
        mates = np.empty((len(trials), vertices), np.int32)

        def run(advance: Advance) -> None:
            size, batch, rows = self._largest(self._shape, len(trials), row_length=vertices)
            for some in _batches(trials, size, advance):
                batch.match(some)
                batch.copy_mates(rows, 0)
                if vertices:
                    done = some.start - trials.start
                    rows[: len(some)].get(out=mates[done : done + len(some)])

        self._run(run, advance)
        return mates

    def device_mates(self, trials: range, advance: Advance = unwatched) -> Any:
        """As `mates`, but a CuPy array. Its last writes may still be queued on the stream."""

        def run(advance: Advance) -> Any:
            self._check_budget(4 * self.graph.vertex_count * len(trials))
            rows = self._cupy.empty((len(trials), self.graph.vertex_count), np.int32)
            size, batch, _ = self._largest(self._shape, len(trials), held=rows.nbytes)
            for some in _batches(trials, size, advance):
                batch.match(some)
                batch.copy_mates(rows, some.start - trials.start)
            return rows

        return self._run(run, advance)

    def tally(
        self, trials: range, deletions: Deletions, into: Tally, advance: Advance = unwatched
    ) -> None:
        cupy, graph, ends = self._cupy, self.graph, deletions.ends.shape[1]
        held = 12 * len(deletions) + into.sums.nbytes + 8 * graph.vertex_count + 8

        # A trace is sized once its changes are counted. Leave room for a generous number of them.
        traced = 16 * 8 * min(len(deletions), graph.vertex_count) if into.listeners else 0

        def run(advance: Advance) -> Tally:
            self._check_budget(held)
            listed = {
                "ends": ends,
                "listed": cupy.asarray(deletions.ends.view(np.uint32)),
                "numbers": None if deletions.numbers is None else cupy.asarray(deletions.numbers),
                "count": len(deletions),
            }
            sums = cupy.zeros(into.sums.shape, np.uint64)
            histogram = cupy.zeros(graph.vertex_count + 1, np.uint64)
            shape = replace(self._shape, sweeps=deletions.numbers is None and not self._recipe)
            shape = replace(
                shape, ends=ends, touched_count=(graph.vertex_count, graph.edge_count)[ends - 1]
            )
            size, batch, _ = self._largest(
                shape, len(trials), held, jobs_per_trial=len(deletions), traced=traced
            )
            tally = into.fresh()
            for some in _batches(trials, size, advance):
                batch.match(some)
                sizes, totals = batch.tally(listed, sums, histogram)
                tally.add_trials(some, sizes, totals)
                if into.listeners:
                    most_rows = min(size * traced // TRACE_ROW.itemsize, _MOST_TRACE_ROWS)
                    for part, rows in _trace_parts(totals[:, -1].tolist(), most_rows):
                        tally.add_trace(some[part], self._trace(batch, listed, part, rows))
            tally.sums = sums.get()
            tally.add_histogram(histogram.get())
            return tally

        into.merge(self._run(run, advance))

    def _trace(
        self, batch: Batch, deletions: Struct, trials: slice, count: int
    ) -> NDArray[np.void]:
        if not count:
            return np.empty(0, TRACE_ROW)
        rows = self._cupy.empty(4 * count, np.uint32)
        trace = {"rows": rows, "count": self._cupy.zeros(1, np.uint64)}
        batch.trace(deletions, trace | {"begin": trials.start, "end": trials.stop})
        return np.asarray(rows.get()).view(TRACE_ROW)

    def _run(self, work: Callable[[Advance], Result], advance: Advance) -> Result:
        """Starts the work again with more room, for as long as a job finds too many paths."""
        reported: list[float] = []

        def report(trials: float) -> None:
            reported.append(trials)
            advance(trials)

        while True:
            try:
                with self._device.current():
                    return work(report)
            except MemoryError as error:
                if not self._device.ran_out(error):
                    raise
                raise BackendError(
                    f"{self.hardware} has too little free memory for this job;"
                    " free some, choose another --device, or use --backend cpu"
                ) from None
            except JobFailedError as error:
                limit, words = path_word_limit(self.graph.edge_count), self._shape.path_words
                if error.args[0] >> 8 != NEEDS_ROOM or words >= limit:
                    raise refusal(error.args[0], self.algorithm, self.graph) from None
                self._shape = replace(self._shape, path_words=min(4 * words, limit))
                report(-sum(reported))

    @cached_property
    def _job(self) -> Struct:
        def upload(fields: Struct) -> Struct:
            copy = self._cupy.asarray
            return {k: copy(v) if isinstance(v, np.ndarray) else v for k, v in fields.items()}

        return {name: upload(fields) for name, fields in self._host_job.items()}

    @cached_property
    def _host_job(self) -> dict[str, Struct]:
        job = {
            "graph": self.algorithm.adjacency(self.graph),
            "orders": self.algorithm.orders(self.seed),
            "hubs": hubs_of(self.graph),
        }
        return job | ({"recipe": self._recipe} if self._recipe else {})

    def _check_budget(self, needed: float) -> float:
        """What `memory` leaves once the graph and `needed` bytes are on the device."""
        needed += sum(
            getattr(v, "nbytes", 0) for part in self._host_job.values() for v in part.values()
        )
        if self._memory is not None and needed > self._memory:
            raise BackendError(
                f"this job needs a --memory of at least {needed / 1e6 + 0.05:,.1f} MB"
            )
        return (self._memory or np.inf) - needed

    def _largest(
        self,
        shape: Shape,
        trials: int,
        held: int = 0,
        row_length: int = 0,
        jobs_per_trial: int = 1,
        traced: int = 0,
    ) -> tuple[int, Batch, Any]:
        """The largest batch that fits, with rows for its mates. Others share the GPU, so an
        allocation can fail all the same: then the batch is halved."""
        kind = StagedBatch if self._recipe else GreedyBatch
        per_trial = kind.bytes_per_trial(shape) + 4 * row_length + traced
        allowed = self._check_budget(held + WARP * per_trial) + WARP * per_trial
        job = self._job
        room = min(allowed, _USABLE_SHARE * self._device.free_memory())
        size = min(
            room // per_trial,
            _MOST_TRIALS,
            _MOST_WORK // (self.graph.edge_count + shape.vertices + 1),
        )
        size = min(_whole_warps(size), trials)
        spare = max(
            room - _whole_warps(size + WARP - 1) * per_trial, 0
        ) // StagedBatch.workspace_bytes(shape)
        workspaces = int(min(size + spare, size * max(jobs_per_trial, 1), _MOST_WORKSPACES))
        while True:
            try:
                return size, self._batch(job, shape, size, workspaces), self._rows(size, row_length)
            except MemoryError:
                if size <= WARP and (workspaces == 1 or not self._recipe):
                    raise
            size, workspaces = min(_whole_warps(size // 2), size), max(workspaces // 2, 1)

    def _batch(self, job: Struct, shape: Shape, size: int, workspaces: int) -> Batch:
        if self._recipe:
            return StagedBatch(self._device, job, shape, size, workspaces)
        return GreedyBatch(self._device, job, shape, size)

    def _rows(self, size: int, length: int) -> Any:
        return self._cupy.empty((size, length), np.int32)


def _trace_parts(changes: list[int], most_rows: int) -> Iterator[tuple[slice, int]]:
    """Runs of a batch's trials, with their rows. Listeners need whole trials, so a run has one."""
    start = rows = 0
    for trial, more in enumerate(changes):
        if rows and rows + more > most_rows:
            yield slice(start, trial), rows
            start, rows = trial, 0
        rows += more
    yield slice(start, len(changes)), rows


def _whole_warps(trials: float) -> int:
    return WARP * max(int(trials // WARP), 1)


def _batches(trials: range, size: int, advance: Advance) -> Iterator[range]:
    for start in range(0, len(trials), size):
        some = trials[start : start + size]
        yield some
        advance(len(some))
