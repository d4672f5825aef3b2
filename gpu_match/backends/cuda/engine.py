"""The CUDA engine: cuts trials into batches that fit the device's memory."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...algorithms import Algorithm
from ...errors import BackendError
from ...graph import Graph
from ...trials.deletions import Deletions
from ...trials.progress import Advance, unwatched
from ...trials.tally import Tally
from ...trials.trace import TRACE_ROW, Trace
from ...trials.weight_digits import kernel_weights
from ..cpu import CpuEngine
from .device import Device
from .greedy import GreedyBatch, hubs_of
from .launch import WARP, Struct
from .shape import Shape
from .stages import StagedBatch
from .takeover import finish_jobs

_USABLE_SHARE = 0.9  # of the free memory
_MOST_TRIALS = 1 << 15
_MOST_WORK = 1 << 33  # (edges + vertices) × trials in a batch, so that progress keeps moving
_REPAIR_WORK = 64  # about how many times more instructions a repair takes than a cascade
_SPARE_ROOM = 256  # paths and watches, which vary the most from trial to trial where they are few
_MOST_TRACE_ROWS = 1 << 21  # at once; weighing them takes the host about 70 bytes each

Batch = GreedyBatch | StagedBatch


class CudaEngine:
    backend, reason = "cuda", ""

    def __init__(
        self,
        graph: Graph,
        algorithm: Algorithm,
        seed: int,
        device: Device,
        memory: int | None = None,
        threads: int | None = None,
    ) -> None:
        self.graph, self.algorithm, self.seed = graph, algorithm, seed
        self.trials_on_cpu = self.jobs_on_cpu = 0
        self._device, self._cupy, self._memory = device, device.cupy, memory
        self._settings = algorithm.kernel_settings(graph, seed)
        self._cpu = CpuEngine(graph, algorithm, seed, threads)
        self._shape = Shape(graph.vertex_count, graph.edge_count, algorithm.stages, self._settings)
        if algorithm.stages > 1:
            # One trial on the CPU shows how much room the others need, or that none can finish.
            paths, watches = (2 * count + _SPARE_ROOM for count in self._cpu.record_room())
            self._shape = replace(self._shape, paths=paths, watches=watches)

    @property
    def hardware(self) -> str:
        counts = {"trial": self.trials_on_cpu, "repair": self.jobs_on_cpu}
        parts = [f"{count:,} {name}{'s' * (count > 1)}" for name, count in counts.items() if count]
        return self._device.name + f", with {' and '.join(parts)} on the CPU" * bool(parts)

    def mates(self, trials: range, advance: Advance = unwatched) -> NDArray[np.int32]:
        vertices = self.graph.vertex_count
        mates = np.empty((len(trials), vertices), np.int32)
        with self._on_device():
            size, batch, rows = self._largest(self._shape, len(trials), row_length=vertices)
            for some in _batches(trials, size, advance):
                self._match(batch, some, rows, 0)
                if vertices:
                    done = some.start - trials.start
                    rows[: len(some)].get(out=mates[done : done + len(some)])
        return mates

    def device_mates(self, trials: range, advance: Advance = unwatched) -> Any:
        """As `mates`, but a CuPy array. Its last writes may still be queued on the stream."""
        with self._on_device():
            self._check_budget(4 * self.graph.vertex_count * len(trials))
            rows = self._cupy.empty((len(trials), self.graph.vertex_count), np.int32)
            size, batch, _ = self._largest(self._shape, len(trials), held=rows.nbytes)
            for some in _batches(trials, size, advance):
                self._match(batch, some, rows, some.start - trials.start)
            return rows

    def _match(self, batch: Batch, trials: range, rows: Any, first_row: int) -> None:
        batch.match(trials)
        batch.copy_mates(rows, first_row)
        for run in batch.left_over.runs(len(trials), on_cpu=True):
            mates = self._cpu.mates(trials[run.start : run.stop])
            rows[first_row + run.start : first_row + run.stop].set(mates)
            self.trials_on_cpu += len(run)

    def tally(
        self, trials: range, deletions: Deletions, into: Tally, advance: Advance = unwatched
    ) -> None:
        cupy, graph = self._cupy, self.graph
        held = 12 * len(deletions) + into.sums.nbytes + 8 * graph.vertex_count + 8
        held += 8 * graph.edge_count if into.digits else 0
        # A trace is sized once its changes are counted. Leave room for a generous number of them.
        traced = 8 * min(len(deletions), graph.vertex_count) if into.listeners else 0
        shape = replace(
            self._shape,
            sweeps=deletions.numbers is None and not self._settings,
            deletions=len(deletions),
            kind=deletions.kind,
            trial_columns=into.trial_columns,
        )
        with self._on_device():
            self._check_budget(held)
            listed = {
                "kind": deletions.kind.ends,
                "listed": cupy.asarray(deletions.ends.view(np.uint32)),
                "numbers": None if deletions.numbers is None else cupy.asarray(deletions.numbers),
                "count": len(deletions),
            }
            sums = cupy.zeros(into.sums.shape, np.uint64)
            histogram = cupy.zeros(graph.vertex_count + 1, np.uint64)
            weights = self._upload(kernel_weights(graph, into.digits))
            size, batch, rows = self._largest(shape, len(trials), held, traced=traced)
            tally = {
                "sums": sums,
                "histogram": histogram,
                "trials": rows,
                "stages": into.stages,
                "weights": weights,
            }
            most_rows = min(size * traced, _MOST_TRACE_ROWS) if into.listeners else math.inf
            for some in _batches(trials, size, advance):
                batch.match(some)
                rows.fill(0)
                batch.tally(listed, tally)
                values = rows.get()
                # Of the last stage, and copied before the CPU adds those of the jobs that it takes.
                changes = values[:, 1 + into.stages].tolist()
                for run in batch.left_over.runs(len(some), on_cpu=False):
                    for part, count in _trace_parts(run, changes, most_rows):
                        trace = [self._trace(batch, listed, part, count * bool(into.listeners))]
                        trace += self._finish_jobs(batch, some, part, deletions, values, into)
                        into.add_trials(some[part], values[part])
                        into.add_trace(Trace(graph, deletions, some[part], np.concatenate(trace)))
                for run in batch.left_over.runs(len(some), on_cpu=True):
                    self._cpu.tally(some[run.start : run.stop], deletions, into)
                    self.trials_on_cpu += len(run)
            into.sums += sums.get()
            into.add_histogram(histogram.get())

    def _finish_jobs(
        self,
        batch: Batch,
        trials: range,
        part: slice,
        deletions: Deletions,
        values: NDArray[Any],
        into: Tally,
    ) -> list[NDArray[np.void]]:
        """Adds to the trials' `values` too, and returns rows for this part of the batch's trace."""
        trace = []
        for place, positions in batch.left_over.jobs.items():
            if part.start <= place < part.stop:
                more, pieces = finish_jobs(self._cpu, trials[place], deletions, positions, into)
                values[place, : len(more)] += more
                for rows in pieces:
                    rows["trial"] = place - part.start
                trace += pieces
                self.jobs_on_cpu += len(positions)
        return trace

    def _trace(
        self, batch: Batch, deletions: Struct, trials: slice, count: int
    ) -> NDArray[np.void]:
        if not count:
            return np.empty(0, TRACE_ROW)
        rows = self._cupy.empty(4 * count, np.uint32)
        trace = {"rows": rows, "count": self._cupy.zeros(1, np.uint64)}
        batch.trace(deletions, trace | {"begin": trials.start, "end": trials.stop})
        return np.asarray(rows.get()).view(TRACE_ROW)

    @contextmanager
    def _on_device(self) -> Iterator[None]:
        try:
            with self._device.current():
                yield
        except MemoryError as error:
            if not self._device.ran_out(error):
                raise
            raise BackendError(
                f"{self._device.name} has too little free memory for this job;"
                " free some, choose another --device, or use --backend cpu"
            ) from None

    @cached_property
    def _job(self) -> Struct:
        return {name: self._upload(fields) for name, fields in self._host_job.items()}

    def _upload(self, fields: Struct) -> Struct:
        copy = self._cupy.asarray
        return {k: copy(v) if isinstance(v, np.ndarray) else v for k, v in fields.items()}

    @cached_property
    def _host_job(self) -> dict[str, Struct]:
        job = {
            "graph": self.algorithm.adjacency(self.graph),
            "orders": self.algorithm.orders(self.seed),
            "hubs": hubs_of(self.graph),
        }
        if not self._settings:
            return job
        heads = _sorted_heads(self.graph) if self._shape.runs("coloring") else None
        return job | {"settings": self._settings, "sorted": {"heads": heads}}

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
        self, shape: Shape, trials: int, held: int = 0, row_length: int = 0, traced: int = 0
    ) -> tuple[int, Batch, Any]:
        """The largest batch that fits, with rows for its mates or its tally. Others share the GPU,
        so an allocation can fail all the same: then the batch is halved."""
        kind = StagedBatch if self._settings else GreedyBatch
        per_trial = kind.bytes_per_trial(shape) + 4 * row_length + traced * TRACE_ROW.itemsize
        least, fixed = kind.least_trials, kind.bytes_per_batch(shape)
        allowed = self._check_budget(held + fixed + least * per_trial) + least * per_trial
        job = self._job
        room = min(allowed, _USABLE_SHARE * self._device.free_memory() - fixed)
        work = (shape.edges + shape.vertices + 1) * (_REPAIR_WORK if self._settings else 1)
        most = 1 if self.algorithm.deterministic else max(_MOST_WORK // work, WARP)
        fitting = min(kind.share_for_trials * room / per_trial, most, _MOST_TRIALS)
        size = min(_whole_warps(fitting, least), trials)
        spare = max(room - size * per_trial, 0)
        while True:
            try:
                batch: Batch = (
                    StagedBatch(self._device, job, shape, size, spare)
                    if self._settings
                    else GreedyBatch(self._device, job, shape, size)
                )
                if shape.trial_columns:
                    return size, batch, self._cupy.empty((size, shape.trial_columns), np.uint64)
                return size, batch, self._cupy.empty((size, row_length), np.int32)
            except MemoryError:
                if size <= least and not (self._settings and spare):
                    raise
            size, spare = min(_whole_warps(size // 2, least), size), spare // 4


def _sorted_heads(graph: Graph) -> NDArray[np.uint32]:
    """Each vertex's neighbours in order, as SortedGraph in kernels/coloring.h has them."""
    arcs = np.concatenate([graph.edges, graph.edges[:, ::-1]]).astype(np.uint64)
    return np.sort(arcs[:, 0] << np.uint64(32) | arcs[:, 1]).astype(np.uint32)


def _trace_parts(
    trials: range, changes: list[int], most_rows: float
) -> Iterator[tuple[slice, int]]:
    """Runs of these trials of a batch, with their rows. Listeners need whole trials."""
    start, rows = trials.start, 0
    for trial in trials:
        if rows and rows + changes[trial] > most_rows:
            yield slice(start, trial), rows
            start, rows = trial, 0
        rows += changes[trial]
    yield slice(start, trials.stop), rows


def _whole_warps(trials: float, least: int) -> int:
    """Or a part of one, where there are too few."""
    return WARP * int(trials // WARP) if trials >= WARP else max(int(trials), least)


def _batches(trials: range, size: int, advance: Advance) -> Iterator[range]:
    for start in range(0, len(trials), size):
        some = trials[start : start + size]
        yield some
        advance(len(some))
