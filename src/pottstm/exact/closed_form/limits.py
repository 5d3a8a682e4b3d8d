"""What a closed form will cost, from counting alone, and the refusal of those that cost too much.

A factor of degree D has a degree of about 0.28·D in x for each site of a cell, and likewise in y
for each further bond. The constants are fitted, and never change a result.
"""

from collections import Counter
from collections.abc import Iterator
from math import gcd, lcm, sqrt
from typing import NamedTuple

from pottstm.algebra.characters import twist_count
from pottstm.algebra.counts import level_counts
from pottstm.engine.costs import PRODUCT_SECONDS
from pottstm.engine.kernels import BATCH
from pottstm.engine.machine import available_memory
from pottstm.engine.plan import pairs_kept_apart
from pottstm.errors import TooLargeError
from pottstm.exact.closed_form.variables import FREE
from pottstm.exact.estimates import DAY, amount, duration
from pottstm.exact.parts import PRIME_BITS
from pottstm.geometry.strip import Strip, slab
from pottstm.geometry.sweep import WIDEST, Sweep, strip_sweep

DEGREE_SHARE, REDUCED_DEGREE_SHARE = 0.28, 0.45
#: What Python spends on one term of a polynomial, beside its digits.
TERM_BYTES, TERM_SECONDS = 300, 2e-5


class Size(NamedTuple):
    eigenvalues: float
    output_bytes: float
    memory_bytes: float
    seconds: float


def refuse_if_too_large(family: Strip, polynomial: str, threads: int, force: bool) -> None:
    if family.width > WIDEST * family.lattice.size[1] or len(slab(family).frontier) > WIDEST:
        raise TooLargeError(
            f"{family} is too wide for a closed form: it has over {WIDEST} sites across. "
            "Try a width of 5 or less, or 8 for the chromatic polynomial"
        )
    size, memory = size_of(family, polynomial, threads), available_memory()
    if size.memory_bytes <= memory and (force or size.seconds <= DAY):
        return
    cure = (
        f"a narrower strip, or for one length such as {family.width}x{4 * family.lattice.size[0]}"
    )
    if all(FREE[polynomial]) and size_of(family, "chromatic", threads).memory_bytes <= memory:
        cure = f"the chromatic polynomial, for {cure}"
    rounded = float(f"{size.eigenvalues:.2g}")
    count = f"{rounded:,.0f}" if rounded < 1e9 else f"{rounded:g}"
    subject = (
        f"the closed form of {family} has about {count} eigenvalues and "
        f"{amount(size.output_bytes)} of text"
    )
    if size.memory_bytes > memory:
        raise TooLargeError(
            f"{subject}; it needs about {amount(size.memory_bytes)} of memory, and "
            f"{amount(memory)} is available. Ask for {cure}"
        )
    raise TooLargeError(
        f"{subject}, and would take about {duration(size.seconds)}. Force it (--force), or ask "
        f"for {cure}"
    )


def size_of(family: Strip, polynomial: str, threads: int) -> Size:
    sweep, rates = strip_sweep(family), _degree_rates(family, polynomial)
    has_seam = sweep.seam_index is None
    copies = 3 if has_seam or sweep.closing is not None else 1  # a numerator and a denominator

    eigenvalues = output = held = working = seconds = 0.0
    for count, size, degree in _blocks(sweep, reduced=polynomial == "chromatic"):
        box = (1 + rates[0] * degree) * (1 + sum(rates[1:]) * degree)
        bits = (1.1 if len(rates) > 1 else 1.7) * sum(rates) * degree
        terms = copies * count * size * box / (len(rates) + 1)
        lanes = box * (2 + 0.7 * bits / PRIME_BITS)
        products = (
            size**3 * (2 * sqrt(size) if has_seam else 1 + 2 * (copies > 1)) + 60 * size * degree
        )
        eigenvalues += count * size
        output += terms * (15 + 0.22 * bits)
        held += terms * (TERM_BYTES + 0.6 * bits)
        working = max(working, copies * 8 * degree * lanes)
        seconds += count * lanes * products * PRODUCT_SECONDS * 2 / BATCH / threads
        seconds += terms * TERM_SECONDS * (1 + bits / 1000)
    return Size(eigenvalues, output, held + working, seconds)


def _degree_rates(family: Strip, polynomial: str) -> list[float]:
    """The degree in each free variable that one eigenvalue adds to its factor."""
    piece = slab(family)
    sites, across = len(piece.positions), max(1, len(piece.frontier))
    bonds = len(piece.inner_bonds) + len(piece.onward_bonds)
    if polynomial == "chromatic":
        return [REDUCED_DEGREE_SHARE * across + 0.75 * max(0, sites - 2 * across)]
    share = min(0.9, DEGREE_SHARE * max(1, bonds / across / 3))  # more in a deep cell
    rates = share * sites, share * max(0, bonds - sites)
    return [rate for rate, free in zip(rates, FREE[polynomial], strict=True) if free]


def _blocks(sweep: Sweep, reduced: bool) -> Iterator[tuple[float, float, float]]:
    """How many blocks there are of each kind, their size, and the degree of their orbit."""
    bonds = min(len(pairs_kept_apart(sweep)), sweep.frontier) if reduced else 0
    states = level_counts(sweep.frontier, sweep.periodic, bonds)
    translations = sum(site_map.sign == 1 for site_map in sweep.symmetries)
    halving = len(sweep.symmetries) // translations
    if sweep.closing is not None:
        size = states[0] / len(sweep.symmetries) * (1.5 if halving * translations > 2 else 1)
        yield 1, size, size
        return
    for level in sweep.levels:
        turns, size = twist_count(level, sweep.periodic), max(0, states[level]) / translations
        orders = Counter(
            lcm(turns // gcd(twist, turns), translations // gcd(momentum, translations))
            for twist in range(turns)
            for momentum in range(translations)
        )
        for order, count in orders.items():
            if order <= 2:  # a reflection splits the sector
                yield count * halving, size / halving, size / halving
            elif sweep.seam.sign > 0:  # a reflection pairs it with another
                conjugates = sum(gcd(unit, order) == 1 for unit in range(order))
                yield count / halving, size, size * conjugates / halving
