"""One point of the phase diagram, as a user gives it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import chain, product
from typing import Any

from flint import arb

from pottstm.algebra.precision import ball
from pottstm.analysis.hamiltonian import Hamiltonian
from pottstm.analysis.system import Exponential, System
from pottstm.analysis.values import is_list, is_whole, read_values, value_text
from pottstm.errors import InputError
from pottstm.geometry.strip import Strip
from pottstm.transfer.sizes import MOST_COLOURS

#: The largest |J·K| and |h|. A sum over spins on a tree takes the second.
LARGEST_K, LARGEST_K_ON_A_TREE = 200, 10**10
_ZERO, _ONE = Fraction(0), Fraction(1)


@dataclass(frozen=True)
class ThermalPoint:
    hamiltonian: Hamiltonian
    q: Fraction
    #: The coupling as it was given: "v", "K" or "temperature".
    name: str
    value: Fraction
    limit: str = "q-first"
    h: Fraction | None = None

    @property
    def is_infinite(self) -> bool:
        graph = self.hamiltonian.graph
        return isinstance(graph, Strip) and graph.length is None

    @property
    def K(self) -> float | None:
        """Where it is real."""
        return self._weight(_ONE, _ZERO).log

    @property
    def is_frozen(self) -> bool:
        return self.name == "v" and self.value == -1

    @cached_property
    def exact_K(self) -> Fraction | None:
        """None if it is given as v."""
        return None if self.name == "v" else self.value if self.name == "K" else 1 / self.value

    @property
    def request(self) -> dict[str, Any]:
        fixed = {"q": None if self.hamiltonian.is_ising else self.q, self.name: self.value}
        texts = {k: value_text(x) for k, x in (fixed | {"h": self.h}).items() if x is not None}
        in_field = {} if self.h is None else {"field": True}
        return self.hamiltonian.record | in_field | {"fixed": texts, "limit": self.limit}

    def log_of_constant(self) -> arb:
        """What the caller's ln Z has for each site beyond that of the systems here."""
        own = self.hamiltonian
        return -ball((self.exact_K or _ZERO) * own.constant + own.is_ising * (self.h or _ZERO))

    def _weight(self, J: Fraction, rate: Fraction, offset: Fraction = _ZERO) -> Exponential:
        if self.exact_K is not None:
            return Exponential(None, J if self.exact_K == 1 else J * self.exact_K, rate, offset)
        if self.is_frozen:  # every positive J forbids, and 0 does not
            return Exponential(Fraction(not J), _ONE, rate, offset)
        return Exponential(self.value + 1, J, rate, offset)

    @cached_property
    def in_temperature(self) -> System:
        """With t a change of K, which changes nothing at v = −1. The field 0 is no field."""
        return self._system(not self.is_frozen, False)

    @cached_property
    def in_field(self) -> System:
        """With t a change of h."""
        return self._system(False, True)

    def _system(self, varies_K: bool, varies_h: bool) -> System:
        own, scale = self.hamiltonian, 1 + self.hamiltonian.is_ising
        h, graph = scale * (self.h or _ZERO), own.graph

        def weight(J: Fraction, offset: Fraction = _ZERO, rate: Fraction = _ZERO) -> Exponential:
            return self._weight(J, J if varies_K else rate, offset)

        h_rate, fields = Fraction(scale * varies_h), tuple[Exponential, ...]()
        if own.biases:
            fields = tuple(weight(b, h, h_rate) for b in own.biases[0])
        elif h or varies_h:
            count = 1 if isinstance(graph, Strip) else graph.vertex_count
            fields = (Exponential(None, h, h_rate),) * count
        others = tuple(tuple(map(weight, column)) for column in own.biases[1:])
        is_approached = self.limit == "length-first" and self.is_infinite and is_whole(self.q)
        couplings = tuple(map(weight, own.strengths))
        return System(graph, self.q, couplings, own.classes, fields, is_approached, others)

    @cached_property
    def _largest_log(self) -> float:
        """The largest |J·K|, |b·K| or |h|, and at least |K|."""
        own = self.hamiltonian
        is_plain = self.name == "v" and self._is_uniform
        largest = max(map(_size, chain((_ONE,), own.strengths, *own.biases)))
        of_K = 0 if is_plain or self.is_frozen else abs(self.K or 0) * largest
        return max(of_K, (1 + own.is_ising) * _size(self.h or _ZERO))

    @property
    def _is_uniform(self) -> bool:
        return not self.hamiltonian.biases and all(J == 1 for J in self.hamiltonian.strengths)

    @property
    def needs_a_tree(self) -> bool:
        """Whether it is too cold for the other methods, or has weights that they cannot take."""
        own = self.hamiltonian
        has_frozen_classes = (
            self.is_frozen and isinstance(own.graph, Strip) and not self._is_uniform
        )
        return self._largest_log > LARGEST_K or len(own.biases) > 1 or has_frozen_classes

    def check(self) -> None:
        own, has_colours = self.hamiltonian, is_whole(self.q) and 1 <= self.q <= MOST_COLOURS
        if self.name == "v" and 0 < abs(self.value + 1) < 1e-100:
            raise InputError("v must be -1, or at least 1e-100 away from it")
        if self.is_frozen and (
            not isinstance(own.graph, Strip) or (has_colours and not self.is_infinite)
        ):
            if min(chain(own.strengths, *own.biases), default=0) < 0:
                raise InputError(
                    "at K = -inf a negative weight makes Z infinite; take a finite K, "
                    "or ask for the ground state"
                )
        elif self.name == "v" and self.value <= -1 and not self._is_uniform:
            raise InputError("J needs a temperature, so v must be above -1")
        has_spins = has_colours and not self.is_infinite and (self.name != "v" or self.value >= -1)
        most = LARGEST_K_ON_A_TREE if has_spins else LARGEST_K
        shown = f"{most / (1 + own.is_ising):g}"
        if self.h is not None and (1 + own.is_ising) * abs(self.h) > most:
            raise InputError(f"h must lie between -{shown} and {shown}")
        if (self.name == "temperature" and not self.value) or self._largest_log > most:
            raise InputError(
                f"K = 1/temperature, and each J·K, must lie between -{shown} and {shown}; "
                "for temperature 0 ask for the ground state"
                + ", or in an antiferromagnet give v = -1"
                * (not own.is_ising)
            )
        if own.biases and not has_colours:
            raise InputError(f"weights on the sites need a whole q from 1 to {MOST_COLOURS}")
        if len(own.biases) not in (0, 1, self.q):
            raise InputError(f"a vertex has {len(own.biases)} weights, but q is {self.q}")
        if self.h is not None and not (has_colours and self.in_field.colours):
            raise InputError(
                f"h needs a whole q from 1 to {MOST_COLOURS} and the limit q-first; "
                "'partition' takes a field at any q"
            )


def _size(number: Fraction) -> float:
    top, bottom = number.as_integer_ratio()
    return abs(top) / bottom if top.bit_length() < bottom.bit_length() + 1000 else math.inf


def read_points(
    hamiltonian: Hamiltonian, given: dict[str, object], limit: str = "q-first"
) -> tuple[list[ThermalPoint], dict[str, list[Fraction]]]:
    """From q, v, K, temperature and h: the points, and the values of the one that is a list."""
    given = {name: value for name, value in given.items() if value is not None}
    if hamiltonian.is_ising:
        if given.get("q", 2) not in (2, "2") or "v" in given:
            raise InputError("the Ising convention has no q or v; give K or temperature")
        given["q"] = 2
    if _is_minus_infinity(given.get("K")) and "v" not in given:
        if hamiltonian.is_ising:
            raise InputError("at K = -inf an Ising Z is infinite; ask for the ground state")
        given["v"] = -1
        del given["K"]
    if len(couplings := given.keys() & {"v", "K", "temperature"}) != 1:
        raise InputError("give exactly one of v, K and temperature")
    (name,), scanned = couplings, [key for key, value in given.items() if is_list(value)]
    if len(scanned) > 1:
        raise InputError(
            f"only one parameter can run through a list; fix {scanned[0]} or {scanned[1]}"
        )
    values = {key: read_values(value, key) for key, value in ({"q": None} | given).items()}
    fields: Sequence[Fraction | None] = values.get("h", (None,))
    points = [
        ThermalPoint(hamiltonian, q, name, coupling, limit, h)
        for q, coupling, h in product(values["q"], values[name], fields)
    ]
    for point in points:
        point.check()
    return points, {key: values[key] for key in scanned}


def _is_minus_infinity(value: object) -> bool:
    if isinstance(value, str):
        return value.strip().lower().replace("−", "-") in ("-inf", "-infinity", "-∞")
    return isinstance(value, float) and value == -math.inf
