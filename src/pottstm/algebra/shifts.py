"""The coefficients of an integer polynomial about another origin."""

from itertools import accumulate

IntegerTerms = dict[tuple[int, ...], int]


def shifted_by_one(terms: IntegerTerms) -> IntegerTerms:
    """The coefficients in x − 1 and y − 1."""
    wide, tall = (1 + max((exponents[axis] for exponents in terms), default=0) for axis in (0, 1))
    shift = _shift_by_sums if wide * tall * (wide + tall) < 2_000_000 else _shift_by_flint
    rows: list[list[int]] = [[] for _ in range(wide)]
    for (i, j), coefficient in sorted(terms.items()):
        rows[i] += [0] * (j - len(rows[i])) + [coefficient]
    columns: list[list[int]] = [[] for _ in range(max(map(len, rows)))]
    for i, row in enumerate(rows):
        for column, coefficient in zip(columns, shift(row) if len(row) > 1 else row, strict=False):
            column += [0] * (i - len(column)) + [coefficient]
    return {
        (i, j): int(coefficient)
        for j, column in enumerate(columns)
        for i, coefficient in enumerate(shift(column) if len(column) > 1 else column)
        if coefficient
    }


def _shift_by_sums(coefficients: list[int]) -> list[int]:
    """p(t + 1) by Horner's rule, which for small cases is over before FLINT has loaded."""
    rest, shifted = coefficients[::-1], []
    while rest:
        rest = list(accumulate(rest))
        shifted.append(rest.pop())
    return shifted


def _shift_by_flint(coefficients: list[int]) -> list[int]:
    from flint import fmpz_poly

    return fmpz_poly(coefficients)(fmpz_poly([1, 1])).coeffs()  # type: ignore
