"""Sums of monomials as text, in the notation of one or another system."""

import re
from collections.abc import Callable, Iterable, Sequence

from pottstm.algebra.numbers import Exact, number_text
from pottstm.structs import Struct

Monomial = tuple[tuple[int, ...], Exact]

_LONG_NUMBER = re.compile(r"[0-9]{100,}")
_SCRIPT = re.compile(r"[_^]\{[^{}]*\}")
_GREEK = re.compile(
    "alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|pi|rho|sigma|tau|"
    "upsilon|phi|chi|psi|omega|Gamma|Delta|Theta|Lambda|Xi|Pi|Sigma|Upsilon|Phi|Psi|Omega"
)
_COMMAND = re.compile(r"\\[a-zA-Z]+|[{}\s$^_]")


class Notation(Struct):
    """How one system spells products, powers, fractions and long sums.

    >>> from fractions import Fraction
    >>> terms = [((2, 0), 1), ((1, 1), Fraction(-3, 2))]
    >>> print(PLAIN.expression(("q", "v"), terms))
    q^2 - 3/2*q*v
    >>> print(LATEX.expression(("q", "v"), terms))
    q^{2} - \\frac{3}{2} q v
    """

    times: str = "*"
    power: str = "{}^{}"
    ratio: str = "{}/{}"
    line_width: int | None = None  # lines end after an operator, so that parsers read on
    longest_sum: int | None = None  # longer sums are nested, for parsers that recurse on each +
    name: Callable[[str], str] = str

    def number(self, number: Exact) -> str:
        """Write an integer or a fraction."""
        if number.denominator == 1:
            return number_text(number)
        top, bottom = number_text(abs(number.numerator)), number_text(number.denominator)
        return ("-" if number < 0 else "") + self.ratio.format(top, bottom)

    def expression(self, variables: Sequence[str], terms: Iterable[Monomial]) -> str:
        """Write the sum of the terms, in the order given."""
        summands = self.summands(variables, terms)
        size = self.longest_sum
        while size and len(summands) > size:
            starts = range(0, len(summands), size)
            summands = [f"({self.sum(summands[start : start + size])})" for start in starts]
        return self.sum(summands)

    def summands(self, variables: Sequence[str], terms: Iterable[Monomial]) -> list[str]:
        """Write each term by itself, with a sign only if it is negative."""
        powers = [_Powers(self, self.name(name)) for name in variables]
        texts = []
        for exponents, coefficient in terms:
            monomial = "".join(map(_Powers.__getitem__, powers, exponents))
            if monomial and coefficient in (1, -1):
                texts.append(("-" if coefficient < 0 else "") + monomial[len(self.times) :])
            else:
                texts.append(self.number(coefficient) + monomial)
        return texts

    def sum(self, summands: Iterable[str]) -> str:
        """Join summands with plus and minus signs."""
        if not self.line_width:
            return " + ".join(summands).replace(" + -", " - ") or "0"
        pieces: list[str] = []
        column = 0
        for text in summands:
            if pieces:
                sign, text = (" -", text[1:]) if text[0] == "-" else (" +", text)
                if column + len(text) + 5 > self.line_width:
                    pieces.append(sign + "\n  ")
                    column = 2
                else:
                    pieces.append(sign + " ")
                    column += 3
            pieces.append(text)
            column += len(text)
        return "".join(pieces) or "0"


class _Powers(dict[int, str]):
    """The powers of one variable, each formatted once and led by the product sign."""

    def __init__(self, notation: Notation, name: str) -> None:
        super().__init__({0: "", 1: notation.times + name})
        self._pattern = notation.times + notation.power
        self._name = name

    def __missing__(self, exponent: int) -> str:
        self[exponent] = text = self._pattern.format(self._name, exponent)
        return text


def latex_name(name: str) -> str:
    r"""Last digits go down, and a word stays one symbol.

    >>> print(*map(latex_name, ["q", "v1", "alpha", "Jx12"]))
    q v_{1} \alpha \mathit{Jx}_{12}
    """
    stem = name.rstrip("0123456789")
    index = name[len(stem) :]
    if len(stem) > 1:
        stem = f"\\{stem}" if _GREEK.fullmatch(stem) else f"\\mathit{{{stem}}}"
    return f"{stem}_{{{index}}}" if index else stem


PLAIN = Notation()
LATEX = Notation(" ", "{}^{{{}}}", r"\frac{{{}}}{{{}}}", line_width=100, name=latex_name)


def latex_width(formula: str) -> float:
    """About how many ems a formula takes, and rather more than less.

    >>> round(latex_width("12 q^{10} + 1"), 1)
    4.3
    """
    scripts = sum(len(script) - 3 for script in _SCRIPT.findall(formula))
    signs = _COMMAND.sub(lambda c: "X" * bool(_GREEK.fullmatch(c[0][1:])), _SCRIPT.sub("", formula))
    extra = 0.7 * sum(map(signs.count, "+-=")) + 0.3 * sum(map(str.isupper, signs))
    return 0.53 * len(signs) + 0.46 * scripts + extra


def digit_groups(text: str, separator: str) -> str:
    """Put a separator after every 20 digits of each number that might not fit a line."""
    return re.sub(r"[0-9]{41,}", lambda run: separator.join(re.findall(r".{1,20}", run[0])), text)


def abridged(
    notation: Notation, variables: Sequence[str], terms: Sequence[Monomial], dots: str
) -> str:
    """Write a sum for display: whole if short, otherwise its two ends around ``dots``.

    >>> abridged(PLAIN, ["q"], [((n,), 1) for n in range(99, -1, -1)], "...")
    'q^99 + q^98 + q^97 + ... + q^2 + q + 1'
    """
    if len(terms) <= 60:
        summands = notation.summands(variables, terms)
    else:
        first, last = (notation.summands(variables, end) for end in (terms[:3], terms[-3:]))
        summands = [*first, dots, *last]
    return _LONG_NUMBER.sub(lambda run: run[0][:20] + dots + run[0][-20:], notation.sum(summands))
