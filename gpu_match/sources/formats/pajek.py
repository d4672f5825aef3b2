"""Pajek networks: `*Vertices`, then any of `*Edges`, `*Arcs`, their `list` forms and `*Matrix`."""

import re
from collections.abc import Iterator

import numpy as np

from ...errors import InputError, quoted
from ...graph import Graph, Origin
from ...graph.labels import Labels
from ...limits import check_graph_size, check_memory
from ..build import build_graph
from ..options import ReadOptions
from ..tables.cells import parse_number
from ..text import Text

_WORD = re.compile(r'"((?:[^"\\]|\\.?)*)"|(\S+)')
_EDGE_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_DATA_SECTIONS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


class _Network:
    def __init__(self, text: Text) -> None:
        self.text, self.line = text, 0
        self.vertices = self.first_side = -1  # a two-mode network has a first side
        self.names: dict[int, str] = {}
        self.edges: list[tuple[int, int, float | None]] = []
        self.matrix: list[float] = []
        self.directed = False

    def fail(self, message: str) -> InputError:
        return self.text.error(self.line, message)

    def read(self) -> None:
        section = ""
        for words in self._lines():
            self.directed |= section.startswith("*arcs") and words[0][0] != "*"
            if words[0].startswith("*"):
                self._finish_matrix(section)
                section = words[0].lower()
                if section in _DATA_SECTIONS and self.vertices >= 0:
                    return
                self._begin(section, words[1:])
            elif section == "*vertices":
                self._name(words)
            elif section == "*matrix":
                self.matrix += map(self._number, words)
            elif section.endswith("list"):
                self.edges += ((self._vertex(words[0]), self._vertex(w), None) for w in words[1:])
            elif section in _EDGE_SECTIONS:
                self._edge(words)
            else:
                raise self.fail("expected *Vertices")
        self._finish_matrix(section)
        if section in ("", "*network", "*vertices"):
            raise self.fail("the file ends before its *Edges or *Arcs")

    def _lines(self) -> Iterator[list[str]]:
        for number, _, line in self.text.lines():
            self.line = number
            if line.strip() and line.lstrip()[0] not in "%#":
                yield [bare or inner.replace('\\"', '"') for inner, bare in _WORD.findall(line)]

    def _begin(self, section: str, words: list[str]) -> None:
        if section in ("*network", "*vertices") and self.vertices >= 0:
            raise self.fail("a second network starts here; keep one per file")
        if section == "*vertices":
            if not re.fullmatch(r"\d{1,30}( \d{1,30})?", " ".join(words), re.ASCII):
                raise self.fail("expected the number of vertices")
            self.vertices = int(words[0])
            self.first_side = min(int(words[1]), self.vertices) if words[1:] else 0
            check_graph_size(self.vertices, 0, f"{self.text.name}, line {self.line}")
        elif section != "*network" and (section not in _EDGE_SECTIONS or self.vertices < 0):
            raise self.fail(f"{quoted(section)} is not a Pajek section that can come here")

    def _name(self, words: list[str]) -> None:
        if (vertex := self._vertex(words[0])) in self.names:
            raise self.fail(f"vertex {words[0]} is declared twice")
        self.names[vertex] = words[1] if words[1:] else words[0]

    def _edge(self, words: list[str]) -> None:
        words = words[1:] if words[0].endswith(":") else words  # a relation's number
        if len(words) < 2:
            raise self.fail("an edge needs two vertices")
        has_weight = words[2:] and not re.match(r"[a-z]{1,2}\Z|\[", words[2], re.I)  # `c Blue`
        weight = self._number(words[2]) if has_weight else None
        self.edges.append((self._vertex(words[0]), self._vertex(words[1]), weight))

    def _finish_matrix(self, section: str) -> None:
        if section != "*matrix":
            return
        shape = self.first_side or self.vertices, self.vertices - self.first_side
        if len(self.matrix) != shape[0] * shape[1]:
            raise self.fail(
                f"the matrix has {len(self.matrix):,} entries, not {shape[0]} × {shape[1]}"
            )
        for place, value in enumerate(self.matrix):
            if value:
                self.edges.append((place // shape[1], self.first_side + place % shape[1], value))
        self.matrix, self.directed = [], self.directed or not self.first_side

    def _vertex(self, word: str) -> int:
        if not (re.fullmatch("[0-9]{1,30}", word) and 1 <= int(word) <= self.vertices):
            raise self.fail(f"{quoted(word)} is not a vertex from 1 to {self.vertices:,}")
        return int(word) - 1

    def _number(self, word: str) -> float:
        if (value := parse_number(word, "," if "," in word else ".")) is None:
            raise self.fail(f"{quoted(word)} is not a number")
        return value


def read_pajek(text: Text, options: ReadOptions) -> Graph:
    options.refuse_others("a Pajek file")
    network = _Network(text)
    network.read()
    labels, kind = Labels.numbered(network.vertices, first=1, as_text=True), "numbers"
    if network.names:
        check_memory(200 * network.vertices, text.name)
        names = [network.names.get(v, str(v + 1)) for v in range(network.vertices)]
        is_distinct = len(set(names)) == len(names)
        labels, kind = (
            (Labels.of_objects(names), "names")
            if is_distinct
            else (labels, "numbers, as names repeat")
        )
    weights = [weight for _, _, weight in network.edges]
    return build_graph(
        labels,
        np.array([edge[:2] for edge in network.edges], np.int32).reshape(-1, 2),
        np.array([1.0 if w is None else w for w in weights]) if set(weights) - {None} else None,
        Origin(text.name, "pajek", text.details | {"labels": kind}, network.directed),
        options,
    )
