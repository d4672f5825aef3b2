"""Results about graphs that change."""

from dataclasses import dataclass, field
from typing import Any

from .base import PAIRS, GraphInfo, Result, Run
from .sensitivity import Distribution


@dataclass(frozen=True)
class Turnover:
    title: str
    old_size: int
    new_size: int
    broken: list[tuple[Any, ...]] = field(repr=False, metadata=PAIRS)
    formed: list[tuple[Any, ...]] = field(repr=False, metadata=PAIRS)


@dataclass(frozen=True)
class Churn(Result):
    """`unavoidable` counts the stable algorithm's broken pairs that are no longer edges."""

    command = "churn"

    old: GraphInfo = field(repr=False)
    new: GraphInfo = field(repr=False)
    seed: int
    edges_removed: int
    edges_added: int
    stable: Turnover
    exact: Turnover
    unavoidable: int


@dataclass(frozen=True)
class Snapshot:
    step: int
    replacements: int  # so far
    size: int
    share_of_maximum: float


@dataclass(frozen=True)
class Replay(Run):
    """A replacement is a pair lost or gained. `graph` is the graph after the last step."""

    command = "replay"
    derived = ("per_step",)

    feed: str
    steps: int
    replacements: int
    lost: int
    distribution: Distribution = field(repr=False)
    checkpoints: list[Snapshot] = field(repr=False)
    seconds: float = field(repr=False)

    @property
    def per_step(self) -> float:
        return self.replacements / max(self.steps, 1)
