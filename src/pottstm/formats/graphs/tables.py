"""Tables, with cells parted by spaces, tabs, commas or semicolons."""

import re
from typing import NamedTuple

from pottstm.formats.graphs.text import (
    TextLine,
    outside_quotes,
    shown,
    split,
    unquoted,
    without_comment,
)


class Row(NamedTuple):
    """The cells of a line, with their quotation marks."""

    line: int
    words: list[str]

    @property
    def labels(self) -> list[str]:
        return [unquoted(word) for word in self.words]

    def __str__(self) -> str:
        return shown(" ".join(self.labels))


def table_rows(lines: list[TextLine]) -> list[Row]:
    """Cut the lines into cells."""
    if re.fullmatch(r'"?sep=."?', lines[0].text):  # Excel's hint, which the search below repeats
        lines = lines[1:]
    lines = [without_comment(line) for line in lines]
    lines = [TextLine(number, text.rstrip(" \t,;")) for number, text in lines]
    separator = _separator(lines)
    rows = [Row(number, _words(text, separator)) for number, text in lines if text]
    if separator == "\t" and all(sum(map(bool, row.words)) <= 2 for row in rows):
        return [Row(row.line, list(filter(None, row.words))) for row in rows]  # tabs that align
    while rows and not any(row.words[0] for row in rows):  # a table that starts in column B
        rows = [Row(row.line, row.words[1:]) for row in rows]
    return rows


def _separator(lines: list[TextLine]) -> str | None:
    """The mark that most lines use, or None if they use spaces."""
    texts = [outside_quotes(line.text).strip() for line in lines]
    uses = {mark: sum(mark in text for text in texts) for mark in "\t;,"}
    if uses["\t"] and not any(re.search(r"[^\s,;]\s*\t\s*[^\s,;]", text) for text in texts):
        del uses["\t"]  # the tabs only pad other marks
    commonest = max(uses, key=uses.__getitem__)
    spaced = sum(commonest not in text and len(text.split()) > 1 for text in texts)
    return commonest if uses[commonest] >= max(spaced, 1) else None


def _words(text: str, separator: str | None) -> list[str]:
    if separator and separator in outside_quotes(text.strip()):
        words = split(text, separator)
    elif separator is None or re.fullmatch(r"[0-9\s]+", text):
        words = split(text.strip(), r"\s+")
    else:
        words = [text.strip()]
    while len(words) > 1 and words[-1] in ('""', "{}", ""):  # networkx writes {} for no data
        words.pop()
    return words
