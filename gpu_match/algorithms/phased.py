"""The two algorithms that follow greedy with phases of augmenting paths."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from cpu_reference.greedy import random_order, without
from cpu_reference.layered import layered
from cpu_reference.short_paths import short_paths

from ..errors import InputError, TooMuchWorkError, one_of, real_number, whole_number
from ..graph import Graph
from ..hashing import Purpose, stream
from ..limits import MAX_PHASES, step_limit
from .base import NO_LIMIT, Algorithm, Kind, ReferenceRun, recipe_for

DEFAULT_EPSILON = 0.25


def _phase_count(epsilon: object, phases: object, extra: int) -> int:
    """⌈1/ε⌉ + `extra`, unless the phases are given."""
    if phases is not None:
        if epsilon is not None:
            raise InputError("give epsilon or phases, not both")
        return whole_number("phases", phases, 0, MAX_PHASES)
    value = real_number("epsilon", DEFAULT_EPSILON if epsilon is None else epsilon, 0, 1)
    # The float nearest to 1/3 is a little less, and would buy a phase more than was meant.
    count = max(math.ceil(1 / Fraction(value) - Fraction(1, 10**9)) + extra, 0)
    if count > MAX_PHASES:
        raise TooMuchWorkError(
            f"epsilon {value:g} needs more than the limit of {MAX_PHASES} phases;"
            " use --epsilon 0.02, or --algorithm maximum for the exact optimum"
        )
    return count


@dataclass(frozen=True)
class _Phased(Algorithm):
    phases: int = 2

    @property
    def title(self) -> str:
        return f"{self.name}, {self.phases} phase{'s' * (self.phases != 1)}"

    @property
    def parameters(self) -> dict[str, Any]:
        return {"phases": self.phases}

    @property
    def stages(self) -> int:
        return self.phases + 1

    @property
    def updates_locally(self) -> bool:
        return True

    @property
    def guarantee(self) -> str:
        return f"at least {self.phases + 1}/{self.phases + 2} of the maximum size"

    def _recipe(self, kind: Kind, purpose: Purpose, graph: Graph, seed: int) -> dict[str, Any]:
        limit = step_limit(graph.edge_count)
        return recipe_for(kind, phases=self.phases, stream=stream(seed, purpose), step_limit=limit)


@dataclass(frozen=True)
class ShortPaths(_Phased):
    name = "short-paths"
    options = ("epsilon", "phases")

    @classmethod
    def configure(cls, epsilon: object = None, phases: object = None, **_: Any) -> Algorithm:
        return cls(phases=_phase_count(epsilon, phases, -2))

    def reference(self, graph: Graph, seed: int, trial: int) -> ReferenceRun:
        order = random_order(graph.edge_labels(), seed, trial, self.rank_bits)
        return lambda deleted: short_paths(without(order, deleted), seed, trial, self.phases)

    def recipe(self, graph: Graph, seed: int) -> dict[str, Any]:
        return self._recipe(Kind.SHORT_PATHS, Purpose.SHORT_PATHS, graph, seed)


@dataclass(frozen=True)
class Layered(_Phased):
    name = "layered"
    options = ("epsilon", "phases", "rounds", "schedule")

    rounds: int | None = None
    retries: int | None = None  # the paper's ⌈1/δ⌉

    @classmethod
    def configure(
        cls,
        epsilon: object = None,
        phases: object = None,
        rounds: object = None,
        schedule: object = "complete",
        **_: Any,
    ) -> Algorithm:
        if one_of("schedule", schedule, ("complete", "paper")) == "complete":
            cap = None if rounds is None else whole_number("rounds", rounds, 1, NO_LIMIT)
            return cls(phases=_phase_count(epsilon, phases, -2), rounds=cap)
        if phases is not None or rounds is not None:
            raise InputError("schedule paper sets phases and rounds itself, from epsilon")
        k = _phase_count(epsilon, None, 1)
        count = 4 * k**2 * (16 * k + 20) * (k - 1) * (2 * k) ** k
        return cls(
            phases=k, rounds=min(count, NO_LIMIT), retries=min(count * (2 * k + 2), NO_LIMIT)
        )

    @property
    def parameters(self) -> dict[str, Any]:
        schedule = "paper" if self.retries else "complete"
        return super().parameters | {"rounds": self.rounds, "schedule": schedule}

    @property
    def updates_locally(self) -> bool:
        """A limit can leave short paths over, and a later phase is then no greedy choice."""
        return self.rounds is None and self.retries is None

    @property
    def guarantee(self) -> str:
        if self.rounds is None:
            return super().guarantee
        lapsed = f"at least 1/2 of the maximum size; phases stop at {self.rounds:,} rounds, so"
        share = f"{self.phases + 1}/{self.phases + 2}"
        return f"{lapsed} {share} is {'very likely but ' * bool(self.retries)}not guaranteed"

    def reference(self, graph: Graph, seed: int, trial: int) -> ReferenceRun:
        order = random_order(graph.edge_labels(), seed, trial, self.rank_bits)
        settings = seed, trial, self.phases, self.rounds, self.retries
        return lambda deleted: layered(without(order, deleted), *settings)

    def recipe(self, graph: Graph, seed: int) -> dict[str, Any]:
        limits = {"rounds": self.rounds or NO_LIMIT, "retries": self.retries or NO_LIMIT}
        return self._recipe(Kind.LAYERED, Purpose.LAYERED, graph, seed) | limits
