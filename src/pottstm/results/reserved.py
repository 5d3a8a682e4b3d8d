"""Names of variables that an algebra system would take for something else."""

import keyword
import re
from collections.abc import Sequence

_MAPLE = """and assuming break by catch description do done elif else end error export fi finally
for from global if implies in intersect local minus mod module next not od option options or proc
quit read return save stop subset then to try union until use uses while xor args nargs procname
D I O Pi Catalan gamma FAIL NULL undefined Digits Order Normalizer Rounding Testzero constants
lasterror lastexception libname printlevel true false infinity""".split()  # noqa: SIM905
#: What the file itself, or Sage's preparser, relies on.
_SAGE = [*keyword.kwlist, "R", "QQ", "Integer", "RealNumber", "int", "map", "row", "str", "tuple"]
#: Mathematica's own names are these letters, and words that start with a capital.
_MATHEMATICA = re.compile(r"[CDEIKNO]|[A-Z][A-Za-z][A-Za-z0-9]*")


def spelled(variables: Sequence[str], format: str) -> tuple[str, ...]:
    """A reserved name gains a mark that no other name has.

    >>> spelled(["q", "I", "J1"], "mathematica"), spelled(["q", "I", "J1"], "maple")
    (('q', 'I$', 'J1'), ('q', 'I_', 'J1'))
    """
    if format == "mathematica":
        return tuple(name + "$" * bool(_MATHEMATICA.fullmatch(name)) for name in variables)
    reserved = {"maple": _MAPLE, "sage": _SAGE}.get(format, ())
    return tuple(name + "_" * (name in reserved) for name in variables)
