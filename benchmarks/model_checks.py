"""Checks of answers on spins, with couplings, on graphs and at critical points."""

import math
from fractions import Fraction

import numpy as np
from checks import Document, oracles, reference, shape_of, terms_of
from flint import arb, fmpz
from measure import require


def _kaufman(width: int, length: int, y: float) -> float:
    """ln Z of the Ising square torus (Phys. Rev. 76, 1232)."""
    k, turns = math.log(y) / 2, np.arange(2 * width)
    sinh = math.sinh(2 * k)
    gammas = np.arccosh(math.cosh(2 * k) ** 2 / sinh - np.cos(np.pi * turns / width))
    gammas[0] = 2 * k + math.log(math.tanh(k))
    halves = [length * gammas[first::2] / 2 for first in (1, 0)]
    total = sum(
        math.prod((2 * function(arb(x)) for x in half), start=arb(1))
        for half in halves
        for function in (arb.cosh, arb.sinh)
    )
    return float((total / 2).log()) + width * length * (2 * k + math.log(2 * sinh) / 2)


def ising_torus(document: Document) -> str:
    """A polynomial in v or y, perhaps with w, or the free energy of a finite torus."""
    shape = shape_of(document)
    if "terms" in document:
        point = [{"v": 2, "y": 3, "w": 1}[name] for name in document["variables"]]
        found, y = math.log(oracles.evaluate(terms_of(document), *point)), 3
    else:
        found, y = document["free_energy"] * shape.width * shape.length, 1 + document["v"]
    require(math.isclose(found, _kaufman(shape.width, shape.length, y), rel_tol=1e-11), "Kaufman")
    return "Kaufman"


def all_states(document: Document) -> str:
    """Ising's density of states on the triangular torus, whose first excitation flips one spin."""
    shape, terms = shape_of(document), terms_of(document)
    sites = shape.width * shape.length
    require(sum(terms.values()) == 2**sites, "the states do not add up")
    require(terms[3 * sites - 6,] == 2 * sites, "the first excitation differs")
    return "their sum, first excitation"


def spin_sum(document: Document) -> str:
    """A polynomial in v at a whole q."""
    q = int(document["request"]["fixed"]["q"])
    residue = oracles.evaluate(terms_of(document), 6, modulus=oracles.SPIN_MODULUS)
    require(residue == oracles.spin_sum(shape_of(document), q, 6), "the spin sum differs")
    return f"spins, q = {q}"


def three_colourings(document: Document) -> str:
    """P(3), or a polynomial in v at q = 3."""
    found = oracles.evaluate(terms_of(document), *[-1] * len(document["variables"]))
    require(found == oracles.proper_colourings(shape_of(document), 3), "3-colourings")
    return "3-colourings"


def ring_colourings(document: Document) -> str:
    """P(3) of a square torus, from the eigenvalues of the dense matrix between coloured rings."""
    shape = shape_of(document)
    rings = np.indices([3] * shape.width, np.int8).reshape(shape.width, -1)
    rings = rings[:, (rings != np.roll(rings, 1, axis=0)).all(axis=0)]
    matrix = np.all([site != site[:, None] for site in rings], axis=0)
    expected = (np.linalg.eigvalsh(matrix.astype(float)) ** shape.length).sum()
    require(math.isclose(int(document["value"]), expected, rel_tol=1e-11), "the trace differs")
    return "a dense matrix"


def flows(document: Document) -> str:
    """Even degrees allow exactly one 2-flow. Some numbers of 3-flows are published."""
    shape, terms = shape_of(document), terms_of(document)
    require(oracles.evaluate(terms, 2) == 1, "the 2-flows differ")
    for case in reference("published")["cases"]:
        if (case["polynomial"], case["width"], case["length"]) == ("flow", *shape[1:3]):
            require(oracles.evaluate(terms, case["at"]["q"]) == int(case["value"]), case["source"])
            return str(case["source"])
    return "2-flows"


def isotropic_case(document: Document) -> str:
    residue = oracles.evaluate(terms_of(document), 3, 6, 6, modulus=oracles.SPIN_MODULUS)
    require(residue == oracles.spin_sum(shape_of(document), 3, 6), "the spin sum differs")
    return "spins, q = 3"


def square_trees(document: Document) -> str:
    """The product of the Laplacian's eigenvalues, on the torus or the free grid."""
    shape = shape_of(document)
    angle = np.pi if shape.boundary == "torus" else np.pi / 2
    across, along = (4 * np.sin(angle * np.arange(n) / n) ** 2 for n in shape[1:3])
    values = np.add.outer(across, along).ravel()
    exact = math.fsum(np.log(values[1:])) - math.log(len(values))
    require(abs(float(arb(fmpz(document["value"])).log()) - exact) < 1e-8, "the product differs")
    return "Laplacian's eigenvalues"


def complete_graph(document: Document) -> str:
    n, terms = document["request"]["graph"]["vertices"], terms_of(document)
    require(oracles.evaluate(terms, 1, 1) == n ** (n - 2), "Cayley's count differs")
    require(oracles.evaluate(terms, 2, 0) == math.factorial(n), "acyclic orientations differ")
    return "trees, orientations"


def self_dual_energy(document: Document) -> str:
    """By duality, a square cylinder at v = √q has 1 + 1/√q satisfied bonds for each site."""
    require(abs(abs(document["energy"]) - 1 - document["q"] ** -0.5) < 1e-9, "the energy differs")
    return "duality"


def kagome(document: Document) -> str:
    known = reference("critical")["kagome_cylinders"]["values"]
    for row in document["estimates"]:
        if (p := known.get(str(row["width"]))) is not None:
            require(abs(Fraction(row["p"]) - Fraction(p)) < 1e-15, "Jacobsen's table differs")
    return "Jacobsen, to 5 cells"


def itself(document: Document) -> str:
    return "nothing independent"
