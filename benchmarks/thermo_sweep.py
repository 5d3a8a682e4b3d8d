"""Time seeded, ordinary `thermo` requests, and compare the slow ones with their estimates.

python benchmarks/thermo_sweep.py [COUNT [SEED]]
"""

import math
import random
import sys
import time
from collections.abc import Iterator
from typing import Any

import pottstm as pt

LATTICES = ["square"] * 3 + ["triangular", "honeycomb", "kagome"] * 2 + ["4.8.8", "3.12.12"]
BOUNDARIES = ["torus", "torus", "klein", "cyclic", "mobius", "cylinder", "free"]
WIDEST_FRONTIER, QUICK_SECONDS = 8, 4
#: A request that is priced above this is not run.
MOST_SECONDS = 60


def requests(seed: int) -> Iterator[tuple[pt.Strip, dict[str, Any]]]:
    from pottstm.geometry.route import strip_route

    chance = random.Random(seed)
    while True:
        lattice, width = chance.choice(LATTICES), chance.randint(2, WIDEST_FRONTIER)
        length = chance.choice([None, None, None, 10, 30, 100, 1000])
        try:
            strip = pt.Strip(lattice, width, length, chance.choice(BOUNDARIES))
        except pt.InputError:  # not every lattice closes at every width
            continue
        if strip_route(strip.with_length(None)).frontier > WIDEST_FRONTIER:
            continue
        K = chance.choice([1, -1]) * math.exp(chance.uniform(math.log(0.01), math.log(10)))
        given: dict[str, Any] = {"q": chance.randint(2, 10), "K": f"{K:.3g}"}
        if chance.random() < 0.2:
            given["h"] = chance.choice(["0", "0.1", "-0.1", "1"])
        if chance.random() < 0.2:
            classes = set(strip.lattice.classes)
            given["J"] = [chance.choice(["1", "1", "0.5", "-0.3", "0"]) for _ in classes]
        yield strip, given


def estimated_seconds(strip: pt.Strip, given: dict[str, Any]) -> float:
    from pottstm.analysis.thermo.functions import ThermoRequest

    values = {name: value for name, value in given.items() if name != "J"}
    return ThermoRequest(strip, values, given.get("J"), "q-first", None, None).estimate().seconds


def main(count: int = 300, seed: int = 0) -> None:
    quick = 0
    print("| request | options | estimate | time |\n| --- | --- | --- | --- |")
    for _, (strip, given) in zip(range(count), requests(seed), strict=False):
        estimate, outcome, start = math.nan, "not run", time.perf_counter()
        try:
            if (estimate := estimated_seconds(strip, given)) <= MOST_SECONDS:
                pt.thermodynamics(strip, **given)
                if (seconds := time.perf_counter() - start) < QUICK_SECONDS:
                    quick += 1
                    continue
                outcome = f"{seconds:.1f} s"
        except pt.PottsError as error:
            outcome = f"refused: {error}"
        print(f"| {strip} | {given} | {estimate:.1f} s | {outcome} |", flush=True)
    print(f"\n{quick} of {count} took under {QUICK_SECONDS} s.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
