"""Running one process, and what it took."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

POTTSTM = (sys.executable, "-m", "pottstm")
#: The Python of each release, where `make benchmark` installs it.
RELEASES = {
    version: str(Path(__file__).parents[1] / f".venv-{version}/bin/python")
    for version in ("0.2.0", "0.1.0")
}

# A child's peak memory starts at its parent's, so a small process of its own does the launching.
_LAUNCHER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
open(sys.argv[1], "w").write(f"{time.perf_counter() - start} {usage.ru_maxrss}")
sys.exit(os.waitstatus_to_exitcode(status))
"""


class Measurement(NamedTuple):
    seconds: float
    megabytes: float
    output: Any


class WrongAnswer(Exception):
    pass


def require(condition: bool, what: str) -> None:
    if not condition:
        raise WrongAnswer(what)


def run(
    command: Sequence[str], environment: Mapping[str, str] | None = None, limit: float | None = None
) -> Measurement:
    """The whole process, with its standard output. Raises TimeoutError after `limit` seconds."""
    with tempfile.NamedTemporaryFile("r") as report:
        process = subprocess.Popen(
            [sys.executable, "-S", "-c", _LAUNCHER, report.name, *command],
            stdout=subprocess.PIPE,
            env={**os.environ, **(environment or {})},
            text=True,
            start_new_session=True,
        )
        try:
            output, _ = process.communicate(timeout=limit)
        except subprocess.TimeoutExpired:
            raise TimeoutError from None
        finally:
            if process.poll() is None:
                os.killpg(process.pid, 9)
                process.wait()
        require(process.returncode == 0, f"exit status {process.returncode}")
        seconds, peak = map(float, report.read().split())
    return Measurement(seconds, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024), output)


def pottstm(
    arguments: str, environment: Mapping[str, str] | None = None, program: Sequence[str] = POTTSTM
) -> Measurement:
    """A command that writes JSON to a file, in a folder of its own that {folder} names."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "result.json")
        words = [word.format(folder=folder) for word in arguments.split()]
        measurement = run([*program, *words, "-o", str(path)], environment)
        return measurement._replace(output=json.loads(path.read_text()))


def released_seconds(version: str, arguments: str, environment: Mapping[str, str]) -> float:
    return pottstm(arguments, environment, (RELEASES[version], "-m", "pottstm")).seconds


def sampled_seconds(arguments: str) -> float:
    """What release 0.2.0 would take, from a sample of its jobs."""
    script = str(Path(__file__).with_name("sampled.py"))
    return float(run([RELEASES["0.2.0"], script, *arguments.split()]).output)


def median(measurements: Sequence[Measurement]) -> Measurement:
    return sorted(measurements, key=lambda m: m.seconds)[len(measurements) // 2]
