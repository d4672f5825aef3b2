"""Backends run trials. All of them give the same answer."""

from ..algorithms import Algorithm
from ..errors import one_of, whole_number
from ..graph import Graph
from ..limits import MAX_SEED, MAX_THREADS, usable_cores
from .protocol import Engine

BACKENDS = ("auto", "cpu", "reference")


def open_engine(
    graph: Graph, algorithm: Algorithm, *, seed: int, backend: str, threads: int | None
) -> Engine:
    seed = whole_number("seed", seed, 0, MAX_SEED)
    threads = (
        usable_cores() if threads is None else whole_number("threads", threads, 1, MAX_THREADS)
    )
    if one_of("backend", backend, BACKENDS) == "reference":
        from .reference import ReferenceEngine

        return ReferenceEngine(graph, algorithm, seed)
    from .cpu import CpuEngine

    return CpuEngine(graph, algorithm, seed, threads)
