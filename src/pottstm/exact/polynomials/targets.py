"""Problems and targets: a request as integer polynomials that can be recovered from residues."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pottstm.algebra.shifts import IntegerTerms
from pottstm.algebra.terms import Terms
from pottstm.errors import ComputationError
from pottstm.exact.polynomials.parts import Part
from pottstm.model.slices import Slice
from pottstm.modular.folds import Fold
from pottstm.modular.kernels import multiply_add, power
from pottstm.modular.remainders import to_residues
from pottstm.modular.types import Residues
from pottstm.transfer.program import Indices


class Size(NamedTuple):
    """Estimates: the coefficients, the bits of the largest, and the sum of the degrees."""

    terms: float
    bits: float
    degrees: float
    #: Whether only the largest coefficients need every prime.
    has_tiers: bool = False


class LanePoints(NamedTuple):
    """A target at some primes (rows) and nodes (columns)."""

    #: The lanes' coordinates, each of which broadcasts to that shape.
    point: Sequence[Residues]
    #: From the values of Z/v^vertices there, or of what else the method gives, to the target's.
    scaled: Callable[[Residues], Residues]
    #: For each column, the one with x and y exchanged, or itself if there is none.
    mirrors: Indices | None = None


class Target(ABC):
    """An integer polynomial of one part, perhaps in no variables."""

    part: Part
    #: The slice of the part's Tutte polynomial that this is, if it is one.
    plane: Slice | None = None
    #: q, if that is fixed at a whole number from 1 up.
    colours: int | None
    #: q, and the v of each coupling class, where they are fixed.
    fixed_q: Fraction | None
    fixed_couplings: Sequence[Fraction | None]
    #: Whether v = −1 on the plain bonds.
    is_frozen: bool
    #: The number of exponents of a term, and whether all are 0.
    axes: int
    is_point: bool
    #: A proved bound on log2 of the coefficients.
    bits: float
    #: The number of its variables, if they are Tutte's x or y and the moduli are its primes.
    plain_axes: int = 0
    #: No prime may divide this.
    avoided: int

    @abstractmethod
    def size(self) -> Size: ...

    @abstractmethod
    def exponents(self) -> Residues:
        """A lower set that holds every term, as columns in lexical order."""

    @abstractmethod
    def sampling(self, primes: Residues, nodes: Residues, gives_tutte: bool) -> LanePoints:
        """`primes` is a column. `gives_tutte` says that the method has divided by x − 1."""

    @property
    def folds(self) -> Sequence[Fold]:
        """The symmetry of each axis."""
        return [Fold()] * self.axes

    @property
    def witnesses(self) -> "Sequence[Target]":
        """Targets without variables whose values give `sharper_bits`."""
        return ()

    def sharper_bits(self, exponents: Residues, values: list[int]) -> NDArray[np.float64]:
        """A bound for each term, which falls as its exponents rise."""
        return np.full(exponents.shape[1], self.bits)


class Problem(ABC):
    """A request as a product of targets, each to the power of its copies, and simple factors."""

    targets: list[tuple[Target, int]]

    @abstractmethod
    def size(self) -> Size:
        """That of the answer."""

    @abstractmethod
    def answer(self, results: list[IntegerTerms]) -> Terms:
        """The terms in the request's free variables, from those of each target."""

    @abstractmethod
    def factors(self) -> list[tuple[Fraction, int]]:
        """If no variable is free: the simple factors, as (base, exponent)."""


def reduced(number: Fraction | int, primes: Residues) -> Residues:
    """The number modulo each of a column of primes."""
    top, bottom = np.hsplit(to_residues([*number.as_integer_ratio()], primes[:, 0].tolist()), 2)
    if number.denominator == 1:
        return top
    return multiply_add(top, power(bottom, primes - 2, primes), 0, primes)


def failed_check() -> ComputationError:
    return ComputationError(
        "the result failed its check at a fresh point and is withheld. That means faulty "
        "hardware, a damaged checkpoint or a bug in pottstm; please report it"
    )
