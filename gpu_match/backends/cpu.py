"""The CPU backend: a native worker per thread.

Greedy has a trial in each SIMD lane. The other algorithms take one trial at a time.
"""

import math
import platform
import threading
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _native
from ..algorithms import Algorithm
from ..algorithms.greedy import Greedy
from ..graph import Graph
from ..limits import check_memory, free_memory, path_word_limit, usable_cores
from ..trials.deletions import Deletions, no_deletions
from ..trials.progress import Advance, unwatched
from ..trials.tally import Tally
from ..trials.trace import TRACE_ROW, Trace
from ..trials.weight_digits import kernel_weights
from .refusals import refusal
from .threads import run_chunks

_UNIT_NAMES = {16: "AVX-512", 8: "AVX2"}
_NARROW_UNITS = {"x86_64": "SSE2", "aarch64": "NEON", "arm64": "NEON"}
_BLOCK_VECTORS = 4  # as in native/simd/block.h
_LANE_BYTES_PER_VERTEX = 24
_LANE_BUDGET = 512 << 20  # per thread; huge graphs use narrower vectors to stay within it
_CHUNK_WORK = 1 << 22  # edges × trials: milliseconds, against microseconds of overhead
_MOST_CHUNK_TRIALS = 4096
_BRIEF_WORK = 1 << 18
_WORK_WITHOUT_LANES = 64  # about how many times longer such a trial takes
_ALL = np.empty(0, np.uint32)
_AS_BASELINE = 2**64 - 1  # as in native/trials/trial_worker.h
_WORDS_PER_ROOM = 128  # more than kernels/repair/space.h takes


class Effort(NamedTuple):
    """Work in steps, which are the same on every machine. As in native/trials/trial_worker.h."""

    baseline_steps: int = 0
    deletion_steps: int = 0
    repairs: int = 0
    reruns: int = 0
    hard_steps: int = 0


class CpuEngine:
    backend, reason = "cpu", ""

    def __init__(
        self,
        graph: Graph,
        algorithm: Algorithm,
        seed: int,
        threads: int | None,
        lanes: int | None = None,
        is_dense: bool | None = None,
        repair_steps: int | None = None,
        repair_room: int | None = None,
    ) -> None:
        """The last four are for tests and benchmarks. A repair that passes its steps or its room
        gives way to a rerun, so `repair_steps=0` recomputes every deletion."""
        self.graph, self.algorithm, self.seed = graph, algorithm, seed
        self._settings = algorithm.kernel_settings(graph, seed)
        self._in_lanes = self._settings is None
        self._problem = algorithm.weighted_problem(graph)  # workers borrow its arrays
        self._ends = np.ascontiguousarray(graph.edges).view(np.uint32)  # workers borrow it
        self._is_dense = _is_dense(graph) if is_dense is None else is_dense
        self._threads_asked = threads
        self._lanes = (lanes or 0) if self._in_lanes else 1  # 0 until the first job chooses
        path_words = path_word_limit(graph.edge_count)
        self._limits = {
            "path_words": path_words,
            "repair_steps": _AS_BASELINE if repair_steps is None else repair_steps,
            "repair_room": repair_room or path_words // _WORDS_PER_ROOM,
        }
        self._workers: list[_native.GreedyWorker | _native.TrialWorker] = []
        self._stop = np.zeros(1, np.uint32)

    @property
    def hardware(self) -> str:
        count = max(len(self._workers), 1)
        threads = f"{count} thread{'s' * (count != 1)}"
        unit = _UNIT_NAMES.get(self._lanes) or _NARROW_UNITS.get(platform.machine(), "128-bit")
        return f"{unit}, {threads}" if self._in_lanes and self._workers else threads

    @cached_property
    def _thread_limit(self) -> int:
        """Reading a container's quota takes as long as one small matching."""
        return self._threads_asked or usable_cores()

    @property
    def _trial_work(self) -> int:
        size = self.graph.edge_count + self.graph.vertex_count + 1
        return size if self._in_lanes else _WORK_WITHOUT_LANES * size

    @cached_property
    def _adjacency(self) -> dict[str, Any]:
        return self.algorithm.adjacency(self.graph)

    @property
    def _trial_worker(self) -> _native.TrialWorker:
        """The first thread's."""
        worker = self._workers[0]
        assert isinstance(worker, _native.TrialWorker)
        return worker

    @property
    def effort(self) -> Effort:
        """So far, for an algorithm that does not run in lanes."""
        counts = (w.effort() for w in self._workers if isinstance(w, _native.TrialWorker))
        return Effort(*map(sum, zip(*counts, strict=True)))

    def record_room(self) -> tuple[int, int]:
        """The most paths and the most watches in one phase of trial 0, by running it."""
        self.tally(range(1), no_deletions(), Tally.empty(0, self.algorithm.stages))
        return self._trial_worker.record_room()

    def certificate(self) -> tuple[tuple[int, int, int, bool], list[int], list[int]]:
        """For maximum-weight's latest single trial: the scale, each dual, and each one's parent."""
        scale, words, duals, parents = self._trial_worker.certificate()
        starts = range(0, len(duals), 8 * words)
        numbers = [
            int.from_bytes(duals[at : at + 8 * words], "little", signed=True) for at in starts
        ]
        return scale, numbers, np.frombuffer(parents, np.int32).tolist()

    def had_a_part(self, trial: int, deletions: Deletions) -> NDArray[np.bool_]:
        """Deleting any other changes nothing in this trial."""
        flags = np.zeros(len(deletions), bool)

        def work(_thread: int, _trial: range) -> None:
            self._trial_worker.mark_parts(trial, *_listed(deletions), flags)

        self._spread(range(1), 1, self._prepare_workers(1, 0), work, unwatched)
        return flags

    def mates(self, trials: range, advance: Advance = unwatched) -> NDArray[np.int32]:
        mates = np.empty((len(trials), self.graph.vertex_count), np.uint32)
        if len(trials) == 1 and type(self.algorithm) is Greedy:
            self._match_once(trials, mates[0], advance)
            return mates.view(np.int32)

        def work(thread: int, some: range) -> None:
            rows = mates[some.start - trials.start : some.stop - trials.start]
            self._workers[thread].mates(some.start, rows)

        threads = self._prepare_workers(len(trials), 0)
        self._spread(trials, self._chunk(len(trials), threads), threads, work, advance, brief=True)
        return mates.view(np.int32)

    def _match_once(self, trial: range, mates: NDArray[np.uint32], advance: Advance) -> None:
        """With no worker, and no adjacency arrays."""
        graph, orders = self.graph, self.algorithm.orders(self.seed)
        check_memory(28 * graph.vertex_count + 8 * graph.edge_count, "this graph")

        def work(_thread: int, _trial: range) -> None:
            keys, lanes = graph.labels.keys, self._lanes or _native.vector_widths()[0]
            _native.single_greedy(self._ends, keys, orders, trial.start, lanes, mates, self._stop)

        self._spread(trial, 1, 1, work, advance, brief=True)

    def tally(
        self, trials: range, deletions: Deletions, into: Tally, advance: Advance = unwatched
    ) -> None:
        are_few = len(trials) == 1 or len(trials) < self._thread_limit
        if are_few and not self._in_lanes and len(deletions):
            for trial in trials:
                self._tally_one_trial(trial, deletions, into, advance)
            return
        threads = self._prepare_workers(len(trials), into.sums.nbytes)
        sums = [into.sums, *(np.zeros_like(into.sums) for _ in range(threads - 1))]
        histograms = np.zeros((threads, self.graph.vertex_count + 1), np.uint64)
        listed, wishes = _listed(deletions), self._wishes(into)
        lock = threading.Lock()

        def work(thread: int, some: range) -> None:
            rows = np.zeros((len(some), into.trial_columns), np.uint64)
            outputs = sums[thread], histograms[thread], rows
            trace = self._workers[thread].tally(some.start, *listed, *outputs, *wishes)
            with lock:
                into.add_trace(Trace(self.graph, deletions, some, np.frombuffer(trace, TRACE_ROW)))
                into.add_trials(some, rows)

        are_long = not self._in_lanes and len(deletions) > 1000
        chunk = 1 if are_long else self._chunk(len(trials), threads)
        if into.listeners and len(deletions) > 10_000:  # traces are held a chunk at a time
            chunk = self._lanes
        self._spread(trials, chunk, threads, work, advance, brief=self._in_lanes)
        for more in sums[1:]:
            into.sums += more
        into.add_histogram(histograms.sum(axis=0))

    def _tally_one_trial(
        self, trial: int, deletions: Deletions, into: Tally, advance: Advance
    ) -> None:
        """With fewer trials than threads, the threads share out the deletions."""
        count = len(deletions)
        threads = self._prepare_workers(count, 0)
        numbers = (
            np.arange(count, dtype=np.uint32) if deletions.numbers is None else deletions.numbers
        )
        histograms = np.zeros((threads, self.graph.vertex_count + 1), np.uint64)
        values = np.zeros((threads, 1, into.trial_columns), np.uint64)
        wishes = self._wishes(into)
        traces: list[NDArray[np.void]] = []

        def work(thread: int, some: range) -> None:
            rows = slice(some.start, some.stop)
            listed = deletions.kind.ends, deletions.ends[rows].view(np.uint32), numbers[rows]
            outputs = into.sums[rows], histograms[thread], values[thread]
            trace = self._workers[thread].tally(trial, *listed, *outputs, *wishes)
            traces.append(traced := np.frombuffer(bytearray(trace), TRACE_ROW))
            traced["deletion"] += some.start

        chunk = math.ceil(count / (64 * threads))
        self._spread(range(count), chunk, threads, work, lambda done: advance(done / count))
        alone, summed = range(trial, trial + 1), 2 + into.stages  # the rest are the matching's own
        into.add_trace(Trace(self.graph, deletions, alone, np.concatenate(traces)))
        into.add_trials(
            alone, np.hstack([values[..., :summed].sum(0), values[..., summed:].max(0)])
        )
        into.add_histogram(histograms.sum(axis=0))

    def _wishes(self, tally: Tally) -> tuple[dict[str, Any], bool, bool]:
        """Whether it needs weights, sizes and a trace."""
        return kernel_weights(self.graph, tally.digits), tally.needs_sizes, bool(tally.listeners)

    def _spread(
        self,
        items: range,
        chunk: int,
        threads: int,
        work: Callable[[int, range], None],
        advance: Advance,
        brief: bool = False,
    ) -> None:
        """`brief` work runs on the calling thread if it is too small to repay starting another."""
        self._stop[0] = 0

        def checked(thread: int, some: range) -> None:
            work(thread, some)
            self._check(thread)

        if threads == 1 and brief and len(items) * self._trial_work < _BRIEF_WORK:
            checked(0, items)
            advance(len(items))
            return
        run_chunks(items, chunk, threads, checked, advance, self._stop)

    def _check(self, thread: int) -> None:
        failure = self._workers[thread].failure() if self._workers else 0
        if failure and not self._stop[0]:
            raise refusal(failure, self.algorithm, self.graph)

    def _prepare_workers(self, items: int, tally_bytes: int) -> int:
        """The number of threads to use, with a worker ready for each."""
        graph = self.graph
        lanes = self._lanes = self._lanes or _choose_lanes(graph.vertex_count, items)
        arcs = self._adjacency  # made first, so that the free memory below allows for it
        if self._in_lanes:
            per_vertex = 24 + lanes * _LANE_BYTES_PER_VERTEX
        else:
            per_vertex = 80 + 40 * self.algorithm.stages
        thread_bytes = per_vertex * graph.vertex_count + 24 * graph.edge_count + tally_bytes
        if self._problem:
            thread_bytes += 250 * graph.vertex_count + 80 * graph.edge_count
        if not self._workers:
            check_memory(thread_bytes, "this graph")
        threads = max(1, min(self._thread_limit, math.ceil(items / lanes)))
        if threads * thread_bytes > 1 << 26:
            threads = max(1, min(threads, len(self._workers) + free_memory() // 2 // thread_bytes))
        while len(self._workers) < threads:
            self._workers.append(self._new_worker(arcs))
        return threads

    def _new_worker(self, arcs: dict[str, Any]) -> _native.GreedyWorker | _native.TrialWorker:
        orders = self.algorithm.orders(self.seed)
        if self._settings is None:
            return _native.GreedyWorker(arcs, orders, self._lanes, self._is_dense, self._stop)
        return _native.TrialWorker(
            arcs, self._ends, orders, self._settings, self._problem, self._limits, self._stop
        )

    def _chunk(self, trials: int, threads: int) -> int:
        block = self._lanes * _BLOCK_VECTORS if self._in_lanes else 1
        blocks = 1 + min(_CHUNK_WORK // self._trial_work, _MOST_CHUNK_TRIALS) // block
        share = self._lanes * math.ceil(trials / self._lanes / threads)
        return max(min(block * blocks, share), 1)


def _listed(deletions: Deletions) -> tuple[int, NDArray[np.uint32], NDArray[np.uint32]]:
    numbers = _ALL if deletions.numbers is None else deletions.numbers
    return deletions.kind.ends, deletions.ends.view(np.uint32), numbers


def _is_dense(graph: Graph) -> bool:
    """Whether native/simd/dense.h is the quicker. Its state may not fit in the cache."""
    least_degree = 16 + min(graph.vertex_count // 2048, 32)
    return 2 * graph.edge_count >= least_degree * graph.vertex_count


def _choose_lanes(vertices: int, trials: int) -> int:
    """The widest vector that the trials fill more than half of, and that fits the budget."""
    widths = _native.vector_widths()
    fitting = (
        lanes
        for lanes in widths
        if 2 * trials > lanes and lanes * _LANE_BYTES_PER_VERTEX * vertices <= _LANE_BUDGET
    )
    return next(fitting, widths[-1])
