"""Time pottstm as whole processes, check every answer, and print the tables of docs/performance.md.

The quick set takes about two minutes, and the full one about half an hour on two cores.
"""

import argparse
import os
import platform
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

import cases
import comparisons
from measure import POTTSTM, WrongAnswer, median, pottstm, run

from pottstm.engine.kernels import available
from pottstm.engine.machine import available_threads

#: A run shorter than this is made three times, and the median is reported.
BRIEF_SECONDS = 4


def table(*header: str) -> None:
    print()
    row(header)
    row("---" for _ in header)


def row(cells: Iterable[str]) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return names[0] if names else platform.machine()


def time_case(case: cases.Case, fullerene: Path) -> list[str]:
    command = case.command.replace("C60", str(fullerene))
    runs = [pottstm(command)]
    if runs[0].seconds < BRIEF_SECONDS:
        runs += [pottstm(command) for _ in range(2)]
    seconds, megabytes, document = median(runs)
    missed = ", **missed**" if seconds > case.target else ""
    cells = [
        f"`{case.command.replace('{folder}/', '')}`",
        f"{seconds:.{2 if seconds < 10 else 0}f} s",
        f"{case.target:g} s{missed}",
        f"{megabytes:.0f} MB",
        case.check(document),
    ]
    if case in cases.EXACT:
        guess = pottstm(f"{command} --estimate").output
        ratios = (
            guess["seconds"] / seconds,
            guess["memory_bytes"] / 1e6 / megabytes,
            guess["output_bytes"] / sum(len(c) + 20 for _, c in document["terms"]),
        )
        cells += [guess["method"], ", ".join(f"{ratio:.1f}" for ratio in ratios)]
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", choices=["quick", "full"])
    parser.add_argument("only", nargs="*", help="run only what has one of these words in its name")
    arguments = parser.parse_args()
    full = arguments.set == "full"
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode

    def wanted(name: str) -> bool:
        return not arguments.only or any(word in name for word in arguments.only)

    start = median([run([*POTTSTM, "--help"]) for _ in range(5)])
    print(
        f"{processor()}, {available_threads()} threads, kernel {available()[0]}, "
        f"Python {platform.python_version()}. `--help` takes {start.seconds:.2f} s."
    )
    with tempfile.TemporaryDirectory() as folder:
        fullerene = Path(folder, "c60.txt")
        cases.write_fullerene(fullerene)
        for group in (cases.EXACT, cases.CLOSED_FORMS, cases.INFINITE):
            chosen = [case for case in group if (full or case.quick) and wanted(case.command)]
            if chosen:
                more = ["method", "estimate ÷ actual"] if group is cases.EXACT else []
                table("command", "time", "target", "memory", "checked by", *more)
            for case in chosen:
                row(time_case(case, fullerene))
    table("what: first, second", "first", "second", "ratio")
    for comparison in comparisons.ALL:
        for cells in comparison(full) if wanted(comparison.__name__) else []:
            row(cells)


if __name__ == "__main__":
    try:
        main()
    except WrongAnswer as error:
        sys.exit(f"the next case is wrong: {error}")
