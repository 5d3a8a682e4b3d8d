"""Tell the format of one graph's text, and hand it to that format's reader."""

import re
from collections.abc import Callable
from functools import cached_property

from pottstm.formats.graphs import adjacency, matrices, numbered, pairs
from pottstm.formats.graphs.dot import read_dot
from pottstm.formats.graphs.edge_lists import read_edge_list
from pottstm.formats.graphs.gml import read_gml
from pottstm.formats.graphs.graph6 import looks_like_graph6
from pottstm.formats.graphs.graphml import looks_like_xml, read_graphml
from pottstm.formats.graphs.listing import Listing
from pottstm.formats.graphs.options import Options
from pottstm.formats.graphs.printed import looks_like_printed, read_printed
from pottstm.formats.graphs.tables import Row, table_rows
from pottstm.formats.graphs.text import GraphFileError, TextLine, content_lines, say_format

# Other suffixes, such as .graph and .mat, are given to files of many formats.
SUFFIXES = {
    ".g6": "graph6",
    ".s6": "sparse6",
    ".graphml": "graphml",
    ".gml": "gml",
    ".json": "json",
    ".col": "dimacs",
    ".dimacs": "dimacs",
    ".mtx": "mtx",
    ".net": "pajek",
    ".adjlist": "adjlist",
    ".dot": "dot",
    ".gv": "dot",
}
_OPENINGS = {
    "gml": r'(?:\w+[ \t]+(?:"[^"]*"|[\w.]+)\s+){0,5}graph\s*\[',
    "dot": r'(?is)(?:/\*.*?\*/\s*)?(?:strict\s+)?(?:di)?graph\b\s*(?:"[^"]*"\s*|\w+\s*)?\{(?!\})',
    "pajek": r"(?i)\*(?:network|vertices)\b",
    "json": r'\{\s*"',
}
_FOREIGN = {
    "LEDA": r"LEDA\.GRAPH",
    "UCINET's DL": r"(?i)dl[\s,]+n\s*=",
    "GDF": r"nodedef>",
    "Tulip's TLP": r"\(tlp\b",
    "TSPLIB": r"(?s)NAME\s*:.*\n(?:TYPE|DIMENSION)\s*:",
    "SteinLib's STP": r"33D32945|SECTION (?:Graph|Comment)\n",
    "plantri's binary code": r">>(?:planar|edge|multi)_code",
    "the output of nauty's showg": r"Graph [0-9]+, order [0-9]+\.",
    "networkx's multiline adjacency list": r"(?:\S+ 0\n)*\S+ [0-9]+\n\S+ \{(?:'.*)?\}\n",
}


class Document:
    """The text of one graph, and the views of it that readers take."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.lines: list[TextLine] = content_lines(text)

    @cached_property
    def rows(self) -> list[Row]:
        return table_rows(self.lines)


def _read_matrix(document: Document, options: Options) -> Listing:
    """Any kind of matrix, since `multimatrix` says only what the entries mean."""
    if _has_banner(document.text):
        return matrices.read_matrix_market(document.text, document.lines, options)
    if looks_like_printed(document.lines, options):
        return read_printed(document.text, options)
    return matrices.read_matrix(document.rows, options)


READERS: dict[str, Callable[[Document, Options], Listing]] = {
    "edgelist": lambda d, options: read_edge_list(d.rows, options),
    "counted": lambda d, options: numbered.read_counted(d.rows, options),
    "gset": lambda d, options: numbered.read_gset(d.rows, options),
    "pairs": lambda d, options: pairs.read_pairs(d.lines, options),
    "pair-lines": lambda d, options: pairs.read_pairs(d.lines, options),
    "adjlist": lambda d, options: adjacency.read_adjacency_list(d.lines, options),
    "metis": lambda d, options: adjacency.read_metis(d.text, options),
    "matrix": _read_matrix,
    "multimatrix": _read_matrix,
    "mtx": lambda d, options: matrices.read_matrix_market(d.text, d.lines, options),
    "dimacs": lambda d, options: numbered.read_dimacs(d.lines, options),
    "pajek": lambda d, options: numbered.read_pajek(d.lines, options),
    "tgf": lambda d, options: numbered.read_tgf(d.text, options),
    "graphml": lambda d, options: read_graphml(d.text, options),
    "gml": lambda d, options: read_gml(d.text, options),
    "dot": lambda d, options: read_dot(d.text, options),
    "json": lambda d, options: read_printed(d.text, options),
    "printed": lambda d, options: read_printed(d.text, options),
}


def _has_banner(text: str) -> bool:
    return re.match(r"(?i)\s*%+MatrixMarket", text) is not None


def recognise(document: Document, suffix: str, options: Options) -> str:
    """The name of the format. An edge list is what remains."""
    text, lines = document.text, document.lines
    if looks_like_xml(text):
        return "graphml"
    if _has_banner(text):
        return "mtx"
    if numbered.looks_like_dimacs(lines):
        return "dimacs"
    if not options.header:  # a header may say anything
        opening = "\n".join(line.text.strip()[:200] for line in lines[:20]) + "\n"
        for name, pattern in _FOREIGN.items():
            if re.match(pattern, opening):
                raise GraphFileError(
                    f"this is {name}, which is not read; convert it to an edge list"
                )
        for format, pattern in _OPENINGS.items():
            if re.match(pattern, opening):
                return format
        if looks_like_printed(lines, options):
            return "printed"
    if all(looks_like_graph6(line.text) for line in lines):
        return "graph6"
    if numbered.may_be_tgf(text) and (suffix == ".tgf" or numbered.has_tgf_names(text)):
        return "tgf"
    body = lines[1:] if options.header else lines
    if pairs.looks_like_pairs(lines):
        return "pairs"
    if body and pairs.has_single_dashes(body) and not options.expects_extra:
        return "pairs"
    if body and all(adjacency.has_colon(line.text) for line in body):
        return "adjlist"
    if body[1:] and all(adjacency.has_colon(line.text) for line in body[1:]):
        raise GraphFileError(
            "this is not like the adjacency lists below it; mend or remove it", body[0].number
        )
    return "edgelist" if options.columns else _table_format(document, suffix, options)


def _table_format(document: Document, suffix: str, options: Options) -> str:
    rows = document.rows
    if options.weight and options.header is None and numbered.looks_like_gset(rows):
        return "gset"
    if adjacency.looks_like_metis(document.text):
        if any(len(row.words) != 2 for row in rows):
            return "metis"
        if options.header is None:  # cycles: each vertex has two neighbours
            if suffix == ".metis":
                return "metis"
            raise GraphFileError(
                f"if the lines list the neighbours of 1, 2, ..., give {say_format('metis')}; "
                f"if they are edges after two counts, give {say_format('counted')}"
            )
    if not matrices.looks_like_matrix(rows):
        return "edgelist"
    if len(rows[-1].words) == 3 and rows[0].labels[0]:  # as wide as a weighted edge list
        if options.drops_extra:
            return "edgelist"
        if options.weight or not matrices.has_only_bits(rows):
            raise GraphFileError(
                f"this may be a matrix or edges with weights; give {say_format('matrix')} "
                f"or {say_format('edgelist')}"
            )
    return "matrix"
