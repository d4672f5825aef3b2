"""GraphML, streamed through expat. Nested graphs are flattened, and labels are node ids."""

from xml.parsers import expat

from ...errors import InputError
from ...graph import Graph
from ...limits import MAX_NESTING
from ..options import ReadOptions
from ..text import Text
from .attributed import AttributedGraph


class _Reader:
    def __init__(self, text: Text) -> None:
        self.text, self.graph, self.graphs = text, AttributedGraph(text), 0
        self.open: list[tuple[str, dict[str, str]]] = []
        self.edge_keys: dict[str, str] = {}  # id to name
        self.edge_values: dict[str, str] = {}
        self.characters: list[str] = []
        self.parser = expat.ParserCreate("utf-8")  # whatever the file declares, it is that by now
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.CharacterDataHandler = self.characters.append
        self.parser.EntityDeclHandler = self.refuse_entity

    def fail(self, message: str) -> InputError:
        return self.text.error(self.parser.CurrentLineNumber, message)

    def refuse_entity(self, *_: object) -> None:
        raise self.fail("XML entity declarations are refused, since they can expand without limit")

    def start(self, name: str, attributes: dict[str, str]) -> None:
        tag, line = name.rpartition(":")[2], self.parser.CurrentLineNumber
        parent = self.open[-1][0] if self.open else ""
        if len(self.open) >= MAX_NESTING:
            raise self.fail(f"elements are nested past the limit of {MAX_NESTING}")
        self.open.append((tag, attributes))
        self.characters.clear()
        if (parent, tag) == ("graphml", "key") and attributes.get("for", "all") in ("edge", "all"):
            identifier = attributes.get("id", "")
            self.edge_keys[identifier] = attributes.get("attr.name", identifier)
        elif (parent, tag) == ("graphml", "graph"):
            self.graphs += 1
            self.graph.directed |= attributes.get("edgedefault") == "directed"
            if self.graphs > 1:
                raise self.fail("a second graph starts here; keep one per file")
        elif (parent, tag) == ("graph", "node"):
            self.graph.add_vertex(line, attributes.get("id"))
        elif (parent, tag) == ("graph", "edge"):
            self.edge_values = {}
            self.graph.add_edge(
                line, attributes.get("source"), attributes.get("target"), self.edge_values
            )
            self.graph.directed |= attributes.get("directed") == "true"
        elif (parent, tag) == ("graph", "hyperedge"):
            raise self.fail("a hyperedge has no meaning in a matching")

    def end(self, _: str) -> None:
        tag, attributes = self.open.pop()
        parent, parent_attributes = self.open[-1] if self.open else ("", {})
        value = "".join(self.characters).strip()
        if (parent, tag) == ("edge", "data") and value:
            key = attributes.get("key", "")
            self.edge_values[self.edge_keys.get(key, key)] = value
        elif (parent, tag) == ("key", "default") and parent_attributes.get("id") in self.edge_keys:
            self.graph.defaults[self.edge_keys[parent_attributes["id"]]] = value


def read_graphml(text: Text, options: ReadOptions) -> Graph:
    options.refuse_others("a GraphML file", "weight")
    blank = len(text.data) - len(text.data.lstrip())
    data = text.data
    if blank and data.startswith(b"<?xml", blank):  # editors add blank lines that XML forbids
        data = data[:blank] + data[blank:].partition(b"?>")[2]
    reader = _Reader(text)
    try:
        reader.parser.Parse(data, True)
    except expat.ExpatError as error:
        raise text.error(
            error.lineno, f"the XML is broken: {expat.ErrorString(error.code)}"
        ) from None
    if not reader.graphs:
        raise InputError(f"{text.name} is XML, but holds no GraphML graph")
    return reader.graph.build("graphml", options)
