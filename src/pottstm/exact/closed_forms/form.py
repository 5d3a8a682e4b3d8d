"""The closed form of a family of strips, and what can be read from it."""

from fractions import Fraction
from math import prod
from typing import Any

from pottstm.algebra.numbers import narrowed
from pottstm.algebra.polynomial import Polynomial
from pottstm.arguments import whole_number
from pottstm.errors import InputError, TooLargeError
from pottstm.exact.closed_forms import display, series
from pottstm.exact.closed_forms.data import ClosedFormData, Quotient
from pottstm.exact.polynomials.computation import plain
from pottstm.exact.polynomials.estimates import plan_for
from pottstm.geometry.strip import slab
from pottstm.model.request import Request
from pottstm.pickles import public
from pottstm.runtime.limits import amount, fits, require_memory

#: The most bytes of text in a recurrence or generating function that is multiplied out.
MOST_EXPANDED_BYTES = 3e8


@public
class ClosedForm(ClosedFormData):
    """A polynomial of a family of strips, for every number of cells m ≥ 1. See `closed_form`.

        divisor · Z_m = Σ_terms coefficient · Σ_roots z^m + Σ_remainder [t^m] numerator/denominator

    The divisor is 1 except for the Tutte polynomial, where it is x − 1. The remainder is empty
    where every coefficient is a polynomial.

    >>> import pottstm as pt
    >>> cycles = pt.closed_form(pt.Strip("square", 1, boundary="cyclic"), "chromatic")
    >>> [(str(term.factor), str(term.coefficient)) for term in cycles.terms]
    [('z - q + 1', '1'), ('z + 1', 'q - 1')]
    >>> cycles.eigenvalue_count, cycles(5, q=3)
    (2, 30)
    """

    def __call__(self, length: int, **values: object) -> Polynomial | int | Fraction:
        """The polynomial of the strip of this length, or its value if every variable is given.

        >>> import pottstm as pt
        >>> print(pt.closed_form(pt.Strip("square", 1, boundary="cyclic"), "tutte")(3))
        x^2 + x + y
        """
        m, extra = divmod(whole_number(length, "length", 1), self.cell_length)
        if extra:
            raise InputError(
                f"the closed form holds for lengths divisible by {self.cell_length}, not for "
                f"{length}: try {(m + 1) * self.cell_length}"
            )
        request = Request.make(self.polynomial, self.family.with_length(length), **values)
        cure = "Try a shorter strip" + (", or fix a variable" if request.free else "")
        require_memory(request.graph, 10 * plan_for(request).estimate.output_bytes, cure)
        terms = self._member(m, request.fixed).terms()
        return plain(Polynomial(request.free, terms, request.to_json()))

    def _member(self, m: int, fixed: dict[str, Fraction]) -> Polynomial:
        divisor = self.divisor.substitute(**fixed)
        if not divisor:  # x = 1: divide first, keeping only the powers of x − 1 that matter
            others = {name: value for name, value in fixed.items() if name != "x"}
            divisor = self.divisor.substitute(**others)
            return self._divided(m, others, divisor, divisor**2).substitute(x=1)
        if divisor.variables:
            return self._divided(m, fixed, divisor, None)
        value = sum(
            (series.value_at(part, m) for part in series.fractions_of(self, fixed)), Fraction(0)
        )
        return Polynomial((), {(): narrowed(value / divisor())})

    def _divided(
        self, m: int, fixed: dict[str, Fraction], divisor: Polynomial, modulus: Polynomial | None
    ) -> Polynomial:
        members = (
            series.polynomial_at(part, m, modulus) for part in series.fractions_of(self, fixed)
        )
        return series.quotient(sum(members, 0 * divisor), divisor)

    def recurrence(self) -> tuple[Polynomial, ...]:
        """c_1, ..., c_n of the recurrence Z_m = c_1·Z_(m−1) + ... + c_n·Z_(m−n), for m > n.

        Zeros at its end mean that the first few lengths are exceptions to a shorter one.

        >>> import pottstm as pt
        >>> cycles = pt.closed_form(pt.Strip("square", 1, boundary="cyclic"), "chromatic")
        >>> print(*cycles.recurrence(), sep=", ")
        q - 2, q - 1
        """
        zero = Polynomial(("t", *self.variables), {})
        fractions = [(zero, bottom) for _, bottom in series.fractions_of(self, {})]
        rows = series.by_first_variable(self._total("recurrence", fractions)[1])
        zeros = [Polynomial(self.variables, {})] * (self.order + 1 - len(rows))
        return (*(-row for row in rows[1:]), *zeros)

    def generating_function(self) -> Quotient:
        """The numerator and denominator of Σ Z_m·t^m over m ≥ 1, in lowest terms.

        >>> import pottstm as pt
        >>> paths = pt.closed_form(pt.Strip("square", 1, boundary="free"), "chromatic")
        >>> print(*paths.generating_function(), sep=" over ")
        t*q over -t*q + t + 1
        """
        top, bottom = self._total("generating function", list(series.fractions_of(self, {})))
        return series.quotient(top, self.divisor), bottom

    def _total(self, name: str, fractions: list[Quotient]) -> Quotient:
        sites = len(slab(self.family).positions)
        degrees = [sum(bottom.degree(v) for _, bottom in fractions) for v in self.variables]
        if self.polynomial == "partition":
            degrees[1] = max(0, degrees[1] - sites * self.eigenvalue_count)
        terms = self.order * prod(degree + 1 for degree in degrees) / (len(degrees) + 1)
        size = terms * (15 + 0.25 * sum(degrees))
        if len(fractions) > 1 and (size > MOST_EXPANDED_BYTES or not fits(30 * size)):
            raise TooLargeError(
                f"the {name} of {self.family} has order {self.order} and about {amount(size)} "
                "when multiplied out. Use its factors, which the closed form lists"
            )
        return series.total(fractions, ("t", *self.variables), sites)

    def to_sympy(self) -> Any:
        """Convert to a SymPy expression in the variables and the number of cells m.

        >>> import pottstm as pt
        >>> pt.closed_form(pt.Strip("square", 1, boundary="cyclic"), "chromatic").to_sympy()
        (-1)**m*(q - 1) + (q - 1)**m
        """
        import sympy

        z, t, m = sympy.symbols("z t m")
        summands = []
        for factor, coefficient, _, _ in self.terms:
            if coefficient is None:
                continue
            if factor.degree("z") == 1:
                roots = (z - factor.to_sympy()) ** m
            else:  # built from its parts, since SymPy would take minutes to expand and factor it
                names = sympy.symbols(self.variables)
                equation = sympy.PurePoly.from_dict(factor.terms(), z, *names).eject(*names)
                roots = sympy.RootSum.new(equation, sympy.Lambda(z, z**m))
            summands.append(coefficient.to_sympy() * roots)
        for top, bottom in self.remainder:
            derivative = sympy.Derivative(top.to_sympy() / bottom.to_sympy(), (t, m))
            summands.append(sympy.Subs(derivative, t, 0) / sympy.factorial(m))
        return sympy.Add(*summands) / self.divisor.to_sympy()

    def __str__(self) -> str:
        return display.text(self)

    def __repr__(self) -> str:
        return f"<ClosedForm: {self.polynomial}, {self.family}, {display.census(self)}>"

    def _repr_latex_(self) -> str:
        return display.notebook(self)
