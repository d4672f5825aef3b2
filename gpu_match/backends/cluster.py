"""Spreads chunks of trials over Dask. Each worker runs them on its own best backend.

All that a job puts on the cluster is the value of a future. The scheduler drops those when their
client goes, however it goes, so nothing can be left behind.
"""

import math
import threading
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import version
from ..algorithms import Algorithm
from ..errors import BackendError, InputError, VerificationError
from ..graph import DeletionKind, Graph
from ..trials.deletions import Deletions, choose_deletions
from ..trials.progress import Advance, unwatched
from ..trials.tally import Tally
from . import Resources, open_engine
from .protocol import Engine

try:
    import distributed
except ImportError:
    raise BackendError('Dask is not installed; in the checkout, pip install ".[dask]"') from None

_CONNECT_SECONDS = 5
_CHUNKS_PER_THREAD = 12
_BRIEF_CHUNKS_PER_THREAD = 2  # more would cost Dask longer to hand out than they take to run
_MOST_CHUNK_WORK = {"cuda": 1 << 34, "cpu": 1 << 29}  # edges × trials; a few seconds
_BLOCK = 64  # trials that the CPU runs together


@dataclass
class _Job:
    graph: Graph
    algorithm: Algorithm
    seed: int
    resources: Resources
    version: str = version.__version__
    # Dask's threads are the parallelism, so each has an engine of its own.
    _engines: dict[int, Engine] = field(default_factory=dict)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Job, (self.graph, self.algorithm, self.seed, self.resources, self.version)

    @property
    def engine(self) -> Engine:
        if self.version != version.__version__:  # on a worker that joined after the first check
            raise _other_version("a Dask worker", version.__version__, self.version)
        if (thread := threading.get_ident()) not in self._engines:
            resources = replace(self.resources, threads=self.resources.threads or 1)
            self._engines[thread] = open_engine(self.graph, self.algorithm, self.seed, resources)
        return self._engines[thread]


def _itself(value: Any) -> Any:
    return value


def _backend(job: _Job) -> str:
    return job.engine.backend


def _mates(job: _Job, trials: range) -> NDArray[np.int32]:
    return job.engine.mates(trials)


def _every(job: _Job, kind: DeletionKind) -> Deletions:
    return choose_deletions(job.graph, kind)


def _tally(
    job: _Job, deletions: Deletions, like: Tally, trials: range, share: range | None
) -> Tally:
    if share is not None:
        deletions = deletions.subset(np.arange(share.start, share.stop))
    tally = like.fresh(len(deletions), like.watched)
    job.engine.tally(trials, deletions, tally)
    return tally


class ClusterEngine:
    reason = ""

    def __init__(self, client: Any, job: _Job) -> None:
        self.graph, self.algorithm, self.seed = job.graph, job.algorithm, job.seed
        self._client, self._held = client, list[Any]()
        self._sent: list[tuple[Deletions, Any]] = []
        self._job = self._send_once(job)
        threads = client.nthreads()
        probes = [
            self._submit(_backend, self._job, workers=[name], allow_other_workers=True)
            for name in threads
        ]
        backends = client.gather(probes)
        self.backend: str = "cuda" if "cuda" in backends else backends[0]
        workers = f"{len(threads)} worker{'s' * (len(threads) != 1)}"
        self.hardware = f"Dask, {workers}, {backends.count('cuda')} with a GPU"

    def close(self) -> None:
        """A client that was passed in lives on. Its unfinished tasks go with what they read."""
        with suppress(Exception):  # the result stands even if the cluster has gone
            self._client.cancel(self._held)

    def mates(self, trials: range, advance: Advance = unwatched) -> NDArray[np.int32]:
        mates: NDArray[np.int32] = self._submit(_mates, self._job, trials).result()
        advance(len(trials))
        return mates

    def tally(
        self, trials: range, deletions: Deletions, into: Tally, advance: Advance = unwatched
    ) -> None:
        threads = max(sum(self._client.nthreads().values()), 1)
        # Greedy follows listed deletions locally, as in the search for the worst.
        is_brief = self.algorithm.runs_in_lanes and deletions.numbers is not None
        chunks = threads * (_BRIEF_CHUNKS_PER_THREAD if is_brief else _CHUNKS_PER_THREAD)
        task = self._job, self._deletions(deletions), into.fresh(0, into.watched)
        if self.algorithm.deterministic and not into.listeners and len(deletions) > chunks:
            # There is one trial, so the workers share out its deletions.
            shares = _cut(range(len(deletions)), math.ceil(len(deletions) / chunks))
            for share, part in self._completed(task, ((trials, s) for s in shares), threads):
                into.add_deletions(slice(share.start, share.stop), part)
                advance(len(share) / len(deletions))
            into.end_only_trial(part)
            return
        most = _MOST_CHUNK_WORK.get(self.backend, 0) // (self.graph.edge_count + 1)
        size = max(min(math.ceil(len(trials) / chunks), most), 1)
        if self.algorithm.runs_in_lanes:
            size = _BLOCK * math.ceil(size / _BLOCK)
        for _, part in self._completed(task, ((t, None) for t in _cut(trials, size)), threads):
            into.merge(part)
            advance(part.trials)

    def _deletions(self, deletions: Deletions) -> Any:
        """As a future, which is made the first time that these are used."""
        for known, future in self._sent:
            if known is deletions:
                return future
        if deletions.numbers is None:
            future = self._submit(_every, self._job, deletions.kind)
        else:
            future = self._send_once(deletions)
        self._sent.append((deletions, future))
        return future

    def _completed(
        self, task: tuple[Any, ...], pieces: Iterator[tuple[range, Any]], threads: int
    ) -> Iterator[tuple[Any, Tally]]:
        """Keeps only a few pieces in flight, so that memory does not grow with the trials."""
        running, shares = distributed.as_completed(loop=self._client.loop), {}

        def submit(count: int) -> None:
            for trials, share in islice(pieces, count):
                future = self._submit(_tally, *task, trials, share)
                shares[future.key] = share
                running.add(future)

        submit(2 * threads)
        for future in running:
            submit(1)
            yield shares.pop(future.key), future.result()

    def _send_once(self, value: Any) -> Any:
        """As a task and not by `scatter`, so that it outlives the workers that hold it."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # it advises `scatter`
            self._held.append(self._submit(_itself, value))
        return self._held[-1]

    def _submit(self, function: Any, *arguments: Any, **placement: Any) -> Any:
        return self._client.submit(function, *arguments, pure=False, **placement)


def _cut(items: range, size: int) -> Iterator[range]:
    return (items[start : start + size] for start in range(0, len(items), size))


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
            _check_versions(client)
            engine = ClusterEngine(client, _Job(graph, algorithm, seed, resources))
            stack.callback(engine.close)
            yield engine
        except (
            distributed.KilledWorker,
            CancelledError,
            OSError,
            ImportError,
            RuntimeError,
        ) as error:
            if isinstance(error, BackendError | VerificationError):
                raise
            with suppress(OSError):
                _check_versions(client, waits=False)  # a worker may have joined since
            raise BackendError(
                f"the Dask cluster failed: {type(error).__name__}: {error}"
            ) from error


def _check_versions(client: Any, waits: bool = True) -> None:
    def installed() -> str | None:  # nested, so that it travels by value and needs no gpu-match
        try:
            package = __import__("gpu_match")
        except ImportError:
            return None
        return str(package.__version__)

    def check(where: str, found: str | None) -> None:
        if found != version.__version__:
            raise _other_version(where, found, version.__version__)

    check("the Dask scheduler", client.run_on_scheduler(installed))
    if waits:
        client.wait_for_workers(1)
    for address, found in client.run(installed, on_error="ignore").items():
        check(f"the Dask worker at {address}", found)


def _other_version(where: str, found: str | None, wanted: str) -> BackendError:
    has = f"has gpu-match {found}" if found else "cannot import gpu-match"
    return BackendError(
        f"{where} {has}; install gpu-match {wanted} on the scheduler and on every worker"
    )
