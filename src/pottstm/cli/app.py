"""The list of commands, and the way from arguments to one of them."""

import os
from collections.abc import Iterable
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from pottstm import __version__
from pottstm.cli.parameters import hide_argument_types, skip_text_validation, with_option_groups
from pottstm.cli.usage import unknown_command, usage_message
from pottstm.errors import InputError

# Each command is the function of its name (with _ for -) in a module of this package. `--help`
# imports all these modules, so they import the mathematics only inside their functions.
GROUPS = {
    "Exact polynomials and values, of a strip or a graph": {
        "partition": "polynomials",
        "tutte": "polynomials",
        "chromatic": "polynomials",
        "flow": "polynomials",
        "reliability": "reliability",
    },
    "Thermodynamics, transitions and zeros": {
        "thermo": "infinite",
        "critical": "critical",
        "spectrum": "infinite",
        "zeros": "zeros",
        "locus": "infinite",
    },
    "One system of spins": {"marginals": "spins", "sample": "spins", "ground-state": "spins"},
    "Transfer matrices": {
        "closed-form": "closed_forms",
        "matrix": "matrices",
        "basis": "matrices",
        "counts": "formulas",
        "weights": "formulas",
        "formulas": "formulas",
    },
    "Lattices and saved results": {
        "lattices": "lattices",
        "draw": "draw",
        "show": "saved",
        "check": "saved",
    },
}
COMMANDS = {name: module for group in GROUPS.values() for name, module in group.items()}

_SETTINGS: dict[str, Any] = {"help_option_names": ["-h", "--help"], "max_content_width": 100}


class _Commands(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, COMMANDS))
        for title, names in GROUPS.items():
            with formatter.section(title):
                formatter.write_dl(
                    [
                        (name.ljust(width), self.commands[name].get_short_help_str(80))
                        for name in names
                    ]
                )


def dispatch(arguments: list[str]) -> int:
    """Run the command that the arguments name, and return its exit status."""
    # BLAS's threads are slow to start, and cost more than they gain on matrices of our sizes.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if arguments[:1] in ([], ["help"]):
        arguments = [*arguments[1:2], "--help"]
    name = arguments[0]
    if name not in COMMANDS and not name.startswith("-"):
        raise InputError(unknown_command(name, list(COMMANDS)))
    program = build_program([name] if name in COMMANDS else COMMANDS)
    try:
        with program.make_context("pottstm", arguments) as context:
            program.invoke(context)
    except typer.Exit as stop:
        return stop.exit_code
    except typer.TyperException as error:
        raise InputError(usage_message(error, name, build_program(COMMANDS).commands)) from None
    return 0


def build_program(names: Iterable[str]) -> Any:
    """Make the Typer group that holds the named commands."""
    app = typer.Typer(
        cls=_Commands,
        callback=_program,
        add_completion=False,
        rich_markup_mode=None,  # Rich takes longer to import than a small case takes to run
        context_settings=_SETTINGS,
    )
    for name in names:
        module = import_module(f"pottstm.cli.{COMMANDS[name]}")
        app.command(name)(with_option_groups(getattr(module, name.replace("-", "_"))))
    program: Any = typer.main.get_command(app)
    for command in (program, *program.commands.values()):
        # Asking through a context also makes the help option.
        skip_text_validation(command.get_params(typer.Context(command, **_SETTINGS)))
        hide_argument_types(command.params)
    return program


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"pottstm {__version__}")
        raise typer.Exit


def _program(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """The q-state Potts model, computed exactly on lattice strips and graphs.

    \b
    Examples:
      pottstm partition square 4x4
      pottstm partition square 8x8 --q 3 --density-of-states
      pottstm chromatic triangular 4x6 --boundary klein --q 4
      pottstm tutte --graph edges.txt -o tutte.json
      pottstm zeros triangular 4x20 --polynomial chromatic --plot zeros.pdf
      pottstm thermo square 6 --q 3 --temperature 0.8:1.2:41
      pottstm critical kagome --q 1
      pottstm reliability --graph links.csv --weights

    A size WxL is the width, which sets the cost, and then the length. 'pottstm COMMAND --help'
    gives the options of a command.
    """
