"""The numbers that a program multiplies by, in any ring.

An edge acts as A + B·vJ: A is its weight when deleted and B when contracted. A plain edge has
A = B = 1, and one that ties its ends has A = 0.
"""

from collections.abc import Callable
from typing import TypeVar

from pottstm.geometry.steps import PLAIN
from pottstm.geometry.sweep import Sweep

Element = TypeVar("Element")


def first_multipliers(sweep: Sweep) -> dict[int, int]:
    """For each weight that the steps use, the place of the first of its four multipliers."""
    used = {PLAIN, *(step.weight for step in sweep.cell + (sweep.closing or ()))}
    return {weight: 2 + 4 * index for index, weight in enumerate(sorted(used))}


def multipliers(
    sweep: Sweep,
    zero: Element,
    one: Element,
    x_minus_1: Element,
    y_minus_1: Element,
    multiply_add: Callable[[Element, Element, Element], Element],
) -> list[Element]:
    """The table m of `program`, in the ring where `multiply_add` gives a·b + c."""
    weights = [(one, one), (zero, one)]
    for in_series, first, second in sweep.merges:
        (a1, b1), (a2, b2) = weights[first], weights[second]
        deleted, contracted = multiply_add(a1, a2, zero), multiply_add(b1, b2, zero)
        mixed = multiply_add(a1, b2, multiply_add(a2, b1, zero))
        if in_series:
            weights.append((multiply_add(x_minus_1, deleted, mixed), contracted))
        else:
            weights.append((deleted, multiply_add(y_minus_1, contracted, mixed)))
    table = [one, x_minus_1]
    for weight in first_multipliers(sweep):
        a, b = weights[weight]
        table += [multiply_add(y_minus_1, b, a), multiply_add(x_minus_1, a, b), a, b]
    return table
