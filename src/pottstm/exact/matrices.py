"""The paper's transfer matrices, for every lattice, boundary, width and level."""

from pottstm.algebra.matrix import ROOT, TransferMatrix, check_dense
from pottstm.engine.machine import available_memory
from pottstm.errors import InputError, TooLargeError
from pottstm.exact.matrix_bases import MOST_STATES, Level, checked_twist, count_text
from pottstm.exact.matrix_entries import (
    in_sector,
    on_orders,
    root_order,
    seam_entries,
    step_entries,
)
from pottstm.exact.matrix_parts import read_part
from pottstm.exact.matrix_variables import Variables
from pottstm.geometry.steps import PLAIN, Kind
from pottstm.geometry.strip import Strip

_BYTES_FOR_AN_ENTRY = 50
_BYTES_FOR_A_TERM = 50
_BYTES_TO_WRITE_A_TERM = 60
_MOST_TERMS = 50_000_000
_SURELY_FITS = 100_000


def transfer_matrix(
    family: Strip,
    level: int = 0,
    *,
    twist: int | None = None,
    part: str = "T",
    polynomial: str | None = None,
    q: object = None,
    v: object = None,
    x: object = None,
    y: object = None,
    reduced: bool | None = None,
) -> TransferMatrix:
    """The transfer matrix T = V·H of one level, whose columns are the incoming states.

    With periodic sides it acts on all d! orders of the colours, as in the paper. With `twist` k
    it is the sector of size n(W,d) in which a turn of the colours is exp(2πik/d).

    `part` is "T"; "H" or "V" ("H1", "H2" or "V" on the honeycomb); a join "J(1,2)" or a detach
    "D(1)"; the seam "S" of a closed strip; or the end "E" of an open one.

    `polynomial` is "partition", "tutte", "chromatic" or "flow". Variables may be fixed at exact
    numbers, and v at "-q". At v = −1, T, S and E are on the reduced basis unless `reduced=False`.

    >>> import pottstm as pt
    >>> print(pt.transfer_matrix(pt.Strip("square", 3), level=2, twist=1, v=-1))
    T of level 2, twist 1, square width 3 torus, v = -1, reduced basis: 3 x 3
    2a,3b  [q - 3,    -1,     1]
    1a,3b  [   -1, q - 3,    -1]
    1a,2b  [    1,    -1, q - 3]
    """
    variables = Variables.make(polynomial, {"q": q, "v": v, "x": x, "y": y})
    return MatrixJob(family, level, twist, part, variables, reduced).compute()


class MatrixJob:
    """A request for a matrix, checked and sized before any state is listed."""

    def __init__(
        self,
        family: Strip,
        level: int,
        twist: int | None,
        part: str,
        variables: Variables,
        reduced: bool | None,
    ) -> None:
        self.variables = variables
        self.level = Level(family, level, twist is not None, reduced=False)
        sweep, number = self.level.sweep, self.level.number
        self.twist = None if twist is None else checked_twist(twist, number, sweep.periodic)
        self.part, self.steps = read_part(part, sweep)
        can_reduce = variables.v == -1 and self.part in ("T", "S", "E")
        if reduced and not can_reduce:
            raise InputError("the reduced basis needs v = -1, and holds only for T, S and E")
        if can_reduce and (reduced is None or reduced):
            self.level = Level(family, level, twist is not None, reduced=True)
        if self.part[0] in "JD" and not variables.is_potts:
            raise InputError(f"{self.part} is defined in the Potts variables; fix only q or v")
        if self.part == "S" and sweep.seam.sign < 0 and root_order(self.level.turns, twist or 0):
            raise InputError(
                f"a reflection exchanges the twists {twist} and {-(twist or 0)}, so it has no "
                "matrix in either; leave the twist out, or take 0 or half the level"
            )
        self._check_size()

    def _check_size(self) -> None:
        level = self.level
        choices = sum(s.kind in (Kind.BOND, Kind.ADVANCE) and s.weight == PLAIN for s in self.steps)
        in_a_column = min(level.pattern_count * level.turns, 2**choices)
        self.entries = entries = level.size * in_a_column
        columns = level.pattern_count // (len(level.sweep.symmetries) if self.part == "T" else 1)
        numbers = columns * in_a_column
        self.terms_in_an_entry = 1 + choices * len(self.variables.free) // 4
        terms = numbers * self.terms_in_an_entry
        if entries <= _SURELY_FITS:
            return
        memory = available_memory()
        most_entries = memory // _BYTES_FOR_AN_ENTRY
        most_terms = min(_MOST_TERMS, memory // _BYTES_FOR_A_TERM)
        if level.size <= MOST_STATES and entries <= most_entries and terms <= most_terms:
            return
        fits = level.pattern_count <= MOST_STATES
        fits &= level.pattern_count * in_a_column <= most_entries
        if fits and terms <= most_terms:
            size = f"{level.pattern_count:,}"
            cure = f"Ask for one twist sector (twist=0, --twist 0), which is {size} x {size}"
        elif fits and numbers <= most_terms:
            cure = "Fix the variables at numbers, in one twist sector (--q 3 --v 1 --twist 0)"
        else:
            cure = "Try a smaller width, or the leading eigenvalues ('pottstm spectrum')"
        size = count_text(level.size)
        raise TooLargeError(
            f"{self.part} of level {level.number} of {level.family} is {size} x {size}, with up "
            f"to {count_text(entries)} nonzero entries: too large to hold. {cure}"
        )

    def check_writable(self, with_zeros: bool) -> None:
        """Refuse now a matrix that could be held, but whose text could not."""
        if with_zeros:
            check_dense(self.level.size)
        text = self.entries * self.terms_in_an_entry * _BYTES_TO_WRITE_A_TERM
        if text > available_memory():
            size = f"{self.level.size:,}"
            raise TooLargeError(
                f"the {size} x {size} matrix is too large to write as text. Ask for one twist "
                "sector (--twist 0), fix the variables, or use pt.transfer_matrix in Python"
            )

    def compute(self) -> TransferMatrix:
        level, variables, twist = self.level, self.variables, self.twist
        basis = level.basis()
        if self.part == "S":
            entries = seam_entries(level, variables)
        else:
            entries = step_entries(level, self.steps, variables, symmetric=self.part == "T")
        if level.order_count > 1:
            sparse = on_orders(entries, basis.orders)
        else:
            sparse = in_sector(entries, level.size, level.turns, twist or 0)
        order = root_order(level.turns, twist or 0)
        request = {"polynomial": variables.polynomial, **level.request()}
        request |= {"twist": twist, "part": self.part, "fixed": variables.texts()}
        names = variables.free + ((ROOT,) if order else ())
        return TransferMatrix(basis, names, sparse, order, request, self._title())

    def _title(self) -> str:
        words = [f"{self.part} of level {self.level.number}"]
        words += [] if self.twist is None else [f"twist {self.twist}"]
        words.append(str(self.level.family))
        words += [] if self.variables.polynomial == "partition" else [self.variables.polynomial]
        words += [f"{name} = {value}" for name, value in self.variables.texts().items()]
        return ", ".join(words + (["reduced basis"] if self.level.reduced else []))
