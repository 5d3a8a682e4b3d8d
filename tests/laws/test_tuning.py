"""The method, the kernel and the number of threads never change an answer."""

import random
import threading
from fractions import Fraction

import pytest
from random_strips import random_strip
from seeds import seeds

import oracles
import pottstm as pt
from oracles import Shape
from pottstm.exact.polynomials import pricing
from pottstm.exact.polynomials.jobs import Job
from pottstm.exact.polynomials.methods.by_levels import ByLevels
from pottstm.exact.polynomials.methods.sweep import Sweep
from pottstm.geometry import slanted as slanting
from pottstm.geometry.route import strip_route
from pottstm.geometry.slab import ISOTROPIC

SMALL = [
    Shape("square", 2, 4, "torus", 1),
    Shape("square", 3, 3, "klein"),
    Shape("triangular", 2, 3, "mobius"),
    Shape("honeycomb", 4, 3, "cylinder"),
]
LONG = [Shape("triangular", 3, 9, "torus", 1), Shape("square", 3, 8, "klein")]


@pytest.mark.parametrize("shape", SMALL, ids=str)
def test_every_kernel_matches_the_sum_over_edge_subsets(kernel, shape):
    strip, graph = pt.Strip(*shape), shape.graph()
    assert pt.partition_function(strip).terms() == oracles.partition_terms(graph)
    assert pt.chromatic_polynomial(strip).terms() == oracles.chromatic_terms(graph)
    assert pt.tutte_polynomial(graph.to_networkx()).terms() == oracles.tutte_terms(graph)


@pytest.mark.parametrize("method", ["sweep", "halves", "blocks"])
@pytest.mark.parametrize("shape", LONG, ids=str)
def test_every_kernel_and_method_matches_the_spins(kernel, method, shape):
    v = 2**40 + 6  # large enough to need many primes, and residues of full size
    value = pt.partition_function(pt.Strip(*shape), q=3, v=v, method=method)
    assert value % oracles.SPIN_MODULUS == oracles.spin_sum(shape, 3, v)


CLOSED = [
    Shape("square", 4, 5, "torus", 1),
    Shape("square", 4, 4, "klein", 1),
    Shape("triangular", 3, 6, "klein"),
    Shape("honeycomb", 4, 6, "klein", 1),
    Shape("honeycomb", 3, 6, "cyclic"),
    Shape("triangular", 3, 5, "mobius"),
]


@pytest.mark.parametrize("shape", CLOSED, ids=str)
def test_all_methods_agree(shape):
    strip = pt.Strip(*shape)
    spins = oracles.spin_sum(shape, 3, 6)
    assert pt.partition_function(strip, method="sweep")(3, 6) % oracles.SPIN_MODULUS == spins
    for function, fixed in [
        (pt.partition_function, {}),
        (pt.tutte_polynomial, {"x": 1}),
        (pt.tutte_polynomial, {"y": Fraction(-2, 3)}),
        (pt.chromatic_polynomial, {}),
        (pt.flow_polynomial, {}),
    ]:
        by_sweep = function(strip, method="sweep", **fixed)
        for method in ("halves", "blocks"):
            assert function(strip, method=method, **fixed).terms() == by_sweep.terms()


@pytest.mark.parametrize(
    "fixed", [{}, {"x": 1}, {"x": Fraction(-7, 3)}, {"y": 0}, {"y": -5}], ids=str
)
def test_sharp_bounds_on_the_coefficients_change_nothing(monkeypatch, fixed):
    strip = pt.Strip("square", 3, 24, shift=1)
    monkeypatch.setattr(pricing, "WORTH_BOUNDING_SECONDS", float("inf"))
    with_crude_bound = pt.tutte_polynomial(strip, **fixed)
    monkeypatch.setattr(pricing, "WORTH_BOUNDING_SECONDS", -1)
    assert pt.tutte_polynomial(strip, **fixed).terms() == with_crude_bound.terms()
    graph = Shape("square", 3, 24, shift=1).graph()
    if fixed == {"x": 1}:
        assert with_crude_bound(1) == oracles.spanning_trees(graph)
    else:
        free = dict.fromkeys(with_crude_bound.variables, 3)
        assert with_crude_bound(**free) == oracles.value_of("tutte", graph, **free, **fixed)


@pytest.fixture
def limited(monkeypatch):
    """Evaluate every level at its own points, and list how many of the points each one spared."""
    spared, supports, cost = [], ByLevels.supports, pricing._cost

    def counted(*given):
        found = supports(*given)
        spared.extend((~inside).sum() for inside in found.values())
        return found

    def limiting(method, target):
        return cost(method, target)._replace(limits_shares=target.plain_axes > 0)

    monkeypatch.setattr(ByLevels, "supports", counted)
    monkeypatch.setattr(pricing, "_cost", limiting)
    monkeypatch.setattr(pricing, "WORTH_BOUNDING_SECONDS", -1)
    return spared


def test_every_kernel_extends_a_level_from_its_own_points(kernel, limited):
    shape = Shape("square", 3, 6, "klein")
    value = pt.partition_function(pt.Strip(*shape), method="blocks")(3, 6)
    assert value % oracles.SPIN_MODULUS == oracles.spin_sum(shape, 3, 6)
    assert min(limited) > 0


@pytest.mark.parametrize("seed", seeds(20, 100))
def test_levels_at_their_own_points_change_nothing(seed, request):
    chance = random.Random(seed)
    strips = iter(lambda: random_strip(chance, 45), None)
    strip = next(s for s in strips if s.closed_along and strip_route(s).width <= 5)
    fixed = chance.choice([{}, {}, {"x": 0}, {"y": 0}, {"x": "-7/3"}, {"y": 1}, {"y": -5}])
    expected = pt.tutte_polynomial(strip, **fixed)
    request.getfixturevalue("limited")
    assert (
        pt.tutte_polynomial(strip, method=chance.choice(["sweep", "blocks"]), **fixed) == expected
    )


@pytest.mark.parametrize("threads", [2, 7])
def test_threads_agree_with_the_spins(threads, monkeypatch):
    shape, used, run = Shape("triangular", 5, 5, "klein"), set(), Job.run
    monkeypatch.setattr(Job, "run", lambda *job: used.add(threading.current_thread()) or run(*job))
    value = pt.partition_function(pt.Strip(*shape), threads=threads)(3, 6)
    assert value % oracles.SPIN_MODULUS == oracles.spin_sum(shape, 3, 6)
    assert len(used - {threading.main_thread()}) > 1


@pytest.mark.parametrize(
    "shape", [Shape("square", 5, 20), Shape("honeycomb", 4, 30, "cyclic")], ids=str
)
def test_blocks_count_spanning_trees_although_their_pivots_vanish_at_x_1(kernel, shape):
    if kernel == "numpy":
        shape = shape._replace(width=2)
    trees = pt.tutte_polynomial(pt.Strip(*shape), x=1, y=1, method="blocks")
    assert trees == oracles.spanning_trees(shape.graph())


@pytest.fixture
def slanted(monkeypatch):
    """Make `sweep` take a slanted route wherever there is one, and list the routes that it took."""
    taken, offers = [], Sweep.offers

    def only_slanted(target):
        found = [way for way in offers(target) if way.upright]
        taken.extend(found)
        return found or offers(target)

    monkeypatch.setattr(slanting, "LEAST_FRONTIER", 1)
    monkeypatch.setattr(Sweep, "offers", only_slanted)
    slanting.slanted_route.cache_clear()
    yield taken
    slanting.slanted_route.cache_clear()


SLANTED = [
    *(Shape("square", 4, 5, boundary) for boundary in ("cyclic", "mobius", "cylinder", "free")),
    Shape("square", 5, 5),
    Shape("square", 5, 4, "torus", 2),
    Shape("square", 4, 3, "klein", 1),
    Shape("triangular", 4, 5, "mobius"),
    Shape("triangular", 4, 4, "free"),
    Shape("honeycomb", 4, 6, "cyclic"),
    Shape("honeycomb", 4, 6, "klein", 1),
    Shape("honeycomb", 4, 7, "cylinder"),
]


@pytest.mark.parametrize("shape", SLANTED, ids=str)
def test_slanted_routes_match_the_spins(shape, slanted, limited):
    strip, modulus = pt.Strip(*shape), oracles.SPIN_MODULUS
    value = pt.partition_function(strip, method="sweep")(3, 6)
    assert value % modulus == oracles.spin_sum(shape, 3, 6)
    assert slanted
    colourings = pt.chromatic_polynomial(strip, method="sweep")(4)
    assert colourings % modulus == oracles.spin_sum(shape, 4, -1)
    assert pt.tutte_polynomial(strip, x=1, y=1, method="sweep") == oracles.spanning_trees(
        shape.graph()
    )


@pytest.mark.parametrize("seed", seeds(20, 200))
def test_slanted_routes_change_nothing(seed, slanted):
    chance = random.Random(seed)
    strips = iter(lambda: random_strip(chance, 30), None)
    strip = next(
        s
        for s in strips
        if 1 < (route := strip_route(s)).width <= 5 and slanting.slanted_route(s, ISOTROPIC, route)
    )
    fixed = chance.choice([{}, {"v": -1}, {"q": "5/2"}, {"v1": 2, "v2": "-1/3"}, {"v2": 3}])
    expected = pt.partition_function(strip, method="blocks", **fixed)
    assert pt.partition_function(strip, method="sweep", **fixed) == expected
