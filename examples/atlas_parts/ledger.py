"""What the sections share: how far to go, the entries that are done, and Markdown tables."""

import json
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import pottstm as pt
from oracles.graphs import BOUNDARIES, LATTICES, Shape


class Mismatch(Exception):
    """Two ways of finding a number disagree."""


class Entry(NamedTuple):
    """A value as it is printed, and a letter for each check that it passed."""

    text: str
    checks: str

    def __str__(self):
        return f"{self.text} <sup>{self.checks}</sup>"


def require(holds, *details):
    if not holds:
        raise Mismatch(" ".join(map(str, details)))


def agree(value, other, source, tolerance=0):
    require(abs(value - other) <= tolerance, "found", value, "but", source, "gives", other)


@dataclass
class Ledger:
    quick: bool
    further: int
    threads: int
    cache: Path | None

    @property
    def lattices(self):
        return ("triangular",) if self.quick else LATTICES

    def last(self, width, quick):
        """The last width of a table."""
        return min(width, quick) if self.quick else width + self.further

    def entry(self, compute, *arguments, **options):
        """`compute(*arguments, **options)`, in which the options do not change the result."""
        name = "-".join([compute.__name__, *map(str, arguments)])
        path = self.cache and self.cache / f"{name}.json"
        if path and path.exists():
            return Entry(*json.loads(path.read_text(encoding="utf-8")))
        start = time.process_time()
        try:
            entry = compute(*arguments, **options)
        except Mismatch as mismatch:
            raise Mismatch(f"{name}: {mismatch}") from None
        print(f"{time.process_time() - start:6.1f} s  {name}", *entry, file=sys.stderr)
        if path:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps(entry), encoding="utf-8")
        return entry


def family(lattice, width, boundary):
    return pt.Strip(lattice, width, boundary=boundary)


def exists(lattice, width, boundary):
    return Shape(lattice, width, 2, boundary).exists()


def table(header, rows, align="---"):
    lines = [header, [align] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def table_by_boundary(lattices, cell, last_width):
    """A row for each lattice and width, with `cell(lattice, width, boundary)` where it exists."""
    rows = []
    for lattice in lattices:
        last = {boundary: last_width(lattice, boundary) for boundary in BOUNDARIES}
        for width in range(2, max(last.values()) + 1):
            cells = [
                cell(lattice, width, boundary)
                if width <= last[boundary] and exists(lattice, width, boundary)
                else ""
                for boundary in BOUNDARIES
            ]
            if any(cells):
                rows.append([lattice, width, *cells])
    return table(["lattice", "width", *BOUNDARIES], rows)
