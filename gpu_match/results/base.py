"""The parts that every result shares."""

from dataclasses import asdict, dataclass
from typing import Any, Self

from .. import __version__
from ..graph import Graph

SCHEMA = 1


def envelope(command: str, graph: "GraphInfo | None", **contents: Any) -> dict[str, Any]:
    stamp = {"schema": SCHEMA, "version": __version__, "command": command}
    return stamp | ({"graph": asdict(graph)} if graph else {}) | contents


@dataclass(frozen=True)
class Estimate:
    """A mean and its 95% interval."""

    mean: float
    low: float
    high: float


@dataclass(frozen=True)
class GraphInfo:
    """A graph's size, and how its source was understood."""

    name: str
    format: str
    vertices: int
    edges: int
    weighted: bool
    isolated_vertices: int
    max_degree: int
    self_loops: int
    repeated_rows: int
    reversed_rows: int
    details: dict[str, str]
    fingerprint: str

    @classmethod
    def of(cls, graph: Graph) -> Self:
        return cls(
            vertices=graph.vertex_count,
            edges=graph.edge_count,
            weighted=graph.weights is not None,
            isolated_vertices=int((graph.degrees == 0).sum()),
            max_degree=int(graph.degrees.max(initial=0)),
            fingerprint=graph.fingerprint,
            **asdict(graph.origin),
        )

    def to_dict(self) -> dict[str, Any]:
        return envelope("info", self)
