"""The types of the arguments that several public functions share."""

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from typing import Any, Protocol

from ..backends import Resources
from ..graph import Graph
from ..names import AlgorithmName, BackendName
from ..results import Matching

Pairs = Iterable[Collection[Hashable]]
# From a graph and a seed to pairs of labels, or to each vertex's mate.
CustomAlgorithm = Callable[[Graph, int], Pairs | Mapping[Any, Any] | Matching]
AlgorithmLike = AlgorithmName | CustomAlgorithm | str  # any other string is `module:function`


class DaskClient(Protocol):
    """A `distributed.Client`, which need not be installed."""

    def submit(self, *arguments: Any, **keywords: Any) -> Any: ...


def choose_resources(
    backend: BackendName | None, threads: int | None, device: int | None, memory: int | str | None
) -> Resources:
    return Resources("auto" if backend is None else backend, threads, device, memory)
