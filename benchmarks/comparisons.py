"""Ratios of two things measured side by side. Each function yields rows of the report."""

import json
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import checks
import numpy as np
from checks import oracles
from measure import Measurement, median, pottstm, require, run

import pottstm as pt
from pottstm.geometry.route import strip_route
from pottstm.modular import kernels
from pottstm.transfer.level import Level
from pottstm.transfer.multipliers import Gauge
from pottstm.transfer.program import NO_CODE, runs_of

Row = tuple[str, str, str, str]
Side = Callable[[], Measurement]


def _row(what: str, first: Measurement, second: Measurement) -> Row:
    cells = (f"{m.seconds:.2f} s, {m.megabytes:.0f} MB" for m in (first, second))
    return what, next(cells), next(cells), f"{second.seconds / first.seconds:.2f}"


def _alternating(what: str, first: Side, second: Side, rounds: int = 3) -> Row:
    """Taking turns lets a drift of the machine's speed fall on both."""
    pairs = [(first(), second()) for _ in range(rounds)]
    for pair in pairs:
        for measurement in pair:
            checks.polynomial(measurement.output)
    return _row(what, *map(median, zip(*pairs, strict=True)))


def peers(full: bool) -> Iterator[Row]:
    limit = 60 if full else 10
    for library, sizes in (("networkx", [(3, 3), (3, 4)]), ("sage", [(3, 3), (4, 4), (5, 5)])):
        if find_spec(library) is None:
            yield f"pottstm, {library}", "", "not installed", ""
            continue
        for width, length in sizes if full else sizes[:1]:
            what = f"`tutte square {width}x{length}`: pottstm, {library}"
            ours = pottstm(f"tutte square {width}x{length}")
            edges = json.dumps(oracles.Shape("square", width, length).graph().edges)
            script = str(Path(__file__).with_name("peer.py"))
            try:
                theirs = run([sys.executable, script, library, edges], limit=limit)
            except TimeoutError:
                ratio = f"over {limit / ours.seconds:.0f}"
                yield what, _row(what, ours, ours)[1], f"stopped at {limit} s", ratio
                break
            value = oracles.evaluate(checks.terms_of(ours.output), 3, 5)
            require(value == int(theirs.output), f"{library} differs")
            yield _row(what, ours, theirs)


def variants(full: bool) -> Iterator[Row]:
    command = "chromatic square 8x8" if full else "partition square 6x6"
    times = {name: pottstm(command, {"POTTSTM_KERNEL": name}) for name in kernels.available()[:-1]}
    for name, measurement in times.items():
        checks.polynomial(measurement.output)
        if name != "portable":
            yield _row(f"`{command}`: {name}, portable", measurement, times["portable"])


def threads(full: bool) -> Iterator[Row]:
    command = "partition honeycomb 6x12" if full else "partition square 6x6 --boundary klein"
    two, one = (partial(pottstm, f"{command} --threads {count}") for count in (2, 1))
    yield _alternating(f"`{command}`: two threads, one", two, one, rounds=1 if full else 3)


def growth(full: bool) -> Iterator[Row]:
    pairs = [("chromatic square 4x100", "chromatic square 4x1000")]
    pairs += [("partition square 4x10", "partition square 4x100")] * full
    for short, long in pairs:
        sides = partial(pottstm, short), partial(pottstm, long)
        yield _alternating(f"`{short}`, ten times as long", *sides, rounds=1)


def checkpoints(full: bool) -> Iterator[Row]:
    command = "partition square 7x7" if full else "chromatic square 8x8"
    plain, kept = (partial(pottstm, command + more) for more in ("", " --checkpoint {folder}/c"))
    yield _alternating(f"`{command}`: plain, with a checkpoint", plain, kept)


def cluster(full: bool) -> Iterator[Row]:
    if not full:
        return
    from distributed import LocalCluster

    command = "partition square 7x7"
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as workers:
        local = partial(pottstm, f"{command} --threads 2")
        spread = partial(pottstm, f"{command} --scheduler {workers.scheduler_address}")
        yield _alternating(f"`{command}`: two threads, two Dask workers", local, spread)


def root_finders(full: bool) -> Iterator[Row]:
    size = "2x500" if full else "2x150"
    what, ours = (
        f"`zeros square {size} --v -1`: pottstm, MPSolve",
        pottstm(f"zeros square {size} --v -1"),
    )
    if shutil.which("mpsolve") is None:
        yield what, _row(what, ours, ours)[1], "not installed", ""
        return
    q = pt.Polynomial.variable("q")
    chromatic = pt.chromatic_polynomial(pt.Strip("square", *map(int, size.split("x"))))
    coefficients = chromatic.substitute(q=q + 2).coefficients()
    with tempfile.NamedTemporaryFile("w", suffix=".pol") as file:
        header = f"Degree={len(coefficients) - 1};\nMonomial;\nReal;\nInteger;\n"
        print(header, *coefficients, sep="\n", file=file, flush=True)
        theirs = run(["mpsolve", "-as", "-Ga", "-o15", "-j1", "-Ob", file.name])
    roots = np.array(
        [complex(*map(float, line.split())) + 2 for line in theirs.output.splitlines()]
    )
    zeros = np.array([complex(float(z["re"]), float(z["im"])) for z in ours.output["zeros"]])
    distances = abs(roots[:, None] - zeros)
    require(max(distances.min(0).max(), distances.min(1).max()) < 1e-12, "MPSolve differs")
    yield _row(what, ours, theirs)


def bandwidth(full: bool) -> Iterator[Row]:
    """The kernel's reads of states against a plain vector read of as many bytes, on one core."""
    for width in (7, 8):
        level = Level(strip_route(pt.Strip("square", width)), 2, Gauge.TUTTE)
        lines = sum(part.targets.size + part.sources.size for part in runs_of(level.cell.code))
        cells, stream = 50_000_000 // lines, np.ones(level.length * kernels.BATCH, np.int64)
        kernel = partial(
            kernels.chosen().column_sums, NO_CODE, level.cell.code, cells, NO_CODE,
            level.length, 0,
            np.zeros((1, 2), np.int32), np.full((6, 8), 3), np.full(8, 2**49 - 81),
            np.zeros((1, 8), np.int64), np.zeros(1, np.uint8),
        )  # fmt: skip
        ours = 64 * lines * cells / _least_time(kernel, 5) / 1e9
        plain = stream.nbytes / _least_time(stream.max, 2000) / 1e9
        what = f"reading {stream.nbytes // 1000} kB: the kernel, NumPy's `max`"
        yield what, f"{ours:.0f} GB/s", f"{plain:.0f} GB/s", f"{plain / ours:.2f}"


def _least_time(function: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


ALL = [peers, root_finders, variants, threads, bandwidth, growth, checkpoints, cluster]
