"""Long factorisations, made in a child process, because FLINT does not heed Ctrl-C."""

import marshal
import os
import subprocess
import sys
from typing import Any

from flint import fmpz_mpoly_ctx

from pottstm.errors import ComputationError

#: A polynomial with fewer terms is factored in a fraction of a second.
FEW_TERMS = 4000


def irreducible_factors(polynomial: Any) -> list[tuple[Any, int]]:
    """The factors of an ``fmpz_mpoly`` and their multiplicities, without its content."""
    if len(polynomial) < FEW_TERMS or not sys.executable:
        return [(factor, int(power)) for factor, power in polynomial.factor()[1]]
    ring = polynomial.context()
    child = subprocess.run(
        [sys.executable, "-P", "-m", __name__],
        input=marshal.dumps((ring.names(), _plain(polynomial))),
        capture_output=True,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
    )
    if child.returncode:
        raise ComputationError(
            f"factoring a polynomial of {len(polynomial):,} terms ended with status "
            f"{child.returncode}, most likely for want of memory; try a narrower strip"
        )
    return [(ring.from_dict(terms), power) for terms, power in marshal.loads(child.stdout)]


def _plain(polynomial: Any) -> dict[tuple[int, ...], int]:
    return {tuple(map(int, powers)): int(c) for powers, c in polynomial.terms()}


def _serve() -> None:
    names, terms = marshal.loads(sys.stdin.buffer.read())
    _, factors = fmpz_mpoly_ctx.get(names, "lex").from_dict(terms).factor()
    sys.stdout.buffer.write(marshal.dumps([(_plain(f), int(power)) for f, power in factors]))


if __name__ == "__main__":
    _serve()
