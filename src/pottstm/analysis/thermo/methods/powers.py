"""The method `powers`: write down the block of each sector, and square it repeatedly.

    Z = Σ_sectors amplitude · Tr(M·B^m)

Time: Σ rows³ · log m. It serves narrow strips of any length.
"""

import math
from collections.abc import Iterator

from pottstm.algebra.precision import ball, precision
from pottstm.analysis.spectra.blocks import blocks_of, dense_blocks
from pottstm.analysis.spectra.matrix import FloatMatrix, precise_roots
from pottstm.analysis.spectra.wide import DOUBLE
from pottstm.analysis.thermo.methods.protocol import UPDATE_SECONDS, Price, building, sector_rows
from pottstm.analysis.thermo.methods.taylor import ByTaylorSeries
from pottstm.analysis.thermo.series import Summand, trace_of_power, with_rounding
from pottstm.analysis.weights import q_of, terms_of
from pottstm.transfer.operator import CompiledOperator

#: One product within a product of matrices: by BLAS, and by FLINT at the least of the wide floats.
_DOUBLE_SECONDS, _WIDE_SECONDS = 3e-10, 1.5e-7


class ByPowers(ByTaylorSeries):
    name = "powers"

    def one_run(self) -> tuple[Price, float]:
        route, terms, built = (
            self.system.route,
            terms_of(self.system),
            building(self.space, self.space.numbers),
        )
        sweeps = cubes = entries = count = 0.0
        for number in self.space.numbers:
            size, rows = self.space.size(number), sector_rows(self.space, number)
            sectors = 1 if route.closing is not None else size.turns * len(route.symmetries) / 2
            updates = size.cell_updates + size.closing_updates + sectors * size.states
            sweeps += rows * UPDATE_SECONDS * terms * updates
            rows *= min(2, sectors)  # most sectors are not split by the reflection, and are complex
            cubes, count, entries = (
                cubes + sectors * rows**3,
                count + sectors,
                max(entries, sectors * rows**2),
            )
        products = 1.5 * math.log2(route.cells + 2) * terms**1.6
        in_doubles = (
            built.seconds
            + sweeps
            + products * (_DOUBLE_SECONDS * cubes + 1e-5 * count)
            + 3e-4 * count
        )
        in_wide = 20 * sweeps + products * _WIDE_SECONDS * (cubes + 300 * count)
        return Price(in_doubles, built.memory_bytes + 100 * terms * entries), in_wide

    def summands(self, operator: CompiledOperator, matrix: FloatMatrix) -> Iterator[Summand]:
        route, terms, sectors = self.system.route, terms_of(self.system), operator.sectors
        squares = dense_blocks(matrix, blocks := blocks_of(operator), terms)
        ends = None if route.has_plain_ends else dense_blocks(matrix, blocks, terms, ends=True)
        for index, block in enumerate(blocks):
            with precision(matrix.bits + 64):
                copies, q = sectors.copies(block.sector), ball(q_of(self.system))
                weight = sectors.amplitude(copies, q, precise_roots(sectors))
                trace, prefactor = trace_of_power(
                    squares[index], ends[index] if ends else None, route.cells
                )
                summand = Summand([weight * term for term in trace], prefactor)
                if matrix.bits == DOUBLE:
                    summand = with_rounding(*summand, route.cells)
            yield summand
