"""Expressions and whole files for LaTeX and for computer algebra systems.

A writer of any result builds its expression from `expression_text` and wraps it in `script`.
"""

from collections.abc import Sequence

from pottstm.algebra.notation import LATEX, PLAIN, Notation
from pottstm.algebra.numbers import number_text
from pottstm.algebra.polynomial import Polynomial
from pottstm.results.latex import breakable
from pottstm.results.reserved import spelled

NOTATIONS = {
    "text": PLAIN,
    "json": PLAIN,
    "csv": PLAIN,
    "latex": LATEX,
    "mathematica": Notation(line_width=100),
    "maple": Notation(line_width=100, longest_sum=1000),
    "sage": Notation(line_width=100),
}

_POWERS_OF_TEN = {"latex": r"{} \times 10^{{{}}}", "mathematica": "{}*^{}"}
_LONGEST_SAGE_SUM = 200


def expression_text(polynomial: Polynomial, format: str) -> str:
    """Write a polynomial as an expression, to stand alone or inside a matrix or a formula.

    >>> expression_text(Polynomial(["q"], {(2,): 1, (1,): -1}), "latex")
    'q^{2} - q'
    """
    variables, terms = spelled(polynomial.variables, format), polynomial.terms()
    if format != "sage" or len(terms) <= _LONGEST_SAGE_SUM:
        return NOTATIONS[format].expression(variables, terms.items())
    # Sage's preparser is quadratic in the count of numbers, and Python's compiler gives up on a
    # sum of a few thousand terms. Neither looks inside a string.
    key = "int(row[0])" if len(variables) == 1 else "tuple(map(int, row[:-1]))"
    return (
        f"QQ[{','.join(variables)!r}]"
        f'({{{key}: QQ(row[-1]) for row in map(str.split, """\n'
        f'{term_rows(polynomial, " ")}""".strip().splitlines())}})'
    )


def term_rows(polynomial: Polynomial, separator: str) -> str:
    """Write a line for each term: its exponents, and then its coefficient."""
    row = f"%d{separator}" * len(polynomial.variables) + "%s\n"
    return "".join([row % (*powers, number_text(c)) for powers, c in polynomial.terms().items()])


def decimal_expression(decimal: str, format: str) -> str:
    """Respell a decimal such as 1.5e+30 for a format.

    >>> decimal_expression("1.5e+30", "mathematica")
    '1.5*^30'
    """
    mantissa, _, exponent = decimal.partition("e")
    if exponent and format in _POWERS_OF_TEN:
        return _POWERS_OF_TEN[format].format(mantissa, int(exponent))
    return decimal


def script(format: str, name: str, variables: Sequence[str], expression: str) -> str:
    """Make the file that gives ``expression`` to a system, as ``name`` where it needs one.

    Mathematica's ``Get`` returns the expression; Maple's ``read`` and Sage's ``load`` assign it.

    >>> print(script("sage", "P", ["q"], "q^2 - q"), end="")
    R.<q> = QQ[]
    P = (q^2 - q)
    """
    while name in variables:
        name += "0"
    if format == "maple":
        return f"{name} := {expression}:\n"
    if format == "latex":
        return breakable(expression) + "\n"
    if format != "sage":
        return expression + "\n"
    ring = f"R.<{', '.join(spelled(variables, format))}> = QQ[]\n"
    return f"{ring if variables else ''}{name} = ({expression})\n"
