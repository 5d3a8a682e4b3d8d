"""Zeros against closed forms, FLINT's own solver and the polynomial rebuilt from its disks."""

import decimal
import math
import pickle
import random
from fractions import Fraction
from itertools import combinations

import networkx as nx
import pytest
from flint import acb, acb_poly, arb, ctx, fmpq, fmpz_poly

import pottstm as pt

x = fmpz_poly([0, 1])


def solve(polynomial, **options):
    return pt.zeros(pt.Polynomial.from_flint(polynomial, ["q"]), **options)


def prism(length):
    """The chromatic polynomial of the prism (Biggs, Damerell and Sands, 1972)."""
    return (
        (x**2 - 3 * x + 3) ** length
        + (x - 1) * ((3 - x) ** length + (1 - x) ** length)
        + (x**2 - 3 * x + 1)
    )


def number(value):
    return arb(fmpq(*value.as_integer_ratio()))


def holds(zero, ball):
    """Whether the printed disk certainly holds the ball."""
    return abs(ball - acb(number(zero.re), number(zero.im))) <= number(zero.radius)


def assert_well_formed(found, degree):
    assert found.degree == degree
    disks = [tuple(map(Fraction, (z.re, z.im, z.radius))) for z in found]
    assert disks == sorted(disks)
    assert {(a, -b, r) for a, b, r in disks} == set(disks)
    for a, b, r in disks:
        assert (r * 10**found.digits) ** 2 <= a**2 + b**2
    for (a, b, r), (c, d, s) in combinations(disks, 2):
        assert c - a > r + s or (a - c) ** 2 + (b - d) ** 2 > (r + s) ** 2


def assert_encloses(found, expected):
    """Each (ball, multiplicity) lies in its own disk, and is real just if the disk says so."""
    assert_well_formed(found, sum(multiplicity for _, multiplicity in expected))
    assert len(found) == len(expected)
    for ball, multiplicity in expected:
        (zero,) = [
            z for z in found if (holds(z, ball) if z.radius else ball.overlaps(acb(number(z.re))))
        ]
        assert (zero.multiplicity, zero.is_real) == (multiplicity, ball.imag.is_zero())


HARD = {
    "prism": prism(21),
    "Wilkinson": math.prod(x - k for k in range(1, 31)) + 1,
    "Chebyshev": fmpz_poly.chebyshev_t(40),
    "Mignotte": x**20 - 2 * (1000 * x - 1) ** 2,
    "five close zeros": x**12 + (2**40 * x - 1) ** 5,
    "beside an integer": (x - 2) * (10**60 * (x - 2) * (x**2 + x + 7) + 1),
    "barely complex": 10**90 * (x - 2) ** 2 * (x**6 + 1) + 1,
    "close factors": (x - 1) ** 3
    * (10**50 * (x - 1) - 1)
    * (x**2 + 1) ** 2
    * (10**40 * (x**2 + 1) + 1),
    "nested clusters": math.prod((10**k * (3 * x - 1)) ** 2 + 1 for k in range(0, 80, 20)),
    "beyond floats": (10**400 * x - 3) * (x - 7 * 10**400) * (x**2 - 5),
    "every scale": math.prod(3 * x - 2**k for k in range(0, 300, 12)),
    "a zero at the mean": (x - 1) ** 9 - (x - 1),
}


@pytest.mark.parametrize("name", HARD)
def test_disks_hold_the_zeros_that_flint_finds(name):
    found = solve(HARD[name])
    with ctx.workprec(2000):
        assert_encloses(found, HARD[name].complex_roots())


@pytest.mark.parametrize("seed", range(40))
def test_random_products_with_repeated_factors(seed):
    rng = random.Random(seed)
    polynomial = fmpz_poly([rng.choice([-3, 1, 10])])
    for _ in range(rng.randint(1, 4)):
        size = 10 ** rng.choice([0, 1, 20])
        factor = fmpz_poly([*(rng.randint(-size, size) for _ in range(rng.randint(1, 7))), 1])
        polynomial *= factor ** rng.randint(1, 3)
    found = solve(polynomial, digits=rng.choice([1, 2, 15, 40]))
    with ctx.workprec(600):
        assert_encloses(found, polynomial.complex_roots())


@pytest.mark.parametrize(
    ("length", "digits"), [(60, 90), pytest.param(250, 350, marks=pytest.mark.slow)]
)
def test_the_polynomial_is_rebuilt_from_its_disks(length, digits):
    found = solve(prism(length), digits=digits)
    with ctx.workprec(4 * digits):
        balls = [
            acb(*(number(part) + arb(0, number(z.radius)) for part in (z.re, z.im)))
            for z in found
            for _ in range(z.multiplicity)
        ]
        assert acb_poly.from_roots(balls).unique_fmpz_poly() == prism(length)


def test_zeros_of_a_cycle_lie_on_a_circle():
    # P = (q − 1)^n + (q − 1) for even n.
    found = pt.zeros(nx.cycle_graph(30), v=-1, digits=50)
    with ctx.workprec(300):
        circle = [(1 + acb(fmpq(2 * k + 1, 29)).exp_pi_i(), 1) for k in range(29)]
        assert_encloses(found, [(acb(1), 1), *circle])


def test_fisher_zeros_of_a_ring():
    # Z = (q + v)^n + (q − 1)·v^n, so v = q/(ω − 1) where ω^n = 1 − q.
    found = pt.zeros(pt.Strip("square", 1, 12, boundary="cyclic"), q=3)
    assert found.variable == "v"
    with ctx.workprec(200):
        roots = [arb(2).root(12) * acb(fmpq(2 * k + 1, 12)).exp_pi_i() for k in range(12)]
        assert_encloses(found, [(3 / (root - 1), 1) for root in roots])


def test_every_route_to_the_same_zeros():
    strip = pt.Strip("square", 2, 7)
    expected = solve(prism(7))
    assert pt.zeros(strip, v=-1) == expected
    assert pt.zeros(strip, polynomial="chromatic") == expected
    assert pt.zeros(pt.partition_function(strip), v=-1) == expected
    assert pt.zeros(nx.circular_ladder_graph(7), v="-1") == expected


def test_flow_and_tutte_zeros():
    flow = pt.zeros(nx.complete_graph(4), polynomial="flow")
    assert [z.exact for z in flow] == [1, 2, 3]
    # The triangle's T is x² + x + y.
    assert [z.exact for z in pt.zeros(nx.cycle_graph(3), polynomial="tutte", y=-6)] == [-3, 2]


def test_rational_zeros_are_exact():
    q = pt.Polynomial.variable("q")
    found = pt.zeros(q**3 * (q - Fraction(1, 3)) * (q + Fraction(5, 4)) * (q - 20) * (q**2 - 2))
    assert [z.exact for z in found] == [None, Fraction(-5, 4), 0, Fraction(1, 3), None, 20]
    assert [(str(z.re), z.multiplicity) for z in found if not z.radius] == [
        ("-1.25", 1),
        ("0", 3),
        ("20", 1),
    ]


def test_a_zero_near_an_integer_is_not_called_exact():
    (zero,) = [z for z in solve(10**80 * (x - 2) * (x**2 + 1) + 1) if z.is_real]
    assert zero.re == 2 and zero.radius > 0 and zero.exact is None


def test_thousands_of_digits_print():
    zero = solve(x**2 - 2, digits=5000)[1]
    assert abs(Fraction(zero.re) * 10**5000 - math.isqrt(2 * 10**10000)) <= 1
    assert len(repr(zero)) > 5000


def test_results_pickle_print_and_render():
    found = solve(prism(20))
    assert pickle.loads(pickle.dumps(found)) == found
    assert len(str(found).splitlines()) == 41
    assert found._repr_html_().count("<tr>") == 22
    assert found.to_numpy().sum() == pytest.approx(60)  # the number of edges
    assert len(solve(fmpz_poly([7]))) == 0


def test_the_callers_precision_neither_matters_nor_changes():
    expected = solve(prism(9))
    with ctx.workprec(7), decimal.localcontext(prec=3):
        assert solve(prism(9)) == expected
        assert str(solve(prism(9))) == str(expected)
        assert ctx.prec == 7


def test_an_interruption_leaves_the_precision_alone(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("pottstm.analysis.zeros.secular._aberth", interrupt)
    before = ctx.prec
    with pytest.raises(KeyboardInterrupt):
        solve(prism(9))
    assert ctx.prec == before


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (pt.Polynomial(["q"], {}), {}, "is 0 for every q"),
        (nx.path_graph(3), {"polynomial": "flow"}, "is 0 for every q"),
        (pt.Strip("square", 2, 3), {}, "fix v for the zeros in the q plane"),
        (pt.Strip("square", 2, 3), {"q": 2, "v": 1}, "every variable is fixed"),
        (pt.Strip("square", 2, 3), {"v": 1, "polynomial": "flow"}, "has no variable v"),
        (pt.Strip("square", 2, 3), {"polynomial": "chromatc"}, "did you mean chromatic"),
        (pt.Strip("square", 2, 3), {"v": 1j}, "rational number"),
        (pt.Strip("square", 2), {"v": -1}, "length"),
        (pt.Strip("square", 2, 10**6), {"v": -1}, "up to degree"),
        (pt.Polynomial(["q"], {(10**8,): 1}), {}, "up to degree"),
        (pt.Polynomial(["q"], {(1,): 1}), {"digits": 0}, "at least 1"),
        (pt.Polynomial(["q"], {(1,): 1}), {"digits": 10**6}, "at most"),
        (pt.Polynomial(["q"], {(1,): 1}), {"polynomial": "flow"}, "already given"),
        ([1, 2, 3], {}, "1 is not an edge"),
        (7, {}, "give a Strip.*a networkx graph"),
    ],
)
def test_bad_input_is_explained(source, options, message):
    with pytest.raises(pt.PottsError, match=message):
        pt.zeros(source, **options)
