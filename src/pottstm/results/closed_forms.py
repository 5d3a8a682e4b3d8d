"""Closed forms in every output format that suits them."""

from collections.abc import Iterator
from typing import Any

from pottstm.algebra.polynomial import Polynomial
from pottstm.exact.closed_forms import display
from pottstm.exact.closed_forms.data import Term
from pottstm.exact.closed_forms.form import ClosedForm
from pottstm.model.variables import SYMBOLS
from pottstm.results.documents import Rows, document_text
from pottstm.results.expressions import expression_text, script
from pottstm.results.latex import alignment

#: How each system writes the power sum of a factor, and the coefficient of t^m in a fraction.
_POWER_SUMS = {
    "mathematica": "RootSum[Function[z, {}], Function[z, z^m]]",
    "maple": "sum(r^m, r = RootOf({}, z))",
    "sage": "power_sum({}, m)",
}
_MEMBERS = {
    "mathematica": "SeriesCoefficient[({})/({}), {{t, 0, m}}]",
    "maple": "coeff(series(({})/({}), t, m + 1), t, m)",
    "sage": "member({}, {}, m)",
}
#: The function makes its own ring and helpers, since the next file that is loaded rebinds R.
_SAGE = """\
R.<{names}> = QQ[]

def {symbol}(m):
    R.<{names}> = QQ[]

    def member(numerator, denominator, m):
        top, bottom = (R(part).polynomial(t) for part in (numerator, denominator))
        return R((top * bottom.inverse_series_trunc(m + 1))[m])

    def power_sum(factor, m):
        return R((companion_matrix(R(factor).polynomial(z))**m).trace())

    return R({body})
"""


def closed_form_text(
    form: ClosedForm, format: str, recurrence: bool = False, generating_function: bool = False
) -> str:
    """Write a closed form as a whole file, with its recurrence or generating function if asked.

    An algebra system gets one thing: the function of m, or else a list of what was asked for.

    >>> import pottstm as pt
    >>> cycles = pt.closed_form(pt.Strip("square", 1, boundary="cyclic"), "chromatic")
    >>> print(closed_form_text(cycles, "maple", recurrence=True), end="")
    recurrence := [q - 2, q - 1]:
    """
    if format == "json":
        is_open = not form.family.closed_along
        return _json(form, recurrence or is_open, generating_function or is_open)
    if format in _POWER_SUMS:
        if recurrence or generating_function:
            return _lists(form, format, recurrence, generating_function)
        return _function(form, format)
    style = display.TEXT if format == "text" else display.TEX
    equations = list(_equations(form, style, recurrence, generating_function))
    if format == "text":
        return "\n\n".join([str(form), *(display.equation(*pair) for pair in equations)]) + "\n"
    rows = display.latex_rows(form) + [r for e in equations for r in display.latex_equation(*e)]
    return alignment(rows)


def _equations(
    form: ClosedForm, style: display.Style, recurrence: bool, generating_function: bool
) -> Iterator[tuple[str, list[str]]]:
    symbol = SYMBOLS[form.polynomial]
    if recurrence:
        coefficients = form.recurrence()
        earlier = [(c, style.earlier.format(symbol, k)) for k, c in enumerate(coefficients, 1) if c]
        summands = [style.times(style.factored(c), member) for c, member in earlier]
        yield f"{style.condition.format(len(coefficients))} {symbol}_m", summands
    if generating_function:
        yield style.series.format(symbol), ["N/D"]
        for letter, part in zip("ND", form.generating_function(), strict=True):
            yield letter, style.collected(part, rising=True)


def _json(form: ClosedForm, recurrence: bool, generating_function: bool) -> str:
    def divided(polynomial: Polynomial) -> str:
        return str(polynomial) if form.divisor == 1 else f"({polynomial})/({form.divisor})"

    def term_fields(term: Term) -> dict[str, Any]:
        amplitude = term.coefficient
        return {
            "factor": str(term.factor),
            "coefficient": None if amplitude is None else divided(amplitude),
            "amplitude": None if amplitude is None else str(amplitude),
            "degree": term.degree,
            "power": term.power,
            "sources": [source._asdict() for source in term.sources],
        }

    def fraction_fields(top: Polynomial, bottom: Polynomial) -> dict[str, str]:
        return {"numerator": str(top), "denominator": str(bottom)}

    fields: dict[str, Any] = {
        "variables": form.variables,
        "cell_length": form.cell_length,
        "prefactor": "1" if form.divisor == 1 else f"1/({form.divisor})",
        "eigenvalue_count": form.eigenvalue_count,
        "order": form.order,
        "terms": Rows(map(term_fields, form.terms)),
        "remainder": Rows(fraction_fields(*fraction) for fraction in form.remainder),
    }
    if recurrence:
        fields["recurrence"] = Rows(map(str, form.recurrence()))
    if generating_function:
        fields["generating_function"] = fraction_fields(*form.generating_function())
    return document_text("closed_form", form.request, **fields)


def _function(form: ClosedForm, format: str) -> str:
    def written(*polynomials: Polynomial) -> list[str]:
        return [expression_text(polynomial, format) for polynomial in polynomials]

    summands = []
    for factor, coefficient, _, _ in form.terms:
        if coefficient is not None:
            parts = [] if coefficient == 1 else [f"({written(coefficient)[0]})"]
            if factor.degree("z") > 1:
                parts.append(_POWER_SUMS[format].format(*written(factor)))
            elif (root := -factor.substitute(z=0)) != 1:
                parts.append(f"({written(root)[0]})^m")
            summands.append("*".join(parts) or "1")
    summands += [_MEMBERS[format].format(*written(*fraction)) for fraction in form.remainder]
    body = "({})".format(" +\n  ".join(summands) or "0")
    if form.divisor != 1:
        body += f"/({written(form.divisor)[0]})"
    symbol = SYMBOLS[form.polynomial]
    if format == "sage":
        return _SAGE.format(names=", ".join(["z", "t", *form.variables]), symbol=symbol, body=body)
    return script(format, symbol, (), f"m -> normal({body})" if format == "maple" else body)


def _lists(form: ClosedForm, format: str, recurrence: bool, generating_function: bool) -> str:
    """[c_1, ..., c_n], [numerator, denominator], or both: Mathematica gets a list of the two."""
    lists = {"recurrence": form.recurrence()} if recurrence else {}
    if generating_function:
        lists["generating_function"] = form.generating_function()
    brackets = "{{{}}}" if format == "mathematica" else "[{}]"
    texts = {
        name: brackets.format(", ".join(expression_text(entry, format) for entry in entries))
        for name, entries in lists.items()
    }
    if format == "mathematica":
        both = ",\n".join(texts.values())
        return (brackets.format(both) if len(texts) > 1 else both) + "\n"
    variables = ("t", *form.variables)
    return "".join(script(format, name, variables, text) for name, text in texts.items())
