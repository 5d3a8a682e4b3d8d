"""The leading eigenvalues of all levels, where doubles prove that they count in Z."""

from fractions import Fraction

from pottstm.analysis.spectra.blocks import block_of
from pottstm.analysis.spectra.branch import Branch
from pottstm.analysis.spectra.modes import Mode, leading_modes
from pottstm.analysis.spectra.operator import Operator, Space, Unresolved, amplitude
from pottstm.analysis.thermo.model import Model

#: No weight of a level vanishes here, unless it does at every q.
GENERIC_Q = Fraction(53071, 10000)
_COUNTS = (3, 12, 48)
_MOST_LEADERS = 12


class Leaders:
    """`modes` has the first `count`, and all that may be above `ratio` times the last of those."""

    def __init__(self, model: Model, space: Space, count: int, ratio: float = 1) -> None:
        self.model, self.space = model, space
        self._q = GENERIC_Q if model.is_beside else model.q
        # In a ferromagnet no sector of a level exceeds the first sector of the level before.
        is_ordered = model.is_ferromagnetic and space.route.seam.sign > 0
        space.require_memory(space.numbers[: 2 if is_ordered else None])
        for asked in _COUNTS:
            modes: list[Mode] = []
            floor = least = 0.0
            for number in space.numbers:
                level = space.level(number)
                found = leading_modes(Operator(level, model.values(1)), asked)
                floor = max(floor, found.floor)
                modes += [mode for mode in found.modes if abs(self.weight(mode)) > 0]
                lows = sorted((abs(mode.value) - mode.error for mode in modes), reverse=True)
                least = ratio * min(lows[:count]) if len(lows) >= count else 0
                if is_ordered and all(abs(mode.value) + mode.error < least for mode in found.modes):
                    break
            self.modes = [mode for mode in modes if abs(mode.value) + mode.error >= least]
            if least <= 0 or len(self.modes) > _MOST_LEADERS:
                break
            if floor < least:
                if all(map(self._counts, self.modes)):
                    return
                break
        raise Unresolved("the leading eigenvalues may cancel, or too many lie close together")

    def weight(self, mode: Mode) -> complex:
        level = self.space.level(mode.level)
        return amplitude(level, level.copies(mode.sector), self._q)

    def _counts(self, mode: Mode) -> bool:
        """Whether the amplitudes of all that may equal it add up to more than their errors."""
        reach = mode.error + 1e-13 * abs(mode.value)
        same = [
            other for other in self.modes if abs(other.value - mode.value) <= reach + other.error
        ]
        parts = [(self.weight(other), other.factor, other.factor_error) for other in same]
        error = sum(
            abs(weight) * (1e-9 * abs(factor) + 10 * blur + 1e-13) for weight, factor, blur in parts
        )
        return abs(sum(weight * factor for weight, factor, _ in parts)) > error

    def has_twin(self) -> bool:
        """Whether the largest surely has a mirror image or a conjugate."""
        first = max(self.modes, key=lambda mode: abs(mode.value))
        is_paired = len(self.space.level(first.level).copies(first.sector)) > 1
        return is_paired or abs(first.value.imag) > first.error + 1e-13 * abs(first.value)

    def branches(self, terms: int) -> list[Branch]:
        found = []
        for mode in self.modes:
            level = self.space.level(mode.level)
            operator, block = (
                Operator(level, self.model.values(terms)),
                block_of(level, mode.sector),
            )
            found.append(Branch(operator, block, terms, mode.value))
        return found
