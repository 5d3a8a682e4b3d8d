"""LaTeX that stays on the page. What is short is left as it is."""

import re
from collections.abc import Iterable, Sequence

from pottstm.algebra.notation import digit_groups, latex_width

#: The ems and rows that fit in the article class, with some to spare.
LINE_WIDTH = 32
MOST_ROWS = 40
#: A line may end here, and is then filled with space.
BREAK = "\\hfil\\penalty900\\hfilneg\n"

#: TeX breaks a formula after + and −, but only if the spaces there can fill the line.
_STRETCH = "\\medmuskip=4mu plus 500mu\\relax\n"
_LONG_FRACTION = re.compile(r"\\frac(?=[{}0-9]{45})\{([0-9]+)\}\{([0-9]+)\}")
#: TeX holds a whole alignment in its memory, which is small.
_ROWS_AT_ONCE = 500


def breakable(formula: str) -> str:
    """The formula, such that between dollar signs it flows over as many lines as it needs."""
    if len(formula) < 1000 and latex_width(formula) <= LINE_WIDTH:
        return formula
    return _STRETCH + _with_breaks(formula)


def on_lines(formulas: Iterable[str]) -> str:
    """One formula for use between dollar signs, in which each of these starts a line."""
    return _STRETCH + ",\\hfill\\break\n".join(map(_with_breaks, formulas))


def _with_breaks(formula: str) -> str:
    formula = _LONG_FRACTION.sub(r"(\1/\2)", formula).replace(";\n", ";" + BREAK)
    return digit_groups(formula, BREAK)


def array_width(rows: Sequence[Sequence[str]]) -> float:
    """In ems, with the space between columns and for brackets."""
    return 1 + sum(1.1 + max(map(latex_width, set(column))) for column in zip(*rows, strict=True))


def alignment(rows: Sequence[str]) -> str:
    """The rows in `align*`. Pages may end between them if they are many."""
    end = " \\\\\n" if len(rows) <= MOST_ROWS / 2 else " \\displaybreak[0]\\\\\n"
    parts = (rows[start : start + _ROWS_AT_ONCE] for start in range(0, len(rows), _ROWS_AT_ONCE))
    return "".join(f"\\begin{{align*}}\n{end.join(part)}\n\\end{{align*}}\n" for part in parts)
