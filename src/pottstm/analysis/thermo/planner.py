"""The one planner of floating-point work: every method offers itself, and the cheapest that should
give enough digits runs first. If it falls short, the others follow in the order of their prices.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

from pottstm.analysis.spectra.matrix import Unresolved
from pottstm.analysis.spins.pfaffians import is_wide_ising
from pottstm.analysis.system import System
from pottstm.analysis.thermo.growth import CHEAP_SECONDS, DEAR_SECONDS, ENOUGH, ZERO, Growth
from pottstm.analysis.thermo.methods import GAP_METHODS, GROWTH_METHODS, TREE_METHODS
from pottstm.analysis.thermo.methods.formula import ByFormula
from pottstm.analysis.thermo.methods.pfaffian import ByPfaffian
from pottstm.analysis.thermo.methods.polynomial import vanishes
from pottstm.analysis.thermo.methods.protocol import ThermoMethod
from pottstm.arguments import one_of
from pottstm.errors import ComputationError, InputError, TooLargeError
from pottstm.exact.polynomials.methods.protocol import NotApplicable
from pottstm.geometry.graph import Graph
from pottstm.runtime.limits import duration, fits, require_memory

#: A finite strip that no method does in this time is refused.
MOST_SECONDS = 3600
#: A graph's tree is taken without a look at the other methods, if it takes less than this.
_QUICK_SECONDS = 5.0
SPACES = ("clusters", "spins", "orbits")


class Forced(NamedTuple):
    """What a caller asks for in place of the cheapest: METHOD, SPACE or METHOD:SPACE."""

    method: str | None = None
    space: str | None = None

    @classmethod
    def read(cls, text: object) -> "Forced":
        if text is None:
            return cls()
        if text in SPACES:
            return cls(space=str(text))
        method, colon, space = text.partition(":") if isinstance(text, str) else (text, "", "")
        names = dict.fromkeys(kind.name for kind in GROWTH_METHODS)
        return cls(
            one_of(method, "method", names), one_of(space, "space", SPACES) if colon else None
        )


def growth_offers(system: System, forced: Forced = Forced()) -> list[ThermoMethod]:  # noqa: B008
    """The offers for ln Z, or for ln λ₁ on the infinite strip, with the one to try first in
    front."""
    kinds = [kind for kind in GROWTH_METHODS if forced.method in (None, kind.name)]
    # Merely pricing the other methods would take longer than a Pfaffian.
    if (
        not any(forced)
        and is_wide_ising(system)
        and (pfaffians := _offered([ByPfaffian], system)[0])
    ):
        return _in_order(system, pfaffians)
    if isinstance(system.graph, Graph) and not any(forced):
        # Planning a path for the other methods would take longer than most trees run.
        trees = sorted(_offered([ByFormula, *TREE_METHODS], system)[0], key=lambda o: o.price)
        if trees and not _QUICK_SECONDS < trees[0].price.seconds < inf:
            return trees
    offers, reasons = _offered(kinds, system)
    if forced.space:
        offers = [offer for offer in offers if offer.space and offer.space.name == forced.space]
    if not offers and forced.method and len(reasons) == len(kinds):
        reason = reasons[0 if system.is_infinite else -1]  # a name may have a class for each
        raise InputError(f"the method {forced.method} {reason}; leave the method out")
    if not offers and any(forced):
        subject = f"the method {forced.method}" if forced.method else "every method"
        raise InputError(f"{subject} has no {forced.space or 'states'} here; leave the method out")
    return _in_order(system, offers)


def gap_offers(system: System, forced: Forced = Forced()) -> list[ThermoMethod]:  # noqa: B008
    """Those for ln|λ₁/λ₂|, with closed ends. A space that is forced holds here too, if it can."""
    offers, _ = _offered(GAP_METHODS, closed := system.with_ends(closed=True))
    wanted = [offer for offer in offers if offer.space and offer.space.name == forced.space]
    return _in_order(closed, wanted or offers)


def _offered(
    kinds: Sequence[type[ThermoMethod]], system: System
) -> tuple[list[ThermoMethod], list[str]]:
    offers: list[ThermoMethod] = []
    reasons = []
    for kind in kinds:
        try:
            offers += kind.offers(system)
        except NotApplicable as reason:
            reasons.append(str(reason))
        except TooLargeError:  # a graph may be too wide for any path, and yet have a tree
            if not isinstance(system.graph, Graph) or kinds[-1] not in TREE_METHODS:
                raise
    return offers, reasons


def _in_order(system: System, offers: list[ThermoMethod]) -> list[ThermoMethod]:
    """A cheap offer that can give all the digits of a float comes first, and else the cheapest that
    should give enough. Those that do not fit in memory come last."""
    if not offers:
        raise TooLargeError(
            f"{system.graph} has too many colourings of its frontier; try a narrower strip"
        )

    def rank(offer: ThermoMethod) -> tuple[bool, bool, bool, float]:
        seconds, memory, should_suffice, has_any_precision = offer.price
        is_good = should_suffice and seconds <= DEAR_SECONDS
        is_best = is_good and has_any_precision and seconds <= CHEAP_SECONDS
        return not fits(memory), not is_best, not is_good, seconds

    first, *others = sorted(offers, key=lambda offer: offer.least_seconds)
    for offer in others:
        if rank(first) > (False, False, False, offer.least_seconds):
            first = min(first, offer, key=rank)
    return [first, *(offer for offer in offers if offer is not first)]


def require_room(offer: ThermoMethod) -> None:
    """Refuse what this machine should not start."""
    graph, (seconds, memory, *_) = offer.system.graph, offer.price
    if (seconds > MOST_SECONDS and isinstance(graph, Graph)) or seconds == inf:
        time = "" if seconds == inf else f", and would take {duration(seconds)}"
        raise TooLargeError(f"{graph} is too wide{time}. Try a narrower one")
    if seconds > MOST_SECONDS and not offer.system.is_infinite:
        raise TooLargeError(
            f"{graph} is too wide for its length, and would take {duration(seconds)}. "
            "Try open ends, a far longer strip or the infinite one"
        )
    require_memory(graph, memory, "Try a narrower strip")


def _is_zero(system: System) -> bool:
    """Where only proper colourings count, a field cannot change whether there are any."""
    if system.is_frozen and system.fields:
        return growth(replace(system, fields=())).is_zero
    return vanishes(system)


def solved(offers: list[ThermoMethod]) -> Growth:
    """The first result with enough digits, or else the best."""
    first, *others = offers
    system, cause = first.system, "its terms cancel or crowd beyond what this size allows"
    found: list[Growth] = []

    def in_turn() -> Iterator[ThermoMethod]:
        require_room(first)
        yield first
        for offer in sorted(others, key=lambda offer: offer.price.seconds):
            seconds, memory, should_suffice, _ = offer.price
            is_worthwhile = (should_suffice and seconds <= DEAR_SECONDS) or not found
            if is_worthwhile and seconds <= MOST_SECONDS and fits(memory):
                yield offer

    for offer in in_turn():
        try:
            found.append(offer.run(growth))
        except Unresolved as error:
            cause = str(error)
        if found and found[-1].holds_to(ENOUGH):
            return found[-1]
        if offer is first and not found and _is_zero(system):  # no float can prove that
            return ZERO
    if not found:
        raise ComputationError(
            f"{system.graph} cannot be resolved at this point: {cause}. Try a narrower strip, "
            "another length, or a nearby q"
        )
    return min(found, key=lambda each: sum(float(term.rad()) for term in each.terms))


def growth(system: System, forced: Forced = Forced()) -> Growth:  # noqa: B008
    """ln Z of a finite strip or a graph, or ln λ₁ for one cell of the infinite strip."""
    return solved(growth_offers(system, forced))
