from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, ClassVar

from cpu_reference.greedy import Edge

from ..graph import Graph
from ..hashing import RANK_BITS, Purpose, stream

NO_LIMIT = 2**64 - 1

# From the labels of a deletion, or none, to the matching after each stage.
ReferenceRun = Callable[[Collection[Hashable]], list[set[Edge]]]


class Kind(IntEnum):
    """As in kernels/rerun.h."""

    SHORT_PATHS = 0
    LAYERED = 1
    MAXIMUM = 2
    THRESHOLDS = 3
    COLORING = 4


@dataclass(frozen=True)
class Costs:
    """Nominal seconds on one core. They set default sample sizes, so they are formulas of the
    graph and never measurements: one seed must give one answer on every machine."""

    run: float
    deletion: float  # for one that has a part in the run
    edges_touched: float  # how many do


@dataclass(frozen=True)
class Algorithm(ABC):
    name: ClassVar[str]
    options: ClassVar[tuple[str, ...]] = ()  # the keywords that `configure` takes
    deterministic: ClassVar[bool] = False
    ignores_weights: ClassVar[bool] = True
    host_only: ClassVar[bool] = False
    quick_reference_edges: ClassVar[int] = 1000  # the reference takes seconds at this size

    rank_bits: int = RANK_BITS  # tests keep fewer to force ties

    @classmethod
    def configure(cls, **options: Any) -> "Algorithm":
        return cls(**options)

    @property
    def title(self) -> str:
        return self.name

    @property
    def parameters(self) -> dict[str, Any]:
        return {}

    @property
    def stages(self) -> int:
        return 1

    @property
    def updates_locally(self) -> bool:
        """Whether native/online.h can follow it as the graph changes."""
        return False

    @property
    @abstractmethod
    def guarantee(self) -> str:
        """What holds for every run, in words."""

    @abstractmethod
    def reference(self, graph: Graph, seed: int, trial: int) -> ReferenceRun:
        """One trial in `cpu_reference`."""

    def costs(self, graph: Graph) -> Costs | None:
        """None if one run gives every deletion, so that sampling them would save nothing."""
        return None

    def in_order(self, graph: Graph) -> Callable[[Sequence[Edge]], set[Edge]] | None:
        """The reference as a function of the edge order, if it depends on nothing else."""
        return None

    def adjacency(self, graph: Graph) -> dict[str, Any]:
        """The fields of `Graph` in kernels/graph.h."""
        return graph._adjacency

    def orders(self, seed: int) -> dict[str, int]:
        """The fields of `Orders` in kernels/rank.h."""
        return {"stream": stream(seed, Purpose.GREEDY), "rank_bits": self.rank_bits}

    def recipe(self, graph: Graph, seed: int) -> dict[str, Any] | None:
        """The fields of `Recipe` in kernels/rerun.h. None if greedy's kernels do all the work."""
        return None


def recipe_for(kind: Kind, **fields: Any) -> dict[str, Any]:
    limits = dict.fromkeys(("rounds", "retries", "step_limit"), NO_LIMIT)
    return {"kind": int(kind), "phases": 0, "stream": 0} | limits | fields
