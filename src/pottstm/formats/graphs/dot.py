"""Graphviz's DOT, without subgraphs and ports."""

import re
from itertools import pairwise

from pottstm.formats.graphs.listing import Listing, directed
from pottstm.formats.graphs.options import Options
from pottstm.formats.graphs.text import GraphFileError, TextLine, shown, tokens, typed

_NAME = r'"(?:[^"\\]|\\[\s\S])*"|-?[\w.]+'
_TOKEN = rf"{_NAME}|(?:#|//).*|/\*[\s\S]*?(?:\*/|\Z)|--|->|\S"
_DRAWING = ("color", "style", "penwidth", "pos", "lp", "fontname", "fontsize", "fontcolor")


def read_dot(text: str, options: Options) -> Listing:
    """Read the one undirected graph of a document."""
    found = [token for token in tokens(text, _TOKEN) if not re.match(r"#|//|/\*", token.text)]
    stack = [TextLine(found[-1].number if found else 1, ""), *reversed(found)]

    def take(word: str) -> bool:
        return stack[-1].text.lower() == word and bool(stack.pop())

    def fault() -> GraphFileError:
        line, word = stack[-1]
        what = shown(word) if word else "the end"
        return GraphFileError(f"{what} is not read in DOT; give one graph of plain edges", line)

    def name() -> str:
        if not re.fullmatch(_NAME, stack[-1].text) or stack[-1].text.lower() == "subgraph":
            raise fault()
        word = stack.pop().text
        return word[1:-1].replace('\\"', '"').replace("\\\n", "") if word[0] == '"' else word

    def attributes() -> dict[str, str]:
        data = {}
        while take("["):
            while not take("]"):
                key = name()
                data[key] = name() if take("=") else ""
                _ = take(",") or take(";")
        return {key: word for key, word in data.items() if key not in _DRAWING}

    listing, is_strict = Listing(options), take("strict")
    if take("digraph"):
        raise directed(stack[-1].number)
    if not take("graph") or not (take("{") or (name() is not None and take("{"))):
        raise fault()
    defaults: dict[str, str] = {}
    while not take("}"):
        line = stack[-1].number
        if take("edge"):
            defaults |= attributes()
        elif take("node") or take("graph"):
            attributes()
        elif not take(";"):
            path = [typed(name())]
            if take("="):  # an attribute of the graph
                name()
                continue
            while take("--"):
                path.append(typed(name()))
            listing.vertices.update(dict.fromkeys(path))
            data = defaults | attributes()
            for a, b in pairwise(path):
                listing.join(a, b, line, data)
    if stack[-1].text:
        raise fault()
    if is_strict:
        listing.merge_repeats()
    return listing
