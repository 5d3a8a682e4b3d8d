"""The one way to FLINT's precision, which is global to the process."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction

from flint import arb, ctx, fmpq

_lock = threading.RLock()


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """All arithmetic on balls happens in such a block. Other threads wait for theirs."""
    with _lock, ctx.workprec(bits):
        yield


def ball(number: Fraction) -> arb:
    return arb(fmpq(*number.as_integer_ratio()))


def to_fraction(exact: arb) -> Fraction:
    mantissa, exponent = exact.man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)
