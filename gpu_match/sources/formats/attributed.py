"""What GML and GraphML share: declared vertices, and edges that carry named attributes."""

from dataclasses import dataclass, field

import numpy as np

from ...errors import InputError, quoted
from ...graph import Graph, Origin
from ...graph.labels import Labels
from ..build import build_graph
from ..options import ReadOptions
from ..tables.cells import is_number, parse_number
from ..tables.columns import guess_weight
from ..text import Text


@dataclass
class AttributedGraph:
    text: Text
    directed: bool = False
    vertices: dict[str, str | None] = field(default_factory=dict)  # id to name
    edges: list[tuple[int, str, str, dict[str, str]]] = field(default_factory=list)  # line first
    defaults: dict[str, str] = field(default_factory=dict)

    def add_vertex(self, line: int, identifier: str | None, name: str | None = None) -> None:
        if identifier is None or identifier in self.vertices:
            fault = "has no id" if identifier is None else f"repeats the id {quoted(identifier)}"
            raise self.text.error(line, f"this node {fault}")
        self.vertices[identifier] = name

    def add_edge(
        self, line: int, source: str | None, target: str | None, values: dict[str, str]
    ) -> None:
        if source is None or target is None:
            raise self.text.error(line, "this edge lacks a source or a target")
        self.edges.append((line, source, target, values))

    def build(self, format: str, options: ReadOptions) -> Graph:
        numbers = {identifier: number for number, identifier in enumerate(self.vertices)}
        for line, *ends, _ in self.edges:
            for end in ends:
                if end not in numbers:
                    raise self.text.error(
                        line, f"this edge's end {quoted(end)} is not a declared node"
                    )
        names = list(self.vertices.values())
        by_name = None not in names and len(set(names)) == len(names)
        attribute = self._weight_attribute(options)
        details = {"labels": "names" if by_name else "ids", "weight": attribute or "none"}
        return build_graph(
            Labels.of_objects(names if by_name else list(self.vertices)),
            np.array([(numbers[u], numbers[v]) for _, u, v, _ in self.edges], np.int32).reshape(
                -1, 2
            ),
            None
            if attribute is None
            else np.array([self._weight(e[0], e[3], attribute) for e in self.edges]),
            Origin(
                self.text.name,
                format,
                self.text.details | details,
                self.directed,
                columns=("", "", attribute or ""),
            ),
            options,
        )

    def _weight_attribute(self, options: ReadOptions) -> str | None:
        examples = self.defaults | {
            name: v for *_, values in self.edges for name, v in values.items()
        }
        if options.weight is None:
            names = [name for name in examples if name.lower() != "label"]
            places = list(range(len(names)))
            place = guess_weight(
                self.text.name, names, places, lambda c: is_number(examples[names[c]])
            )
            return None if place is None else names[place]
        if options.weight != "none" and options.weight not in examples:
            raise InputError(
                f"{self.text.name}: no edge has the attribute {quoted(options.weight)}"
            )
        return None if options.weight == "none" else str(options.weight)

    def _weight(self, line: int, values: dict[str, str], attribute: str) -> float:
        cell = values.get(attribute, self.defaults.get(attribute, "1"))
        if (weight := parse_number(cell)) is None:
            raise self.text.error(line, f"the weight {quoted(cell)} is not a number")
        return weight
