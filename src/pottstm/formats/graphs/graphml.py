"""GraphML.

networkx's reader would merge parallel edges that share an id, skip nested and further graphs,
and invent the ends of a mistyped edge, all in silence. So the few elements are read here.
"""

import re
from xml.parsers import expat

from pottstm.formats.graphs.text import IGNORE_EXTRA, GraphFileError, Listing, shown, typed


def looks_like_xml(text: str) -> bool:
    """Whether the text opens as an XML document does."""
    return re.match(r"\s*<(?:[?!]|(?:\w+:)?graphml)", text) is not None


def read_graphml(text: str, ignore_extra: bool) -> Listing:
    """Read the one undirected graph of a document."""
    return _Reader(ignore_extra).read(text)


class _Reader:
    def __init__(self, ignore_extra: bool) -> None:
        self.ignore_extra = ignore_extra
        self.listing = Listing()
        self.open_tags: list[str] = []
        self.attribute_names: dict[str, str] = {}
        self.first_use: dict[int | str, int] = {}
        self.has_graph = self.directed_by_default = False
        self.skipped_lines = 0
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = lambda _: self.open_tags.pop()
        self.parser.EntityDeclHandler = self.refuse_entity

    @property
    def line(self) -> int:
        return self.parser.CurrentLineNumber + self.skipped_lines

    def read(self, text: str) -> Listing:
        document = text.lstrip()
        self.skipped_lines = text.count("\n", 0, len(text) - len(document))
        try:
            self.parser.Parse(document.encode("utf-8", "surrogateescape"), True)
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code)
            raise GraphFileError(f"the XML is damaged ({cause})", self.line) from None
        if not self.has_graph:
            raise GraphFileError("it has no GraphML <graph> element")
        for end, line in self.first_use.items():
            if end not in self.listing.vertices:
                raise GraphFileError(f"the edge ends at {shown(str(end))}, which is no node", line)
        return self.listing

    def refuse_entity(self, *_: object) -> None:
        raise GraphFileError("XML entities are not expanded; write out their text", self.line)

    def start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        parents, self.open_tags = self.open_tags, [*self.open_tags, tag]
        if not parents and tag != "graphml":
            raise GraphFileError(f"this XML is {shown(tag)}, not GraphML; convert it", self.line)
        if "data" in parents or "key" in parents:  # a drawing program's own elements
            return
        if tag in ("hyperedge", "locator"):
            raise GraphFileError(f"<{tag}> is not supported; list plain edges", self.line)
        if tag == "key" and "attr.name" in attributes:
            self.attribute_names[attributes.get("id", "")] = attributes["attr.name"]
        elif tag == "graph":
            self.start_graph(attributes)
        elif tag == "node":
            self.add_node(self.label(attributes, "id"))
        elif tag == "edge":
            self.add_edge(attributes)
        elif tag == "data" and parents[-1] == "edge":
            self.check_edge_data(self.attribute_names.get(attributes.get("key", "")))

    def start_graph(self, attributes: dict[str, str]) -> None:
        if self.has_graph:
            raise GraphFileError("a second or nested graph starts here; keep only one", self.line)
        self.has_graph = True
        self.directed_by_default = attributes.get("edgedefault") == "directed"

    def add_node(self, label: int | str) -> None:
        if label in self.listing.vertices:
            raise GraphFileError(f"a second node has the id {shown(str(label))}", self.line)
        self.listing.vertices[label] = None

    def add_edge(self, attributes: dict[str, str]) -> None:
        directed = attributes.get("directed", str(self.directed_by_default))
        if directed.strip().lower() in ("true", "1"):
            raise GraphFileError(
                'the edge is directed; if direction does not matter, set edgedefault="undirected" '
                'and remove each directed="true"',
                self.line,
            )
        ends = self.label(attributes, "source"), self.label(attributes, "target")
        self.listing.edges.append(ends)
        for end in ends:
            self.first_use.setdefault(end, self.line)

    def check_edge_data(self, name: str | None) -> None:
        if name not in (None, "id", "key", "label", "description") and not self.ignore_extra:
            raise GraphFileError(
                f"the edge has the attribute {shown(str(name))}, and edges have no weights here; "
                f"drop it with {IGNORE_EXTRA}",
                self.line,
            )

    def label(self, attributes: dict[str, str], name: str) -> int | str:
        if name not in attributes:
            raise GraphFileError(f"<{self.open_tags[-1]}> has no {name}", self.line)
        return typed(attributes[name].strip())
