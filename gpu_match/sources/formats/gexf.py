"""GEXF, as Gephi writes it. Nested nodes are flattened, and a dynamic graph's times ignored."""

from ...graph import Graph
from ..options import ReadOptions
from ..text import Text
from .xml_reader import Attributes, XmlReader


class _GexfReader(XmlReader):
    def __init__(self, text: Text) -> None:
        super().__init__(text, prefers_names=True)
        self.titles: dict[str, str] = {}  # of the edges' attributes, by id
        self.edge_values: dict[str, str] = {}

    def start(self, parent: str, tag: str, attributes: Attributes) -> None:
        graph, get = self.graph, attributes.get
        if (parent, tag) == ("gexf", "graph"):
            self.count_graph()
            graph.directed = get("defaultedgetype") == "directed"
        elif tag == "attribute" and self.open[-1][1].get("class") == "edge":
            self.titles[get("id", "")] = get("title", get("id", ""))
        elif (parent, tag) == ("nodes", "node"):
            graph.add_vertex(self.line, get("id"), get("label") or None)
        elif (parent, tag) == ("edges", "edge"):
            self.edge_values = {"weight": attributes["weight"]} if "weight" in attributes else {}
            graph.add_edge(self.line, get("source"), get("target"), self.edge_values)
            graph.directed |= get("type") == "directed"
        elif (parent, tag) == ("attvalues", "attvalue") and self.open[-2][0] == "edge":
            key = get("for", get("id", ""))
            if (title := self.titles.get(key, key)) != "networkx_key":
                self.edge_values[title] = get("value", "")

    def end(self, parent: str, tag: str, attributes: Attributes, content: str) -> None:
        if (parent, tag) == ("attribute", "default") and self.open[-2][1].get("class") == "edge":
            self.graph.defaults[self.titles[self.open[-1][1].get("id", "")]] = content


def read_gexf(text: Text, options: ReadOptions) -> Graph:
    options.refuse_others("a GEXF file", "weight", "labels")
    return _GexfReader(text).read("GEXF").build("gexf", options)
