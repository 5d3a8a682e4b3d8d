"""A file of several graphs: one line of output for each."""

import json
import sys
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

import typer

from pottstm.cli.output import Output
from pottstm.errors import InputError, PottsError

if TYPE_CHECKING:
    from pottstm.algebra.polynomial import Polynomial

FORMATS = ("text", "json")


def require_line_format(format: str) -> None:
    if format not in FORMATS:
        raise InputError(f"several graphs are written as text or as JSON Lines, not as {format}")


def write_lines(
    results: "Iterable[Polynomial | PottsError]",
    output: Output,
    format: str,
    text: "Callable[[Polynomial, str], str]",
) -> None:
    """A graph that fails keeps its line, so that line k always belongs to graph k."""
    failures = 0
    with output.stream() as write:
        for number, result in enumerate(results, 1):
            if isinstance(result, PottsError):
                failures += 1
                print(f"pottstm: graph {number}: {result}", file=sys.stderr)
                fault = {"kind": "error", "number": number, "message": str(result)}
                write(json.dumps(fault) + "\n" if format == "json" else "failed\n")
            else:
                write("".join(map(str.strip, text(result, format).splitlines())) + "\n")
    if failures:
        print(f"pottstm: {failures} of {number} graphs failed", file=sys.stderr)
        raise typer.Exit(1)
