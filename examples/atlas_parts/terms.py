"""The terms of Z = Σ amplitude·λ^m at one point, from the spectrum and from the closed form."""

from fractions import Fraction
from functools import cache
from typing import NamedTuple

from flint import fmpq, fmpq_poly

import pottstm as pt


class Term(NamedTuple):
    value: complex
    #: The level of an eigenvalue of the spectrum, or the index of a closed form's factor.
    origin: int
    #: False if the amplitude is unknown, so that the term may not contribute.
    is_certain: bool = True


@cache
def closed_form(strip, polynomial):
    return pt.closed_form(strip, polynomial, threads=1)


def spectrum_terms(strip, q, v=-1, top=6):
    """By falling modulus. Equal eigenvalues are merged, and dropped if their amplitudes cancel."""
    groups = []
    for new in pt.spectrum(strip, q=q, v=v, top=top):
        for group in groups:
            if abs(group[0].value - new.value) <= 1e-11 * abs(new) + group[0].error + new.error:
                group.append(new)
                break
        else:
            groups.append([new])
    terms = []
    for group in groups:
        amplitudes = [eigenvalue.amplitude for eigenvalue in group]
        is_known = None not in amplitudes
        cancels = is_known and abs(sum(amplitudes)) <= 1e-7 * sum(map(abs, amplitudes))
        if group[0].value and not cancels:
            terms.append(Term(group[0].value, group[0].level, is_known))
    return terms


def exact_terms(strip, q):
    """The chromatic eigenvalues at a rational q, by falling modulus, in ball arithmetic."""
    terms = []
    for index, term in enumerate(closed_form(strip, "chromatic").terms):
        coefficients = map(Fraction, term.factor.substitute(q=q).coefficients())
        factor = fmpq_poly([fmpq(*number.as_integer_ratio()) for number in coefficients])
        for root, multiplicity in factor.complex_roots():
            terms += [Term(complex(root), index)] * multiplicity
    return sorted(terms, key=lambda term: -abs(term.value))


def gap(terms):
    """1 − |λ₂/λ₁|, which is 0 on the locus."""
    if len(terms) < 2:
        return 1
    return 1 - abs(terms[1].value / terms[0].value) if terms[0].value else 0
