"""The names of the output formats, and the file suffixes that imply them."""

import os
from collections.abc import Sequence

from pottstm.errors import InputError

FORMATS = ("text", "json", "csv", "latex", "mathematica", "maple", "sage")
#: Those of reports, of tables of numbers, of tables of states or formulas, and of closed forms.
REPORT_FORMATS, NUMBER_FORMATS, TABLE_FORMATS = FORMATS[:2], FORMATS[:3], FORMATS[:4]
FORMULA_FORMATS = tuple(name for name in FORMATS if name != "csv")
SAMPLE_FORMATS = (*NUMBER_FORMATS, "npy")

_SHORT_NAMES = {
    "txt": "text",
    "tex": "latex",
    "m": "mathematica",
    "wl": "mathematica",
    "mpl": "maple",
}


def choose_format(
    name: str | None,
    path: str | os.PathLike[str] | None,
    default: str,
    offered: Sequence[str] = FORMATS,
) -> str:
    """The format that is named, or else that of the path's suffix, or else the default.

    >>> choose_format(None, "Z.wl", "json"), choose_format("LaTeX", "Z.wl", "json")
    ('mathematica', 'latex')
    """
    word = str(os.path.splitext(path or "")[1][1:] if name is None else name).strip().lower()
    word = _SHORT_NAMES.get(word, word)
    if word in offered:
        return word
    choices = ", ".join(offered)
    if word in FORMATS:
        raise InputError(f"this result has no {word} format; choose from {choices}")
    if name is not None:
        raise InputError(f"unknown format {name!r}; choose from {choices}")
    return default
