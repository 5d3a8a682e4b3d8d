"""What the methods `powers` and `sweep` share: Z as a Taylor series, in doubles or in wide
floats."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import Self

from pottstm.algebra.wide_floats import WIDE
from pottstm.analysis.spectra.matrix import FloatMatrix
from pottstm.analysis.spectra.wide import DOUBLE
from pottstm.analysis.system import System
from pottstm.analysis.thermo.growth import Growth, at_rising_precision, from_two_runs
from pottstm.analysis.thermo.methods.protocol import Price, Solver, ThermoMethod, require
from pottstm.analysis.thermo.series import Summand, growth_of_sum
from pottstm.analysis.weights import is_cold, may_cancel, terms_of
from pottstm.runtime.spaces import WholeSpace
from pottstm.transfer.operator import CompiledOperator


class ByTaylorSeries(ThermoMethod):
    """Wide floats are an offer of their own, so that a cheaper method can come between the two."""

    space: WholeSpace
    is_wide: bool = False

    @classmethod
    def offers(cls, system: System) -> Sequence[Self]:
        require(not system.is_infinite, "is for finite strips")
        return [cls(system, space, is_wide) for space in system.spaces for is_wide in (False, True)]

    @abstractmethod
    def one_run(self) -> tuple[Price, float]:
        """The price of one run in doubles, and the seconds of one at the least of the wide
        floats."""

    @abstractmethod
    def summands(self, operator: CompiledOperator, matrix: FloatMatrix) -> Iterator[Summand]:
        """One operator's part of Z, but for the matrix's own powers of two."""

    def priced(self) -> Price:
        (seconds, memory, *_), in_wide = self.one_run()
        if self.is_wide:
            return Price(seconds + in_wide, 4 * memory)
        is_doubtful = is_cold(self.system) or may_cancel(self.system, self.space)
        return Price(2 * seconds, memory, not is_doubtful, has_any_precision=False)

    def run(self, solve: Solver) -> Growth:
        if not self.is_wide:
            return from_two_runs(lambda is_perturbed: self._at(DOUBLE, is_perturbed))
        in_wide = self.one_run()[1]
        return at_rising_precision(
            self._at, lambda bits: in_wide * (0.7 + 0.3 * (bits / WIDE[0]) ** 1.5)
        )

    def _at(self, bits: int, is_perturbed: bool = False) -> Growth:
        values, summands = self.system.values(terms_of(self.system)), []
        for operator in (operator for operator in self.space.operators() if operator.size):
            matrix = FloatMatrix(operator, values, bits, is_perturbed=is_perturbed)
            exponent = self.system.route.cells * matrix.exponent + matrix.closing_exponent
            for terms, prefactor in self.summands(operator, matrix):
                summands.append(
                    Summand(terms, prefactor._replace(exponent=prefactor.exponent + exponent))
                )
        return growth_of_sum(summands, bits)
