"""What the readers of graph files share: decoding, lines, labels and the list that they fill."""

import codecs
import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

IGNORE_EXTRA = "--extra-columns ignore (extra_columns='ignore')"
QUOTED = r""""(?:[^"]|"")*"|(?<![\w'])'[^']*'(?![\w'])|“[^”]*”|‘[^’]*’"""
NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+][0-9]{2})?")

_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,99}")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\x1a]")
_UNDECODED = re.compile("[\udc80-\udcff]")
_COMMENT = re.compile(r"\s*(?:%|//|#(?!N/A|NAME\?|[A-Z/0]+!))")  # #REF! is a spreadsheet's error
_MISSING_VALUES = ("NaN", "nan", "NA", "N/A", "n/a", "NULL", "null", "None")
_MARKS = {  # UTF-32 is first because its mark begins with that of UTF-16
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}


class GraphFileError(Exception):
    """A fault in a graph file, before the name of the file is put to it."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.line = line


class Line(NamedTuple):
    """A line of a file, with its number from 1."""

    number: int
    text: str


def decode(data: bytes) -> str:
    """The text of a file. Bytes that are not UTF-8 are an error only if they reach a label."""
    encoding = next((name for name, marks in _MARKS.items() if data.startswith(marks)), None)
    if encoding is None and data[:2].count(0) == 1:  # UTF-16 without a mark
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    if encoding is None and (declared := re.match(rb"\s*<\?xml[^>]*encoding=.([\w-]+)", data)):
        with suppress(LookupError, UnicodeError):
            if (text := data.decode(declared[1].decode())).lstrip().startswith("<?xml"):
                return text
    with suppress(UnicodeError):
        text = data.decode(encoding) if encoding else data.decode("utf-8", "surrogateescape")
        if "\0" not in text:
            return _INVISIBLE.sub("", text)
    raise GraphFileError("it is not plain text; unpack it, or export it as CSV in UTF-8")


def content_lines(text: str) -> list[Line]:
    """The lines that are neither blank, nor an empty row of a spreadsheet, nor a comment."""
    return [
        Line(number, line)
        for number, line in enumerate(text.splitlines(), start=1)
        if re.search(r'[^\s,;"]', line) and not _COMMENT.match(line)
    ]


def outside_quotes(text: str) -> str:
    """The text with each quoted or bracketed part overwritten, so that a search skips them."""
    enclosed = QUOTED + r"|\([^()]*\)|\{[^{}]*\}"
    return re.sub(enclosed, lambda match: "_" * len(match[0]), text)


def split(text: str, separator: str) -> list[str]:
    """Cut at each match of a regular expression that is outside quotes, and trim the parts."""
    cuts = [end for match in re.finditer(separator, outside_quotes(text)) for end in match.span()]
    bounds = [0, *cuts, len(text)]
    return [text[a:b].strip() for a, b in zip(bounds[::2], bounds[1::2], strict=True)]


def without_comment(line: Line) -> Line:
    """Cut off a closing ` # comment`."""
    comment = re.search(r"\s#", outside_quotes(line.text))
    if comment is None:
        return line
    before, after = line.text[: comment.start()], line.text[comment.end() :]
    if after[:1].strip() and not re.search(r"[^\s,;](?:[\s,;]+|--)[^\s,;]", before):
        raise GraphFileError(
            f"{shown('#' + after)} may be a label or a comment; quote it, or put a space after #",
            line.number,
        )
    return Line(line.number, before)


def is_quoted(word: str) -> bool:
    """Whether the whole word stands in quotation marks."""
    return re.fullmatch(QUOTED, word) is not None


def unquoted(word: str) -> str:
    """The word without its quotation marks, and with accents and digits in one spelling."""
    if is_quoted(word):
        word = word[1:-1].replace('""', '"').strip()
    return unicodedata.normalize("NFKC" if word.isdecimal() else "NFC", word)


def shown(text: str) -> str:
    """A piece of the file, made short and printable for a message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def typed(label: str) -> int | str:
    """An integer if that prints as the label does, so that no two labels become one."""
    return int(label) if _PLAIN_INTEGER.fullmatch(label) else label


@dataclass
class Listing:
    """The vertices, in order of appearance, and the edges of a graph that is being read."""

    vertices: dict[int | str, None] = field(default_factory=dict)
    edges: list[tuple[int | str, int | str]] = field(default_factory=list)
    _spellings: dict[Decimal, str] = field(default_factory=dict)

    def add_edge(self, first: str, second: str, line: int) -> None:
        """Add the edge between two words of a text file."""
        self.edges.append((self.add_vertex(first, line), self.add_vertex(second, line)))

    def add_vertex(self, word: str, line: int) -> int | str:
        """Add the vertex that a word of a text file names, and return its label."""
        label = unquoted(word)
        if not label or word in _MISSING_VALUES:
            cure = f"; put {word} in quotes if it is a label" if label else ""
            raise GraphFileError(f"an end of the edge is missing{cure}", line)
        if _UNDECODED.search(label):
            raise GraphFileError("a label is not in UTF-8; save the file as UTF-8", line)
        if not is_quoted(word):
            self._check_bare_label(word, line)
        if NUMBER.fullmatch(label) and (word == label or _PLAIN_INTEGER.fullmatch(label)):
            self._check_spelling(label, line)
        vertex = typed(label)
        self.vertices[vertex] = None
        return vertex

    @staticmethod
    def _check_bare_label(word: str, line: int) -> None:
        bare = outside_quotes(word)
        if re.search("->|<-|→", bare):
            raise GraphFileError("the edge is directed; write it as '0 1' or '0--1'", line)
        several_numbers = re.fullmatch(r"[-+.0-9]+(?:\s+[-+.0-9]+)+", bare)
        if several_numbers or re.search(r"""["“”#,;\t(){}\[\]]|^'|^[-=:|]+$""", bare):
            raise GraphFileError(
                f"{shown(word)} does not look like one label; use one separator throughout "
                "and one edge on each line, or put the label in double quotes",
                line,
            )

    def _check_spelling(self, label: str, line: int) -> None:
        earlier = self._spellings.setdefault(Decimal(label), label)
        if earlier != label:
            raise GraphFileError(
                f"{shown(label)} and {shown(earlier)} may be one vertex or two; "
                "spell them alike, or put both in quotes to keep them apart",
                line,
            )
