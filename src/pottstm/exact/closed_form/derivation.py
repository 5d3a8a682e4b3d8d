"""`closed_form`: from the orbits of sectors to a result that has been checked."""

import random
from collections.abc import Callable

from pottstm.algebra.polynomial import Polynomial
from pottstm.engine.machine import thread_count
from pottstm.engine.progress import reporter
from pottstm.engine.runner import Runner
from pottstm.errors import ComputationError, InputError
from pottstm.exact.closed_form import series
from pottstm.exact.closed_form.form import ClosedForm, Source, Term
from pottstm.exact.closed_form.limits import refuse_if_too_large
from pottstm.exact.closed_form.orbits import orbits_of
from pottstm.exact.closed_form.shares import Shares
from pottstm.exact.closed_form.variables import FREE, Change, components
from pottstm.exact.polynomials import compute
from pottstm.exact.request import VARIABLES, Request
from pottstm.geometry.arguments import one_of
from pottstm.geometry.strip import Strip
from pottstm.geometry.sweep import Sweep, strip_sweep

#: The share of the time that goes before the change of variables and the check.
ORBITS_SHARE = 0.7


def closed_form(
    family: Strip,
    polynomial: str = "partition",
    *,
    threads: int | None = None,
    progress: Callable[[float], None] | None = None,
    force: bool = False,
) -> ClosedForm:
    """The partition, tutte, chromatic or flow polynomial of a family, for every length at once.

    With m cells it is Σ coefficient·z^m, over the roots z of the irreducible factors of the
    transfer matrices' characteristic polynomials. Where coefficients are not polynomials, as with
    open ends, a generating function takes their place. `progress` is given the fraction done,
    and `force` starts a run that would take more than a day.

    >>> import pottstm as pt
    >>> form = pt.closed_form(pt.Strip("triangular", 2))
    >>> form
    <ClosedForm: partition, triangular width 2 torus, 3 factors, 5 eigenvalues>
    >>> print(form.terms[2].factor, form.terms[2].coefficient, sep=", ")
    z - 2*v^2, 1/2*q^2 - 3/2*q
    """
    polynomial = one_of(polynomial, "polynomial", VARIABLES)
    if not isinstance(family, Strip):
        raise InputError(
            f"a closed form needs a Strip such as Strip('square', 3), not a {type(family).__name__}"
        )
    if family.length is not None:
        raise InputError(
            f"a closed form is for every length; leave out the length {family.length} of {family}"
        )
    threads = thread_count(threads)
    refuse_if_too_large(family, polynomial, threads, force)
    sweep, report = strip_sweep(family), reporter(progress)
    divisor = Polynomial(VARIABLES[polynomial], {}) + 1
    if polynomial == "tutte":
        divisor *= (Polynomial.variable("x") - 1) ** components(family)

    with Runner(threads) as runner:
        shares = _shares(sweep, FREE[polynomial], runner, report)
    form = _assembled(family, polynomial, shares, divisor)
    report((1 + ORBITS_SHARE) / 2)
    _check(form, threads)
    report(1.0)
    return form


def _shares(
    sweep: Sweep, free: tuple[bool, bool], runner: Runner, report: Callable[[float], None]
) -> Shares:
    # Small orbits go first: their factors are often divided out of the large ones.
    orbits = sorted(orbits_of(sweep, free), key=lambda orbit: orbit.degree)
    shares, total = Shares(sweep, free), sum(orbit.degree**4 for orbit in orbits)
    done = step = 0.0

    def advance(fraction: float) -> None:
        report(done + fraction * step)

    for orbit in orbits:
        done, step = done + step, ORBITS_SHARE * orbit.degree**4 / total
        shares.add(orbit, runner, advance)
    shares.finish()
    return shares


def _assembled(family: Strip, polynomial: str, shares: Shares, divisor: Polynomial) -> ClosedForm:
    change = Change(family, polynomial)
    coefficients = {i: change.coefficient(c, shares.scale) for i, c in shares.coefficients.items()}
    powers = {i: power for ratio in shares.ratios for i, power in ratio.powers.items() if i}
    terms = [
        Term(
            change.factor(shares.factors.polynomials[index]),
            coefficients.get(index),
            tuple(Source(*place, count) for place, count in sorted(shares.sources[index].items())),
            powers.get(index, 1),
        )
        for index in [*coefficients, *powers]
    ]
    terms.sort(key=lambda term: (term.sources[0][:2], term.degree, [*term.factor.terms().items()]))
    remainder = [
        change.fraction(ratio.numerator, shares.product(ratio.powers), shares.scale)
        for ratio in sorted(shares.ratios, key=lambda ratio: -ratio.numerator.degrees()[0])
    ]
    if not family.closed_along:  # one fraction, of which every member has the divisor as a factor
        remainder = [(series.quotient(top, divisor), bottom) for top, bottom in remainder]
        divisor **= 0
    return ClosedForm(family, polynomial, tuple(terms), tuple(remainder), divisor)


def _check(form: ClosedForm, threads: int) -> None:
    """Compare with the engine at a fresh point, up to a length that every coefficient enters."""
    chance = random.Random(str(form.family))
    point = {name: chance.randrange(2**15, 2**16) for name in form.variables}
    parts = list(series.fractions_of(form, point))
    longest = max((polynomial.degree() for part in parts for polynomial in part), default=0)
    for m in sorted({1, 2, 3, longest + 1}):
        request = Request.make(
            form.polynomial, form.family.with_length(m * form.cell_length), **point
        )
        expected = form.divisor(**point) * compute(request, threads=threads, force=True)
        if sum(series.value_at(part, m) for part in parts) != expected:
            raise ComputationError(
                f"the closed form disagrees with the engine on {request.graph} and is withheld. "
                "That means faulty hardware or a bug in pottstm; please report it"
            )
