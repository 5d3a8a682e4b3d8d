"""GML.

networkx's reader rounds weights, and refuses parallel edges unless the file says `multigraph 1`.
"""

import html
import re
from typing import NamedTuple

from pottstm.formats.graphs.listing import Label, Listing, directed
from pottstm.formats.graphs.options import Options
from pottstm.formats.graphs.text import GraphFileError, shown, tokens, typed


class _Section(NamedTuple):
    key: str
    line: int
    values: list[tuple[str, str]]
    blocks: list["_Section"]

    def fields(self, *needed: str) -> dict[str, str]:
        found = dict(self.values)
        if len(found) < len(self.values):
            raise GraphFileError(f"the {self.key} has a key twice; keep one", self.line)
        for key in needed:
            if key not in found:
                raise GraphFileError(f"the {self.key} has no {key}", self.line)
        return found

    def inner(self, key: str) -> list["_Section"]:
        return [block for block in self.blocks if block.key == key]


def read_gml(text: str, options: Options) -> Listing:
    """Read the one undirected graph of a document."""
    graphs = _parse(text).inner("graph")
    if len(graphs) != 1:
        raise GraphFileError(f"it has {len(graphs)} GML graphs; give one")
    graph, listing = graphs[0], Listing(options)
    if any(key == "directed" and flag != "0" for key, flag in graph.values):
        raise directed(graph.line)
    names: dict[Label, str] = {}
    for node in graph.inner("node"):
        found = node.fields("id")
        if node.inner("graph") or found.get("isGroup") == "1":
            raise GraphFileError("the node is a group or a nested graph; ungroup it", node.line)
        listing.declare(typed(found["id"]), node.line)
        if "label" in found:
            names[typed(found["id"])] = found["label"]
    for edge in graph.inner("edge"):
        data = edge.fields("source", "target")
        listing.join(typed(data.pop("source")), typed(data.pop("target")), edge.line, data)
    listing.rename(names)
    return listing


def _parse(text: str) -> _Section:
    stack = [_Section("", 1, [], [])]
    words = (s for s in tokens(text, r'"[^"]*"|#.*|[^\s\[\]"]+|\S') if s.text[0] != "#")
    for line, key in words:
        if key == "]" and stack[1:]:
            stack.pop()
            continue
        _, word = next(words, (line, "]"))
        if not re.fullmatch(r"[A-Za-z_]\w*", key) or word in ("]", '"') or len(stack) > 50:
            raise GraphFileError(f"the GML is damaged at {shown(key)}", line)
        if word == "[":
            stack[-1].blocks.append(block := _Section(key, line, [], []))
            stack.append(block)
        else:
            stack[-1].values.append((key, html.unescape(word.strip('"'))))
    if stack[1:]:
        raise GraphFileError("the GML is damaged: this bracket is not closed", stack[-1].line)
    return stack[0]
