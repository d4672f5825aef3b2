"""Spreads chunks of trials over Dask. Each worker runs them on its own best backend."""

import math
import threading
import uuid
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..algorithms import Algorithm
from ..errors import BackendError, InputError
from ..graph import DeletionKind, Graph
from ..trials.deletions import Deletions, choose_deletions
from ..trials.progress import Advance, unwatched
from ..trials.tally import CHANGES, Listener, Tally
from . import Resources, open_engine
from .protocol import Engine

try:
    import distributed
except ImportError:
    raise BackendError('Dask is not installed; in the checkout, pip install ".[dask]"') from None

_CONNECT_SECONDS = 5
_CHUNKS_PER_THREAD = 12
_MOST_CHUNK_WORK = {"cuda": 1 << 34, "cpu": 1 << 29}  # edges × trials; a few seconds
_BLOCK = 64  # trials that the CPU runs together


class _Job(distributed.WorkerPlugin):  # type: ignore[misc]
    """As a plugin, the graph reaches each worker once, and also any worker that joins later."""

    def __init__(self, graph: Graph, algorithm: Algorithm, seed: int, resources: Resources) -> None:
        self.name = f"gpu-match-{uuid.uuid4().hex}"
        # Dask's threads are the parallelism, so each has an engine of its own.
        self.settings = graph, algorithm, seed, replace(resources, threads=resources.threads or 1)
        self.engines: dict[int, Engine] = {}


def _engine(job: str) -> Engine:
    plugin: _Job = distributed.get_worker().plugins[job]
    if (thread := threading.get_ident()) not in plugin.engines:
        plugin.engines[thread] = open_engine(*plugin.settings)
    return plugin.engines[thread]


def _backend(job: str) -> str:
    return _engine(job).backend


def _mates(job: str, trials: range) -> NDArray[np.int32]:
    return _engine(job).mates(trials)


def _tally(job: str, trials: range, task: "_Task") -> Tally:
    engine = _engine(job)
    deletions = choose_deletions(engine.graph, task.kind)
    if task.numbers is not None:
        deletions = deletions.subset(task.numbers.astype(np.intp))
    listeners = [listener.fresh() for listener in task.listeners]
    tally = Tally.empty(
        len(deletions), engine.algorithm.stages, task.watched, listeners, task.needs_sizes
    )
    engine.tally(trials, deletions, tally)
    return tally


@dataclass(frozen=True)
class _Task:
    kind: DeletionKind
    numbers: NDArray[np.uint32] | None
    watched: Sequence[int] = ()
    listeners: Sequence[Listener] = ()
    needs_sizes: bool = True


class ClusterEngine:
    reason = ""

    def __init__(self, client: Any, job: _Job) -> None:
        self.graph, self.algorithm, self.seed, _ = job.settings
        self._client, self._job = client, job.name
        client.wait_for_workers(1)
        threads = client.nthreads()
        probes = [
            self._submit(_backend, self._job, workers=[name], allow_other_workers=True)
            for name in threads
        ]
        backends = client.gather(probes)
        self.backend: str = "cuda" if "cuda" in backends else backends[0]
        workers = f"{len(threads)} worker{'s' * (len(threads) != 1)}"
        self.hardware = f"Dask, {workers}, {backends.count('cuda')} with a GPU"

    def mates(self, trials: range, advance: Advance = unwatched) -> NDArray[np.int32]:
        mates: NDArray[np.int32] = self._submit(_mates, self._job, trials).result()
        advance(len(trials))
        return mates

    def tally(
        self, trials: range, deletions: Deletions, into: Tally, advance: Advance = unwatched
    ) -> None:
        threads = max(sum(self._client.nthreads().values()), 1)
        chunks = threads * _CHUNKS_PER_THREAD
        if self.algorithm.deterministic and not into.listeners and len(deletions) > chunks:
            self._tally_by_deletions(trials, deletions, into, advance, threads)
            return
        fresh = [listener.fresh() for listener in into.listeners]
        task = _Task(deletions.kind, deletions.numbers, list(into.watched), fresh, into.needs_sizes)
        most = _MOST_CHUNK_WORK.get(self.backend, 0) // (self.graph.edge_count + 1)
        size = max(min(math.ceil(len(trials) / chunks), most), 1)
        if self.algorithm.runs_in_lanes:
            size = _BLOCK * math.ceil(size / _BLOCK)
        pieces = (
            (start, trials[start : start + size], task) for start in range(0, len(trials), size)
        )
        for _, part in self._completed(pieces, threads):
            into.merge(part)
            advance(part.trials)

    def _tally_by_deletions(
        self, trial: range, deletions: Deletions, into: Tally, advance: Advance, threads: int
    ) -> None:
        """There is one trial, so the workers share out its deletions."""
        shares = np.array_split(np.arange(len(deletions)), threads * _CHUNKS_PER_THREAD)
        pieces = (
            (rows, trial, _Task(deletions.kind, deletions.numbers_at(rows))) for rows in shares
        )
        total = 0
        for rows, part in self._completed(pieces, threads):
            into.sums[rows] += part.sums
            into.histogram.update(part.histogram)
            total += int(part.sums[:, CHANGES].sum())
            advance(len(rows) / len(deletions))
        into.add_trials(trial, np.array([[part.sizes[0].total]]), np.array([[total]]))

    def _completed(
        self, pieces: Iterator[tuple[Any, range, Any]], threads: int
    ) -> Iterator[tuple[Any, Tally]]:
        """Keeps only a few pieces in flight, so that memory does not grow with the trials."""
        running, names = distributed.as_completed(loop=self._client.loop), {}

        def submit(count: int) -> None:
            for name, trials, task in islice(pieces, count):
                future = self._submit(_tally, self._job, trials, task)
                names[future.key] = name
                running.add(future)

        submit(2 * threads)
        for future in running:
            submit(1)
            yield names.pop(future.key), future.result()

    def _submit(self, function: Any, *arguments: Any, **placement: Any) -> Any:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(function, *arguments, pure=False, **placement)


@contextmanager
def open_cluster(
    graph: Graph,
    algorithm: Algorithm,
    seed: int,
    resources: Resources,
    scheduler: str | None,
    client: Any,
) -> Iterator[Engine]:
    if scheduler is not None and client is not None:
        raise InputError("give scheduler or client, not both")
    with ExitStack() as stack:
        try:
            if scheduler is not None:  # Dask would wait out its timeout on an unknown scheme
                distributed.comm.normalize_address(scheduler)
                distributed.comm.get_address_host(scheduler)
            client = client or stack.enter_context(
                distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
            )
        except (OSError, ValueError) as error:
            raise BackendError(f"cannot reach the Dask scheduler at {scheduler}: {error}") from None
        try:
            job = _Job(graph, algorithm, seed, resources)
            stack.callback(_dismiss, client, job.name)
            client.register_plugin(job)
            yield ClusterEngine(client, job)
        except (distributed.KilledWorker, CancelledError, OSError, ImportError) as error:
            raise BackendError(
                f"the Dask cluster failed: {type(error).__name__}: {error}"
            ) from error


def _dismiss(client: Any, job: str) -> None:
    with suppress(Exception):  # the result stands even if the cluster has gone
        client.unregister_worker_plugin(job)
