"""The CUDA engine: cuts trials into batches that fit the device's memory."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ...algorithms import Algorithm
from ...errors import BackendError
from ...evaluate.deletions import Deletions
from ...evaluate.tally import Tally
from ...graph import Graph
from ...hashing import Purpose, stream
from ..protocol import NO_VERTEX, Advance, Pairs, pair_set, unwatched
from .device import Device
from .greedy import GreedyBatch, Struct
from .launch import WARP

_USABLE_SHARE = 0.9  # of the free memory
_MOST_TRIALS = 1 << 15
_MOST_WORK = 1 << 33  # (edges + vertices) × trials in a batch, so that progress keeps moving

Memory = TypeVar("Memory")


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
        self._orders = {"stream": stream(seed, Purpose.GREEDY), "rank_bits": algorithm.rank_bits}

    def mates(self, trials: range, advance: Advance = unwatched) -> NDArray[np.int32]:
        vertices = self.graph.vertex_count
        mates = np.empty((len(trials), vertices), np.int32)

        def allocate(size: int) -> tuple[GreedyBatch, Any]:
            return self._batch(size), self._cupy.empty((size, vertices), np.int32)

        with self._running():
            size, (batch, rows) = self._largest(len(trials), 0, 4 * vertices, allocate)
            for some in _batches(trials, size, advance):
                batch.match(some)
                batch.copy_mates(rows, 0)
                if vertices:
                    done = some.start - trials.start
                    rows[: len(some)].get(out=mates[done : done + len(some)])
        return mates

    def device_mates(self, trials: range, advance: Advance = unwatched) -> Any:
        """As `mates`, but a CuPy array. Its last writes may still be queued on the stream."""
        vertices = self.graph.vertex_count
        with self._running():
            self._check_budget(4 * vertices * len(trials))
            rows = self._cupy.empty((len(trials), vertices), np.int32)
            size, batch = self._largest(len(trials), rows.nbytes, 0, self._batch)
            for some in _batches(trials, size, advance):
                batch.match(some)
                batch.copy_mates(rows, some.start - trials.start)
        return rows

    def tally(
        self, trials: range, deletions: Deletions, into: Tally, advance: Advance = unwatched
    ) -> None:
        cupy, bins = self._cupy, self.graph.vertex_count + 1
        held = deletions.ends.nbytes + into.sums.nbytes + 8 * bins
        with self._running():
            self._check_budget(held)
            listed = cupy.asarray(deletions.ends.view(np.uint32))
            struct = {"ends": deletions.ends.shape[1], "listed": listed, "count": len(deletions)}
            sums, histogram = cupy.zeros(into.sums.shape, np.uint64), cupy.zeros(bins, np.uint64)
            sweeps = deletions.are_all
            size, batch = self._largest(
                len(trials), held, 0, lambda n: self._batch(n, sweeps), sweeps
            )
            for some in _batches(trials, size, advance):
                batch.match(some)
                into.add_trials(some, *batch.tally(struct, sums, histogram))
            into.sums += sums.get()
            into.add_histogram(histogram.get())

    def changed_edges(self, trial: int, deleted: NDArray[np.int32]) -> Pairs:
        u, v = [*map(int, deleted), NO_VERTEX][:2]
        with self._running():
            _, batch = self._largest(1, 8 * self.graph.vertex_count, 0, self._batch)
            batch.match(range(trial, trial + 1))
            return pair_set(batch.changed_edges(u, v))

    @cached_property
    def _graph(self) -> Struct:
        adjacency = self.graph._adjacency
        arrays = {name: self._cupy.asarray(array) for name, array in adjacency._asdict().items()}
        shift = 33 - len(adjacency.filter).bit_length()
        return arrays | {"vertices": self.graph.vertex_count, "filter_shift": shift}

    def _batch(self, size: int, sweeps: bool = False) -> GreedyBatch:
        return GreedyBatch(self._device, self._graph, self._orders, size, sweeps)

    @contextmanager
    def _running(self) -> Iterator[None]:
        try:
            with self._device.current():
                yield
        except self._cupy.cuda.memory.OutOfMemoryError:
            raise BackendError(
                f"{self.hardware} has too little free memory for this job;"
                " free some, choose another --device, or use --backend cpu"
            ) from None

    def _check_budget(self, needed: float) -> float:
        """What `memory` leaves once the graph and `needed` bytes are on the device."""
        needed += sum(array.nbytes for array in self.graph._adjacency)
        if self._memory is not None and needed > self._memory:
            raise BackendError(
                f"this job needs a --memory of at least {needed / 1e6 + 0.05:,.1f} MB"
            )
        return (self._memory or np.inf) - needed

    def _largest(
        self,
        trials: int,
        held: int,
        extra_per_trial: int,
        allocate: Callable[[int], Memory],
        sweeps: bool = False,
    ) -> tuple[int, Memory]:
        """The largest batch that fits. Others share the GPU, so halve it if it does not."""
        vertices = self.graph.vertex_count
        per_trial = GreedyBatch.bytes_per_trial(vertices, sweeps) + extra_per_trial
        allowed = self._check_budget(held + WARP * per_trial) + WARP * per_trial
        _ = self._graph
        fitting = min(allowed, _USABLE_SHARE * self._device.free_memory()) // per_trial
        size = min(fitting, _MOST_TRIALS, _MOST_WORK // (self.graph.edge_count + vertices + 1))
        size = min(_whole_warps(size), trials)
        while True:
            try:
                return size, allocate(size)
            except self._cupy.cuda.memory.OutOfMemoryError:
                if size <= WARP:
                    raise
            size = _whole_warps(size // 2)


def _whole_warps(trials: float) -> int:
    return WARP * max(int(trials // WARP), 1)


def _batches(trials: range, size: int, advance: Advance) -> Iterator[range]:
    for start in range(0, len(trials), size):
        some = trials[start : start + size]
        yield some
        advance(len(some))
