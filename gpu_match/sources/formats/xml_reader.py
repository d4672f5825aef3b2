"""What GraphML and GEXF share: XML streamed through expat, within the limits."""

from abc import ABC, abstractmethod
from xml.parsers import expat

from ...errors import InputError
from ...limits import MAX_NESTING
from ..text import Text
from .attributed import AttributedGraph

Attributes = dict[str, str]


class XmlReader(ABC):
    def __init__(self, text: Text, prefers_names: bool) -> None:
        self.graph = AttributedGraph(text, prefers_names)
        self.open: list[tuple[str, Attributes]] = [("", {})]  # the elements round this one
        self._graphs = 0
        self._characters: list[str] = []
        self._starts: list[int] = []  # where each open element's characters begin
        self._parser = expat.ParserCreate("utf-8")  # whatever the file declares, it is that by now
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._characters.append
        self._parser.EntityDeclHandler = self._refuse_entity

    @abstractmethod
    def start(self, parent: str, tag: str, attributes: Attributes) -> None: ...

    @abstractmethod
    def end(self, parent: str, tag: str, attributes: Attributes, content: str) -> None: ...

    @property
    def line(self) -> int:
        return self._parser.CurrentLineNumber

    def count_graph(self) -> None:
        self._graphs += 1
        if self._graphs > 1:
            raise self.graph.error(self.line, "a second graph starts here; keep one per file")

    def read(self, title: str) -> AttributedGraph:
        text, data = self.graph.text, self.graph.text.data
        blank = len(data) - len(data.lstrip())
        if blank and data.startswith(b"<?xml", blank):  # editors add blank lines that XML forbids
            data = data[:blank] + data[blank:].partition(b"?>")[2]
        try:
            self._parser.Parse(data, True)
        except expat.ExpatError as error:
            reason = expat.ErrorString(error.code)
            raise text.error(error.lineno, f"the XML is broken: {reason}") from None
        if not self._graphs:
            raise InputError(f"{text.name} is XML, but holds no {title} graph")
        return self.graph

    def _refuse_entity(self, *_: object) -> None:
        message = "XML entity declarations are refused, since they can expand without limit"
        raise self.graph.error(self.line, message)

    def _start(self, name: str, attributes: Attributes) -> None:
        if len(self.open) > MAX_NESTING:
            raise self.graph.error(self.line, f"elements nest past the limit of {MAX_NESTING}")
        tag = name.rpartition(":")[2]
        self.start(self.open[-1][0], tag, attributes)
        self.open.append((tag, attributes))
        self._starts.append(len(self._characters))

    def _end(self, _: str) -> None:
        (tag, attributes), start = self.open.pop(), self._starts.pop()
        self.end(self.open[-1][0], tag, attributes, "".join(self._characters[start:]).strip())
        del self._characters[start:]
