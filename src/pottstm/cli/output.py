"""Where a result goes, and in which format."""

import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import typer

from pottstm.errors import FileError, InputError
from pottstm.formats.files import check_writable, path_text, write_file
from pottstm.formats.names import FORMATS, choose_format


@dataclass(frozen=True)
class Output:
    """The option group of --format and --output. Call `prepare` before the work, `write` after."""

    format: Annotated[
        str | None,
        typer.Option(
            "--format",
            "-f",
            metavar="NAME",
            help=f"{', '.join(FORMATS)}. By default that of the output's suffix, or text.",
        ),
    ] = None
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write here, not to standard output."),
    ] = None

    def prepare(self, offered: Sequence[str] = FORMATS, *, source: str | None = None) -> str:
        """Check that the result can be written and spares the file ``source``; give its format."""
        format = choose_format(self.format, self.output, "text", offered)
        if self.output is not None and self.output != "-":
            check_writable(self.output)
            if source and source != "-" and _same_file(source, self.output):
                raise InputError(f"-o would overwrite the input {source!r}; choose another name")
        return format

    def write(self, text: str) -> None:
        """Deliver the result."""
        if self.output is None or self.output == "-":
            _write_standard_output(text)
        else:
            write_file(self.output, text)


def _same_file(first: str, second: str) -> bool:
    paths = path_text(first), path_text(second)
    return all(map(os.path.isfile, paths)) and os.path.samefile(*paths)


def _write_standard_output(text: str) -> None:
    if sys.stdout is None:
        raise FileError("standard output is closed; name a file with -o")
    stdout = sys.stdout
    if id(stdout) != id(sys.__stdout__):  # replaced, as in a notebook
        stdout.write(text)
        return
    # A buffered file of our own, because under `python -u` sys.stdout ignores a partial write.
    try:
        stdout.flush()
        with open(stdout.fileno(), "wb", closefd=False) as stream:
            stream.write(text.encode())
    except BrokenPipeError:
        raise
    except OSError as error:
        raise FileError(f"cannot write to standard output: {error.strerror}") from error
