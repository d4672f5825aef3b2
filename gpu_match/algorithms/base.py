"""What the rest of the package may ask of an algorithm."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from cpu_reference.greedy import Edge

from .. import _native
from ..graph import DeletionKind, Graph, usable_weights
from ..graph.hashing import RANK_BITS, Purpose, stream

NO_LIMIT = 2**64 - 1
RUNS_PER_TRIAL = 2.5  # on the whole graph, with the trials that find the worst deletion

# From the labels of a deletion, or none, to the matching after each stage.
ReferenceRun = Callable[[Collection[Hashable]], list[set[Edge]]]


@dataclass(frozen=True)
class Costs:
    """In steps of about 6 ns on one core. They set default trials and samples, so they are counts
    or formulas and never times: one seed must give one answer on every machine."""

    trial: float  # whatever the deletions, with its share of the search for the worst
    deletion: float  # on average in a trial; 0 if sampling them would save nothing
    leader: float  # for one of those that change the most
    changes: float  # the pairs that a deletion changes, on average
    active: float = 0  # for a deletion that has a part in the trial
    hard_share: float = 0  # of the deletions' steps, in reruns and in very long repairs


@dataclass(frozen=True)
class Algorithm(ABC):
    name: ClassVar[str]
    options: ClassVar[tuple[str, ...]] = ()  # the keywords that `configure` takes
    compared_with: ClassVar[tuple[dict[str, Any], ...]] = ({},)  # each is a row of `compare`
    deterministic: ClassVar[bool] = False
    ignores_weights: ClassVar[bool] = True
    depends_on_history: ClassVar[bool] = False  # and not on the graph and the seed alone
    host_only: ClassVar[bool] = False
    step_cost: ClassVar[float] = 1  # the time of one of its steps, against the usual
    fewest_trials: ClassVar[int] = 8  # that a plan may fall to
    runs_in_lanes: ClassVar[bool] = False  # many trials at once, with greedy's kernels
    quick_reference_edges: ClassVar[int] = 1000  # the reference takes seconds at this size

    rank_bits: int = RANK_BITS  # tests keep fewer to force ties
    minimize: bool = False  # for those that have it among their options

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
        """Whether native/online/matching.h can follow it as the graph changes."""
        return False

    def notes(self, graph: Graph) -> list[str]:
        """For whoever reads a result."""
        if graph.weights is not None and self.ignores_weights:
            return [f"{self.name} ignores the graph's weights"]
        return []

    @property
    @abstractmethod
    def guarantee(self) -> str:
        """What holds for every run, in words."""

    @abstractmethod
    def reference(self, graph: Graph, seed: int, trial: int) -> ReferenceRun:
        """One trial in `cpu_reference`."""

    def costs(self, graph: Graph, kind: DeletionKind) -> Costs | None:
        """None if they depend on more than the graph's size. A pilot run then counts them."""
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

    def kernel_settings(self, graph: Graph, seed: int) -> dict[str, Any] | None:
        """As in kernels/settings.h. None if greedy's kernels do all the work."""
        return settings_for(self.name)

    def weighted_problem(self, graph: Graph) -> dict[str, Any]:
        """As `WeightedProblem` in native/exact/heaviest.h, for the one that needs it."""
        return {}


def reference_weights(graph: Graph) -> dict[Edge, float]:
    return dict(zip(graph.edge_labels(), usable_weights(graph).tolist(), strict=True))


def settings_for(kernel: str, **fields: int) -> dict[str, int]:
    limits = dict.fromkeys(("rounds", "retries", "step_limit"), NO_LIMIT)
    return {"kernel": kernel_number(kernel), "phases": 0, "stream": 0} | limits | fields


def kernel_number(name: str) -> int:
    return _native.kernel_names().index(name)
