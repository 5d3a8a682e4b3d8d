"""GraphML.

networkx's reader would merge parallel edges that share an id, skip nested and further graphs,
and invent the ends of a mistyped edge, all in silence. So the few elements are read here.
"""

import re
from xml.parsers import expat

from pottstm.formats.graphs.listing import Label, Listing
from pottstm.formats.graphs.options import Options
from pottstm.formats.graphs.text import GraphFileError, shown, typed


def looks_like_xml(text: str) -> bool:
    """Whether the text opens as an XML document does."""
    return re.match(r"\s*<(?:[?!]|(?:\w+:)?graphml)", text) is not None


def read_graphml(text: str, options: Options) -> Listing:
    """Read the one undirected graph of a document."""
    return _Reader(options).read(text)


class _Reader:
    def __init__(self, options: Options) -> None:
        self.listing = Listing(options)
        self.open_tags: list[str] = []
        self.key_names: dict[str, str | None] = {}  # None for a drawing program's own keys
        self.edge_key: str | None = None  # the name of the open <key>, if it applies to edges
        self.defaults: dict[str, str] = {}
        self.edges: list[tuple[Label, Label, int, dict[str, str]]] = []
        self.text_goes_to: tuple[dict[str, str], str] | None = None
        self.has_graph = self.directed_by_default = False
        self.skipped_lines = 0
        self.parser = expat.ParserCreate("utf-8")
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.CharacterDataHandler = self.add_text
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
        defaults = {name: text for name, text in self.defaults.items() if text.strip()}
        for source, target, line, data in self.edges:  # only now, as nodes may follow edges
            self.listing.join(source, target, line, defaults | data)
        return self.listing

    def refuse_entity(self, *_: object) -> None:
        raise GraphFileError("XML entities are not expanded; write out their text", self.line)

    def start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        parents, self.open_tags = self.open_tags, [*self.open_tags, tag]
        if not parents and tag != "graphml":
            raise GraphFileError(f"this XML is {shown(tag)}, not GraphML; convert it", self.line)
        if tag == "default" and parents[-1] == "key" and self.edge_key:
            self.collect(self.defaults, self.edge_key)
        if "data" in parents or "key" in parents:  # a drawing program's own elements
            return
        if tag in ("hyperedge", "locator"):
            raise GraphFileError(f"<{tag}> is not supported; list plain edges", self.line)
        if tag == "key":
            self.add_key(attributes)
        elif tag == "graph":
            self.start_graph(attributes)
        elif tag == "node":
            self.listing.declare(self.label(attributes, "id"), self.line)
        elif tag == "edge":
            self.add_edge(attributes)
        elif tag == "data" and parents[-1] == "edge":
            key = attributes.get("key", "")
            if key_name := self.key_names.get(key, key):
                self.collect(self.edges[-1][3], key_name)

    def end(self, _: str) -> None:
        self.open_tags.pop()
        self.text_goes_to = None

    def collect(self, data: dict[str, str], name: str) -> None:
        if name in data and name == self.listing.options.weight:
            raise GraphFileError(f"{shown(name)} is given twice; keep one", self.line)
        data[name], self.text_goes_to = "", (data, name)

    def add_text(self, text: str) -> None:
        if self.text_goes_to:
            data, name = self.text_goes_to
            data[name] += text

    def add_key(self, attributes: dict[str, str]) -> None:
        key = attributes.get("id", "")
        name = attributes.get("attr.name", None if "yfiles.type" in attributes else key)
        self.key_names[key] = name
        self.edge_key = name if attributes.get("for", "all") in ("edge", "all") else None

    def start_graph(self, attributes: dict[str, str]) -> None:
        if self.has_graph:
            raise GraphFileError("a second or nested graph starts here; keep only one", self.line)
        self.has_graph = True
        self.directed_by_default = attributes.get("edgedefault") == "directed"

    def add_edge(self, attributes: dict[str, str]) -> None:
        directed = attributes.get("directed", str(self.directed_by_default))
        if directed.strip().lower() in ("true", "1"):
            raise GraphFileError(
                'the edge is directed; if direction does not matter, set edgedefault="undirected" '
                'and remove each directed="true"',
                self.line,
            )
        ends = self.label(attributes, "source"), self.label(attributes, "target")
        self.edges.append((*ends, self.line, {}))

    def label(self, attributes: dict[str, str], name: str) -> Label:
        if name not in attributes:
            raise GraphFileError(f"<{self.open_tags[-1]}> has no {name}", self.line)
        return typed(attributes[name].strip())
