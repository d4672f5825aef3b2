from dataclasses import dataclass, field

from .base import GraphInfo, Result
from .sensitivity import Sensitivity


@dataclass(frozen=True)
class Contender:
    """One algorithm's row. If its settings passed a limit, `refused` says how."""

    title: str
    result: Sensitivity | None
    seconds_per_matching: float | None
    refused: str = ""


@dataclass(frozen=True)
class Comparison(Result):
    """Several algorithms on one graph. Each of `rows` holds a whole `Sensitivity`."""

    command = "compare"

    graph: GraphInfo = field(repr=False)
    delete: str
    metric: str
    seed: int
    maximum_size: int | None
    rows: list[Contender]
    unfinished: list[str] = field(default_factory=list)  # the titles still to come
