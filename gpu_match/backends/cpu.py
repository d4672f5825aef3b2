"""The CPU backend: a trial per SIMD lane, and a native worker per thread."""

import math
import platform
import threading

import numpy as np
from numpy.typing import NDArray

from .. import _native
from ..algorithms import Algorithm
from ..evaluate.deletions import Deletions
from ..evaluate.tally import Tally
from ..graph import Graph
from ..hashing import Purpose, stream
from ..limits import check_memory, free_memory
from .protocol import Advance, Pairs, pair_set, unwatched
from .threads import run_chunks

_UNIT_NAMES = {16: "AVX-512", 8: "AVX2"}
_NARROW_UNITS = {"x86_64": "SSE2", "aarch64": "NEON", "arm64": "NEON"}
_BLOCK_VECTORS = 4  # as in native/block.h
_LANE_BYTES_PER_VERTEX = 24
_LANE_BUDGET = 800 << 20  # per thread; huge graphs use narrower vectors to stay within it
_CHUNK_WORK = 1 << 22  # edges × trials: milliseconds, against microseconds of overhead
_MOST_CHUNK_TRIALS = 4096


class CpuEngine:
    backend = "cpu"

    def __init__(
        self, graph: Graph, algorithm: Algorithm, seed: int, threads: int, lanes: int | None = None
    ) -> None:
        self.graph, self.algorithm, self.seed = graph, algorithm, seed
        self._thread_limit, self._lanes = threads, lanes or 0
        self._workers: list[_native.Worker] = []
        self._stop = np.zeros(1, np.uint32)

    @property
    def hardware(self) -> str:
        unit = _UNIT_NAMES.get(self._lanes) or _NARROW_UNITS.get(platform.machine(), "128-bit")
        return f"{unit}, {len(self._workers)} thread{'s' * (len(self._workers) != 1)}"

    def mates(self, trials: range, advance: Advance = unwatched) -> NDArray[np.int32]:
        mates = np.empty((len(trials), self.graph.vertex_count), np.uint32)

        def work(thread: int, some: range) -> None:
            rows = mates[some.start - trials.start : some.stop - trials.start]
            self._workers[thread].mates(some.start, rows)

        chunk, threads = self._plan(len(trials), 0)
        run_chunks(trials, chunk, threads, work, advance, self._stop)
        return mates.view(np.int32)

    def tally(
        self, trials: range, deletions: Deletions, into: Tally, advance: Advance = unwatched
    ) -> None:
        chunk, threads = self._plan(len(trials), into.sums.nbytes)
        sums = [into.sums, *(np.zeros_like(into.sums) for _ in range(threads - 1))]
        histograms = np.zeros((threads, self.graph.vertex_count + 1), np.uint64)
        deleted = deletions.ends.view(np.uint32)
        lock = threading.Lock()

        def work(thread: int, some: range) -> None:
            sizes, totals = np.zeros((2, len(some)), np.uint64)
            self._workers[thread].tally(
                some.start,
                deleted,
                deletions.are_all,
                sums[thread],
                histograms[thread],
                sizes,
                totals,
            )
            with lock:
                into.add_trials(some, sizes, totals)

        run_chunks(trials, chunk, threads, work, advance, self._stop)
        for more in sums[1:]:
            into.sums += more
        into.add_histogram(histograms.sum(axis=0))

    def changed_edges(self, trial: int, deleted: NDArray[np.int32]) -> Pairs:
        self._plan(1, 0)
        ends = np.empty((self.graph.vertex_count, 2), np.uint32)
        count = self._workers[0].changed_edges(trial, deleted.view(np.uint32), ends)
        return pair_set(ends[:count].view(np.int32))

    def _plan(self, trials: int, tally_bytes: int) -> tuple[int, int]:
        """The trials per chunk and the threads to use, with a worker ready for each."""
        graph = self.graph
        lanes = self._lanes = self._lanes or _choose_lanes(graph.vertex_count, trials)
        adjacency = graph._adjacency
        thread_bytes = (lanes * _LANE_BYTES_PER_VERTEX + 24) * graph.vertex_count
        thread_bytes += 24 * graph.edge_count + tally_bytes
        if not self._workers:
            check_memory(thread_bytes, "this graph")
        affordable = len(self._workers) + free_memory() // 2 // max(thread_bytes, 1)
        threads = max(1, min(self._thread_limit, math.ceil(trials / lanes), affordable))

        orders = stream(self.seed, Purpose.GREEDY), self.algorithm.rank_bits
        while len(self._workers) < threads:
            self._workers.append(_native.Worker(*adjacency, *orders, lanes, self._stop))

        block = lanes * _BLOCK_VECTORS
        share = lanes * math.ceil(trials / lanes / threads)
        wanted = min(_CHUNK_WORK // (graph.edge_count + graph.vertex_count + 1), _MOST_CHUNK_TRIALS)
        return max(min(block * math.ceil((wanted + 1) / block), share), 1), threads


def _choose_lanes(vertices: int, trials: int) -> int:
    """The widest vector that the trials fill more than half of, and that fits the budget."""
    widths = _native.vector_widths()
    fitting = (
        lanes
        for lanes in widths
        if 2 * trials > lanes and lanes * _LANE_BYTES_PER_VERTEX * vertices <= _LANE_BUDGET
    )
    return next(fitting, widths[-1])
