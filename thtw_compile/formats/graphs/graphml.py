"""GraphML. Directions and all data but the nodes' names are ignored, and nested graphs are flattened."""

from __future__ import annotations

from xml.sax import ContentHandler, SAXParseException
from xml.sax.xmlreader import AttributesImpl

from defusedxml import DefusedXmlException
from defusedxml.expatreader import create_parser

from ...model.instance import Instance
from ..source import Source, shown
from .attributes import NAMING, are_made_up, renamed

MAX_DEPTH = 200


class _Reader(ContentHandler):
    def __init__(self, source: Source) -> None:
        super().__init__()
        self.source = source
        self.parser = create_parser()
        self.parser.setContentHandler(self)
        self.open: list[str] = []
        self.graphs = 0
        self.index: dict[str, int] = {}
        self.edges: list[tuple[int, list[str]]] = []
        self.has_hyperedges = False
        self.keys: dict[str, str] = {}  # the attribute that a key stands for
        self.nodes: list[dict[str, list[str]]] = []
        self.text: list[str] | None = None  # of the name that is being read

    @property
    def line(self) -> int:
        return self.parser.getLineNumber()

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        tag = name.rpartition(":")[2].lower()
        if not self.open and tag != "graphml":
            raise self.source.error(f"expected <graphml>, but the root element is {shown(name)}", self.line)
        if len(self.open) == MAX_DEPTH:
            raise self.source.error(f"elements nest deeper than the limit of {MAX_DEPTH}", self.line)
        if self.open and self.open[-1] in ("data", "key"):
            tag = "data"  # whatever an editor keeps there is not part of the graph
        self._take(tag, {key.lower(): value for key, value in attrs.items()})
        self.open.append(tag)

    def endElement(self, name: str) -> None:
        self.open.pop()
        self.text = None

    def characters(self, content: str) -> None:
        if self.text is not None:
            self.text.append(content)

    def _take(self, tag: str, attributes: dict[str, str]) -> None:
        def required(key: str) -> str:
            if key not in attributes:
                raise self.source.error(f"this <{tag}> has no `{key}`", self.line)
            return attributes[key]

        if tag == "graph" and len(self.open) == 1:
            self.graphs += 1
            if self.graphs > 1:
                raise self.source.error("a second graph: keep one in a file", self.line)
        elif tag == "node":
            if required("id") in self.index:
                raise self.source.error(f"a second node has the id {shown(attributes['id'])}", self.line)
            self.index[attributes["id"]] = len(self.index)
            self.nodes.append({})
        elif tag == "key" and attributes.get("attr.name", "").lower() in NAMING:
            self.keys[required("id")] = attributes["attr.name"].lower()
        elif tag == "data" and self.open[-1] == "node" and attributes.get("key") in self.keys:
            self.text = self.nodes[-1].setdefault(self.keys[attributes["key"]], [])
        elif tag == "edge":
            self.edges.append((self.line, [required("source"), required("target")]))
        elif tag == "hyperedge":
            self.edges.append((self.line, []))
            self.has_hyperedges = True
        elif tag == "endpoint" and self.open[-1] == "hyperedge":
            self.edges[-1][1].append(required("node"))


def parse(source: Source) -> Instance:
    reader = _Reader(source)
    head, opening, rest = source.text.partition("<?xml ")
    try:
        # XML allows no blank lines before its declaration. They move into it, which keeps the line numbers.
        reader.parser.feed(opening + head + rest if head.isspace() else source.text)
        reader.parser.close()
    except DefusedXmlException:
        raise source.error("XML entities and outside references are not allowed", reader.line) from None
    except SAXParseException as error:
        cause = "the file is cut short" if reader.open and "no element" in error.getMessage() else error.getMessage()
        raise source.error(f"not valid XML: {cause}", error.getLineNumber()) from None
    if not reader.graphs:
        raise source.error("there is no <graph> here", 1)
    index = reader.index
    for line, names in reader.edges:
        for name in names:
            if name not in index:
                raise source.error(f"this edge names {shown(name)}, but no node has that id", line)
    edges = [[index[name] for name in names] for _, names in reader.edges]
    graph = (
        Instance.hypergraph(index, edges)
        if reader.has_hyperedges
        else Instance.graph(index, ((u, v) for u, v in edges))
    )
    nodes = [{key: "".join(text).strip() for key, text in node.items()} for node in reader.nodes]
    return renamed(source, graph, nodes, ["name"] * are_made_up(index, "n"))
