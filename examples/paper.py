"""Recompute Chang and Shrock (arXiv:cond-mat/0506274) section by section, and print what agrees.

Each claim yields pairs: what pottstm computes, and what the paper prints. Long printed results
are read from tests/data/paper.json, and short ones are typed here.
"""

import json
import sys
from fractions import Fraction
from itertools import product
from math import comb, factorial
from pathlib import Path

from flint import fmpz_mat

import pottstm as pt
from pottstm.formulas import counts, determinant, trace, weight

PAPER = json.loads((Path(__file__).parent.parent / "tests/data/paper.json").read_text("utf-8"))
TABLES = [
    ("square", False, "partition"),
    ("square", True, "chromatic square and triangular"),
    ("triangular", True, "chromatic square and triangular"),
    ("honeycomb", True, "chromatic honeycomb"),
]
SQUARE = [pt.Strip("square", width) for width in (2, 3, 4)]
TRIANGULAR = [pt.Strip("triangular", width) for width in (2, 3, 4)]
HONEYCOMB = [pt.Strip("honeycomb", width) for width in (2, 4)]
CLAIMS = []
q, v, x, y = map(pt.Polynomial.variable, "qvxy")


def claim(section, text):
    def record(pairs):
        CLAIMS.append((section, text, pairs))
        return pairs

    return record


def levels(strips):
    return [(strip, level) for strip in strips for level in range(strip.width + 1)]


def numbers(strip, level, **options):
    """The matrix at whole numbers, for exact linear algebra."""
    return fmpz_mat(pt.transfer_matrix(strip, level, **options).rows())


def weighted_trace(strip, part, **options):
    """Σ weight·Tr(part) over all sectors. Conjugate sectors cancel each other's imaginary parts."""
    total = 0
    for level in range(strip.width + 1):
        for twist in range(max(level, 1)):
            if amplitude := weight(level, strip.boundary, twist):
                matrix = pt.transfer_matrix(strip, level, twist=twist, part=part, **options)
                diagonal = sum(entry for row, column, entry in matrix.entries() if row == column)
                total += amplitude * real_part(diagonal, matrix.root_order)
    return total


def real_part(value, order):
    """For a polynomial in a root of unity w of order 3, 4 or 6."""
    if not order or not value:
        return value
    cosine = {3: Fraction(-1, 2), 4: 0, 6: Fraction(1, 2)}[order]
    cosines = [1, cosine]
    while len(cosines) < order:
        cosines.append(2 * cosine * cosines[-1] - cosines[-2])
    names = value.variables[:-1]
    return sum(pt.Polynomial(names, {e[:-1]: c * cosines[e[-1]]}) for e, c in value.terms().items())


def has_eigenvalue(matrix, value):
    """Whether det(matrix − value) is the zero polynomial, by fraction-free elimination."""
    rows = list(matrix.mapped(pt.Polynomial.to_flint))
    for k, row in enumerate(rows):
        row[k] = (matrix[k, k] - value).to_flint()
    last = 1
    while rows:
        rows.sort(key=lambda row: (row[0] == 0, len(row[0])))
        (pivot, *top), *rest = rows
        if pivot == 0:
            return True
        rows = [
            [(pivot * a - row[0] * b) / last for a, b in zip(row[1:], top, strict=True)]
            for row in rest
        ]
        last = pivot
    return False


@claim("II", "b^(d) up to d = 10, and its values at q = 0 to 4")
def level_weights():
    yield from ((str(weight(int(d))), text) for d, text in PAPER["level_amplitudes"].items())
    cycles = [[1, -1], [2, -1, -1], [3, -1, -1, -1], [4, -1, 1, -4, 1, -1], [5, -1]]
    for d, (value, cycle) in product(range(2, 30), enumerate(cycles)):
        yield weight(d)(value), cycle[d % len(cycle)]


@claim("II", "c^(d), and its relation to b^(d)")
def cyclic_weights():
    c = [weight(d, "cyclic") for d in range(16)]
    for d in range(2, 16):
        yield c[d], sum((-1) ** j * comb(2 * d - j, j) * q ** (d - j) for j in range(d + 1))
        yield weight(d), c[d] - c[d - 1] + (-1) ** d * c[1]


@claim("II", "b_j^(2) and b_j^(3), on the torus and the Klein bottle")
def twist_weights():
    yield weight(2, twist=0), q * (q - 3) / 2
    yield weight(2, twist=1), (q - 1) * (q - 2) / 2
    yield weight(3, twist=0), (q - 1) * (q**2 - 5 * q + 3) / 3
    yield from ((weight(3, twist=k), 2 * q * (q - 2) * (q - 4) / 6) for k in (1, 2))
    yield from ((weight(2, "klein", k) ** 2, weight(2, twist=k) ** 2) for k in (0, 1))
    yield [weight(3, "klein", k) for k in range(3)], [1 - q, 0, 0]


@claim("II, III", "tables of n_Z and n_P, by formula to width 10 and by listing to width 7")
def tables():
    for lattice, reduced, name in TABLES:
        for width, printed in PAPER["dimensions"][name].items():
            strip = pt.Strip(lattice, int(width))
            yield counts(strip, reduced=reduced), printed
            for level, count in enumerate(printed if strip.width <= 7 else []):
                yield len(pt.basis(strip, level, one_order=True, reduced=reduced)), count


@claim("II, III", "differences from the counts of cyclic strips")
def cyclic_counts():
    def count(lattice, width, boundary, reduced):
        return [*counts(pt.Strip(lattice, width, boundary=boundary), reduced=reduced), 0, 0]

    for width in range(2, 11):
        cases = [("square", False), ("square", True)] + [("honeycomb", True)] * (width % 2 == 0)
        for lattice, reduced in cases:
            n, cyclic = (count(lattice, width, sides, reduced) for sides in ("torus", "cyclic"))
            if lattice == "square" and reduced:  # the paper's n'
                narrower = [*count(lattice, width - 1, "torus", True), 0]
                n = [a + b for a, b in zip(n, narrower, strict=True)]
            yield n[0], cyclic[0]
            yield from ((n[d] - cyclic[d], n[d + 1]) for d in range(2, width + 1))


@claim("II, III", "sums of coefficients, on the torus and the Klein bottle")
def sums_of_coefficients():
    for strip in SQUARE + TRIANGULAR + HONEYCOMB:
        w, klein = strip.width, pt.Strip(strip.lattice, strip.width, boundary="klein")
        ring = (q - 1) ** w + (-1) ** w * (q - 1)
        yield weighted_trace(strip, "S"), q**w
        yield weighted_trace(klein, "S"), q ** ((w + 1) // 2)
        proper = (q * (q - 1)) ** (w // 2) if strip in HONEYCOMB else ring
        yield weighted_trace(strip, "S", v=-1), proper
        if strip not in HONEYCOMB:
            yield weighted_trace(klein, "S", v=-1), 0


@claim("IV", "v = 0: only the first row of level 0 is left")
def infinite_temperature():
    for strip, level in levels(SQUARE + TRIANGULAR + HONEYCOMB):
        matrix = pt.transfer_matrix(strip, level, v=0)
        yield {row for row, _, _ in matrix.entries()}, set() if level else {0}
        if level == 0:
            yield matrix[0, 0], q ** (strip.width * (2 if strip in HONEYCOMB else 1))


@claim("IV", "q = 0: the eigenvalues of even and odd levels cancel")
def no_colours():
    for strip in SQUARE + TRIANGULAR + HONEYCOMB:
        spectra = [1, 1]
        for d in range(strip.width + 1):
            twist = 0 if d % 2 else d // 2  # the one sector that has a weight at q = 0
            yield weight(d, twist=twist)(0), (-1) ** d
            spectra[d % 2] *= numbers(strip, d, twist=twist, q=0, v=7).charpoly()
        yield tuple(spectra)
    # Of the printed triangular eigenvalues, those of one quartic at level 2 vanish at q = 0.
    yield [numbers(TRIANGULAR[1], 2, q=n, v=7).det() == 0 for n in (0, 11)], [True, False]


@claim("IV", "v = -1 and v = -q: some eigenvalues vanish below level W")
def vanishing_eigenvalues():
    for strip, level in levels(SQUARE + TRIANGULAR + HONEYCOMB):
        full = numbers(strip, level, q=11, v=-1, reduced=False).charpoly().coeffs()
        reduced = numbers(strip, level, q=11, v=-1).charpoly().coeffs()
        lost = len(full) - len(reduced)
        yield (lost > 0, full), (level < strip.width, [0] * lost + reduced)
        if strip not in TRIANGULAR:
            yield numbers(strip, level, q=11, v="-q").det() == 0, level < strip.width


@claim("V A", "determinants of each level, and in total")
def determinants():
    for strip, level in levels(SQUARE + HONEYCOMB):
        w, p = strip.width, 2 if strip in HONEYCOMB else 1
        n = [[*PAPER["dimensions"]["partition"][str(k)], 0][level] for k in (w, w - 1)]
        size, power = (factorial(level) * w * count for count in n)
        printed = 2 ** (p * size) * (Fraction(7, 2) ** p * 3) ** power
        yield int(numbers(strip, level, q=5, v=2).det()), printed
        yield determinant(strip, level)(q=5, v=2), printed
        yield int(numbers(strip, level, x=5, y=3).det()), (5**p * 3) ** power
        yield determinant(strip, level, polynomial="tutte").expand(), (x**p * y) ** power
        if level == 0:
            printed = 2 ** (p * w * 5**w) * (Fraction(7, 2) ** p * 3) ** (w * 5 ** (w - 1))
            yield determinant(strip)(q=5, v=2), printed


def printed_traces(lattice, w):
    """Tr T in Potts and in Tutte form."""
    u, path = v**2 + 2 * v, sum(x**j for j in range(w))
    potts = q * (u**w + sum(u**j * (u + q) ** (w - 1 - j) for j in range(w)))
    tutte = (y - 1) * (y + 1) ** w + sum((y + 1) ** j * (x + y) ** (w - 1 - j) for j in range(w))
    if lattice == "square":
        return (1 + v) ** w * ((v + q) ** w + (q - 1) * v**w), y**w * (y - 1 + path)
    if lattice == "triangular":
        return (1 + v) ** w * potts, y**w * tutte
    return (u + q) ** w * ((v + q) ** w - v**w) + v**w * potts, (x + y) ** w * path + tutte


@claim("V B", "traces, from the matrices to width 4 and as formulas to width 12")
def traces():
    for lattice, width in product(("square", "triangular", "honeycomb"), (2, 3, 4, 12)):
        if lattice != "honeycomb" or width % 2 == 0:
            strip, (potts, tutte) = pt.Strip(lattice, width), printed_traces(lattice, width)
            yield trace(strip), potts
            yield trace(strip, polynomial="tutte"), tutte
            if width <= 4:
                yield weighted_trace(strip, "T"), potts
                in_tutte_form = weighted_trace(strip, "T", polynomial="tutte")
                yield in_tutte_form.substitute(q=(x - 1) * (y - 1)), (x - 1) * tutte


@claim("V C", "level W has the one eigenvalue v^W, or v^(2W) on the honeycomb")
def top_level():
    for lattice, step in (("square", 1), ("honeycomb", 2)):
        for width in range(2, 11, step):
            for twist in (0, 1, width // 2):
                matrix = pt.transfer_matrix(pt.Strip(lattice, width), width, twist=twist)
                yield matrix.rows(), [[v ** (step * width)]]


@claim("V C", "conjectures for level W - 1, to width 10: x and y, or x^2 on the honeycomb")
def conjectures():
    for lattice, step, values in (("square", 1, (x, y)), ("honeycomb", 2, (x**2,))):
        for width in range(2, 11, step):
            twist = (width - 1) // 2 if width % 2 else 0
            strip = pt.Strip(lattice, width)
            matrix = pt.transfer_matrix(strip, width - 1, twist=twist, polynomial="tutte")
            for value in values:
                yield has_eigenvalue(matrix, value), (width, value) != (2, y)


@claim("VI", "the 12 printed matrices, entry by entry")
def matrices():
    for printed in PAPER["matrices"]:
        strip = pt.Strip(printed["lattice"], printed["width"])
        matrix = pt.transfer_matrix(strip, printed["level"])
        blocks = [state.blocks for state in matrix.basis]
        places = [
            blocks.index(tuple((tuple(block["sites"]), block["colour"]) for block in state))
            for state in printed["basis"]
        ]
        yield len(blocks), len(places)
        for row, entries in zip(places, printed["rows"], strict=True):
            yield from (
                (str(matrix[row, c]), text) for c, text in zip(places, entries, strict=True)
            )


def monomials(polynomial):
    """The terms of a polynomial or its text, whatever the order of the variables."""
    terms = str(polynomial).replace(" - ", " + -").replace("-", "-*").split(" + ")
    return frozenset(frozenset(term.split("*")) for term in terms)


@claim("VI", "the 3 printed closed forms, on the torus and the Klein bottle")
def closed_forms():
    for printed, boundary in product(PAPER["closed_forms"], ("torus", "klein")):
        strip = pt.Strip(printed["lattice"], printed["width"], boundary=boundary)
        form = pt.closed_form(strip, printed["polynomial"])
        found = {monomials(term.factor): str(term.coefficient) for term in form.terms}
        for term in printed["terms"]:
            yield found.pop(monomials(term["factor"]), "0"), term[boundary]
        yield found, {}


@claim("VI", "degrees of the factors at width 4, at q = 101 and v = 37")
def factor_degrees():
    for strip, level in product((SQUARE[-1], HONEYCOMB[-1]), range(4)):
        _, factors = numbers(strip, level, q=101, v=37).charpoly().factor()
        degrees = sorted([factor.degree(), power] for factor, power in factors)
        yield degrees, PAPER["factor_degrees"][f"{strip.lattice.name} 4"][level]


@claim("VI", "the infinite honeycomb strip: real crossings, dominant levels and |W|")
def infinite_honeycomb():
    printed = PAPER["honeycomb_4_torus_limit"]

    def leading(colours):
        return pt.spectrum(HONEYCOMB[-1], q=colours, v=-1, top=1)[0]

    crossings = pt.locus(HONEYCOMB[-1], v=-1, resolution=40).crossings
    yield [round(place, 6) for place in crossings], list(map(float, printed["real_crossings"]))
    for place, level in printed["dominant_level"].items():
        yield leading(complex(place)).level, level
    for place, text in printed["abs_W"].items():
        per_site = abs(leading(float(printed.get(place, place))).value) ** (1 / 8)
        yield abs(per_site - float(text)) < 1e-5, True


def main():
    print(f"{'section':9}{'agree':>14}  claim")
    failures = 0
    for section, text, pairs in CLAIMS:
        results = [computed == printed for computed, printed in pairs()]
        failures += not all(results)
        score = f"{sum(results)} of {len(results)}"
        print(f"{section:9}{score:>14}  {text}{'' if all(results) else '  DIFFERS'}", flush=True)
    print(f"{len(CLAIMS) - failures} of {len(CLAIMS)} claims agree.")
    return failures


if __name__ == "__main__":
    sys.exit(main())
