"""Expressions and whole files for LaTeX and for computer algebra systems.

A writer of any result builds its expression with ``NOTATIONS[format]`` and wraps it in `script`.
"""

import keyword
from collections.abc import Sequence

from pottstm.algebra.notation import LATEX, PLAIN, Notation
from pottstm.errors import InputError

NOTATIONS = {
    "text": PLAIN,
    "json": PLAIN,
    "csv": PLAIN,
    "latex": LATEX,
    "mathematica": Notation(line_width=100),
    "maple": Notation(line_width=100, longest_sum=1000),
    # Python's compiler recurses once for each plus sign, and gives up after a few thousand.
    "sage": Notation(line_width=100, longest_sum=50),
}

_POWERS_OF_TEN = {"latex": r"{} \times 10^{{{}}}", "mathematica": "{}*^{}"}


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
    if format != "sage":
        return expression + "\n"
    if reserved := [word for word in variables if keyword.iskeyword(word)]:
        raise InputError(f"Sage cannot name a variable {reserved[0]!r}; substitute another")
    ring = f"R.<{', '.join(variables)}> = QQ[]\n"
    return f"{ring if variables else ''}{name} = ({expression})\n"
