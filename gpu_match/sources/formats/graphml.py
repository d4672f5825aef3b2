"""GraphML. Nested graphs are flattened."""

from ...graph import Graph
from ..options import ReadOptions
from ..text import Text
from .xml_reader import Attributes, XmlReader


class _GraphMlReader(XmlReader):
    def __init__(self, text: Text) -> None:
        super().__init__(text, prefers_names=False)
        self.edge_keys: dict[str, str] = {}  # id to name
        self.name_keys: set[str] = set()  # of the nodes' names
        self.edge_values: dict[str, str] = {}

    def start(self, parent: str, tag: str, attributes: Attributes) -> None:
        graph, get = self.graph, attributes.get
        if (parent, tag) == ("graphml", "key"):
            identifier, domain = get("id", ""), get("for", "all")
            name = get("attr.name", identifier)
            if domain in ("edge", "all"):
                self.edge_keys[identifier] = name
            if domain in ("node", "all") and name.lower() in ("name", "label"):
                self.name_keys.add(identifier)
        elif (parent, tag) == ("graphml", "graph"):
            self.count_graph()
            graph.directed |= get("edgedefault") == "directed"
        elif (parent, tag) == ("graph", "node"):
            graph.add_vertex(self.line, get("id"))
        elif (parent, tag) == ("graph", "edge"):
            self.edge_values = {}
            graph.add_edge(self.line, get("source"), get("target"), self.edge_values)
            graph.directed |= get("directed") == "true"
        elif (parent, tag) == ("graph", "hyperedge"):
            raise graph.error(self.line, "a hyperedge has no meaning in a matching")

    def end(self, parent: str, tag: str, attributes: Attributes, content: str) -> None:
        key, parent_id = attributes.get("key", ""), self.open[-1][1].get("id", "")
        if (parent, tag) == ("key", "default") and parent_id in self.edge_keys:
            self.graph.defaults[self.edge_keys[parent_id]] = content
        elif (parent, tag) == ("edge", "data") and content:
            self.edge_values[self.edge_keys.get(key, key)] = content
        elif tag == "NodeLabel" or ((parent, tag) == ("node", "data") and key in self.name_keys):
            self._name_the_node(content)  # yEd's is a NodeLabel

    def _name_the_node(self, name: str) -> None:
        nodes = [attributes.get("id") for tag, attributes in self.open if tag == "node"]
        if name and nodes and nodes[-1] in self.graph.vertices:
            self.graph.vertices[nodes[-1]] = self.graph.vertices[nodes[-1]] or name


def read_graphml(text: Text, options: ReadOptions) -> Graph:
    options.refuse_others("a GraphML file", "weight", "labels")
    return _GraphMlReader(text).read("GraphML").build("graphml", options)
