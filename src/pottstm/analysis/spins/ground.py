"""The least energy, the number of states that have it, and one of them. All are exact."""

from fractions import Fraction
from itertools import count, islice
from math import ceil
from typing import NamedTuple

from pottstm.algebra.wide_floats import read_float
from pottstm.analysis.spins.plans import Colours
from pottstm.analysis.spins.sums import SpinSum
from pottstm.errors import ComputationError
from pottstm.runtime.progress import Progress, part_of

#: The most bytes of one entry: an energy of two words, and a count as a float.
ENTRY_BYTES = 32
#: The primes have so many bits. A count in floats is exact if it has no more than that, too.
_PRIME_BITS = 62


class Ground(NamedTuple):
    #: In the Potts convention.
    energy: Fraction
    degeneracy: int
    state: Colours


def ground_of(total: SpinSum, progress: Progress) -> Ground:
    """Of a system in which t is a change of K. A float counts the states, and if it has too few
    digits, residues modulo primes give the others."""
    total.require_room(ENTRY_BYTES, goes_back=True)
    (energies, unit, least), cases = total.inputs.energies, total.cases
    lowest, best = None, cases
    if len(cases) > 1:
        each = total.each(
            lambda run, _: run.lowest(energies, None), cases, part_of(progress, 0, 0.6)
        )
        found = dict(zip(cases, each, strict=True))
        lowest = min(int.from_bytes(energy, "little") for energy, _ in found.values())
        best = [k for k in cases if int.from_bytes(found[k][0], "little") == lowest]
    state = total.plan.colours_of(best[0])[:, None]
    tracing = part_of(progress, 0.6 * (len(cases) > 1), 0.7)
    (first,) = total.each(lambda run, _: run.lowest(energies, state), best[:1], tracing, 2)
    counts = [read_float(first[1])] if lowest is None else [read_float(found[k][1]) for k in best]
    rough = sum(
        total.size_of(index) * int(mantissa * Fraction(2) ** power)
        for index, (mantissa, power) in zip(best, counts, strict=True)
    )
    if rough.bit_length() > _PRIME_BITS:
        rough = _exact_count(total, best, rough, part_of(progress, 0.7, 1))
    return Ground(least + unit * int.from_bytes(first[0], "little"), rough, state[:, 0])


def _exact_count(total: SpinSum, cases: list[int], rough: int, progress: Progress) -> int:
    """The rough count is too small, by at most its roundings. Residues give that rest, with some
    bits to spare, so that a wrong one would show."""
    from flint import fmpz

    roundings = int(total.factors + total.plan.tables.additions_up)
    energies = total.inputs.energies[0]
    margin = (2 * roundings * rough >> _PRIME_BITS) + sum(map(total.size_of, cases))
    needed = ceil((margin.bit_length() + 4) / _PRIME_BITS)
    primes = islice((p for p in count(2**_PRIME_BITS + 1, 2) if fmpz(p).is_prime()), needed)
    rest, modulus = 0, 1
    for k, prime in enumerate(primes):
        report = part_of(progress, k / needed, (k + 1) / needed)
        each = total.each(lambda run, _, p=prime: run.lowest_modulo(energies, p), cases, report)  # type: ignore[misc]
        pairs = zip(cases, each, strict=True)
        residue = sum(
            total.size_of(index) * int.from_bytes(own, "little") for index, (_, own) in pairs
        )
        rest += (residue - rough - rest) * pow(modulus, -1, prime) % prime * modulus
        modulus *= prime
    if rest > margin:
        raise ComputationError("two counts of the ground states disagree; please report it")
    return rough + rest
