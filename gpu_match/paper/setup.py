"""What the user chose for all the experiments."""

from dataclasses import dataclass
from typing import Any

from ..api.sensitivity import sensitivity
from ..results import Sensitivity
from ..sources import GraphLike


@dataclass(frozen=True)
class Setup:
    seed: int
    options: dict[str, Any]  # where to run

    def measure(self, graph: GraphLike, **settings: Any) -> Sensitivity:
        where: Any = {} if settings.get("algorithm") == "maximum" else self.options
        return sensitivity(graph, seed=self.seed, **{"optimum": False, **where, **settings})
