import math
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cpu_reference.greedy import Edge, without
from cpu_reference.maximum_weight import maximum_weight
from cpu_reference.objective import Objective, Scale

from ..errors import InputError, flag, quoted, real_number
from ..graph import Graph, usable_weights
from ..graph.hashing import Purpose, stream
from .base import NO_LIMIT, Algorithm, ReferenceRun, reference_weights, settings_for


@dataclass(frozen=True)
class MaximumWeight(Algorithm):
    """The exact optimum by Edmonds' blossoms, with ties broken by a hash."""

    name = "maximum-weight"
    options = ("epsilon", "minimize", "change_cost")
    ignores_weights = False
    host_only = True
    step_cost = 4  # wide integers and heaps
    fewest_trials = 2  # on equal weights, one solve can take many seconds

    epsilon: float = 0
    breaks_ties: bool = True  # which is needless if only the best total is wanted
    step_limit: int = NO_LIMIT

    @classmethod
    def configure(
        cls, epsilon: object = 0, minimize: object = False, change_cost: object = None, **_: Any
    ) -> Algorithm:
        slack = 0 if epsilon == 0 else real_number("epsilon", epsilon, 0, 1)
        if change_cost is None:
            return cls(epsilon=slack, minimize=flag("minimize", minimize))
        if slack:
            raise InputError("epsilon does not combine with previous pairs or a cost of change")
        return KeepsPairs(minimize=flag("minimize", minimize), change_cost=_cost(change_cost))

    @property
    def title(self) -> str:
        return self.name + f", epsilon {self.epsilon:g}" * bool(self.epsilon)

    @property
    def parameters(self) -> dict[str, Any]:
        return {"epsilon": self.epsilon, "minimize": self.minimize}

    @property
    def updates_locally(self) -> bool:
        return True

    @property
    def guarantee(self) -> str:
        if not self.epsilon:
            return (
                "the maximum size, at the least weight" if self.minimize else "the maximum weight"
            )
        if not self.minimize:
            return f"at least {1 - self.epsilon:g} of the maximum weight"
        least = "the least, if no weight is negative"
        return f"the maximum size; {1 - self.epsilon:g} of its weight is no more than {least}"

    def whole_numbers(
        self, graph: Graph, seed: int, trial: int, scale: Scale | None = None
    ) -> dict[Edge, int]:
        """What the reference maximises."""
        return self._objective(graph, seed, trial).whole_numbers(
            reference_weights(graph), seed, trial, scale
        )

    def _objective(self, graph: Graph, seed: int, trial: int) -> Objective:
        return Objective(self.epsilon, self.minimize, breaks_ties=self.breaks_ties)

    def reference(self, graph: Graph, seed: int, trial: int) -> ReferenceRun:
        numbers = self.whole_numbers(graph, seed, trial)
        return lambda deleted: [maximum_weight({e: numbers[e] for e in without(numbers, deleted)})]

    def kernel_settings(self, graph: Graph, seed: int) -> dict[str, Any]:
        own_stream = stream(seed, Purpose.MAXIMUM_WEIGHT)
        return settings_for(self.name, stream=own_stream, step_limit=self.step_limit)

    def weighted_problem(self, graph: Graph) -> dict[str, Any]:
        weights = None if graph.weights is None else np.ascontiguousarray(usable_weights(graph))
        settings = {
            "epsilon": float(self.epsilon),
            "minimize": self.minimize,
            "breaks_ties": self.breaks_ties,
        }
        no_history = {"has_previous": False, "previous": None, "change_cost": 0.0}
        return {"weights": weights} | settings | no_history


@dataclass(frozen=True, eq=False)
class KeepsPairs(MaximumWeight):
    """The best total less a cost per change, and of equal ones that with the fewest changes.

    Without `previous` pairs, it starts from the optimum that `match` gives for the seed.
    """

    deterministic = True
    depends_on_history = True

    change_cost: float = 0
    previous: NDArray[np.int32] | None = None  # rows of two vertices, each an edge

    @property
    def title(self) -> str:
        cost = f" at {self.change_cost:g} a change" if self.change_cost else ""
        return f"{self.name}, keeps its pairs{cost}"

    @property
    def parameters(self) -> dict[str, Any]:
        return super().parameters | {"change_cost": self.change_cost}

    @property
    def guarantee(self) -> str:
        if not self.change_cost:
            return f"{super().guarantee}, with the fewest changes"
        sign = "plus" if self.minimize else "less"
        return f"{super().guarantee} {sign} {self.change_cost:g} per pair lost or gained"

    def notes(self, graph: Graph) -> list[str]:
        return ["this depends on history: its pairs follow from earlier ones, not the graph alone"]

    def _objective(self, graph: Graph, seed: int, trial: int) -> Objective:
        plain = super()._objective(graph, seed, trial)
        if self.previous is None:
            previous = maximum_weight(plain.whole_numbers(reference_weights(graph), seed, trial))
        else:
            previous = set(graph.labels.rows(np.sort(self.previous, axis=1)))
        return replace(plain, previous=previous, change_cost=self.change_cost)

    def weighted_problem(self, graph: Graph) -> dict[str, Any]:
        mates = None
        if self.previous is not None:
            mates = np.full(graph.vertex_count, 2**32 - 1, np.uint32)
            mates[self.previous] = self.previous[:, ::-1]
        history = {"has_previous": True, "previous": mates, "change_cost": float(self.change_cost)}
        return super().weighted_problem(graph) | history


def _cost(cost: object) -> float:
    if isinstance(cost, bool) or not isinstance(cost, Real) or not 0 <= float(cost) < math.inf:
        raise InputError(f"change_cost must be a finite number, 0 or more, not {quoted(cost)}")
    return float(cost)
