"""What a floating-point method is: where it applies, what it costs, and how it runs."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import ClassVar, NamedTuple, Self, TypeVar

from pottstm.analysis.system import System
from pottstm.analysis.thermo.growth import Growth
from pottstm.exact.polynomials.methods.protocol import NotApplicable
from pottstm.runtime.machine import available_threads
from pottstm.runtime.spaces import Space
from pottstm.structs import Struct

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
#: The planner, for a method that needs the growth of other systems.
Solver = Callable[[System], Growth]

#: The seconds to update one term of one entry in doubles, and what Python adds to each product.
UPDATE_SECONDS, CALL_SECONDS = 1.2e-9, 6e-5
#: A strip of this many cells is long: a few eigenvalues may make up its Z.
LONG = 200


class Price(NamedTuple):
    """An estimate. It chooses among methods and refuses what cannot fit, and changes no result."""

    seconds: float
    memory_bytes: float = 0
    #: Whether it is likely to give nine digits, and whether it can go on to any number.
    should_suffice: bool = True
    has_any_precision: bool = True


class ThermoMethod(Struct, ABC):
    """An offer to find one logarithm. It builds nothing until it runs."""

    name: ClassVar[str]
    #: It is not even priced if another will surely do in less time than this.
    least_seconds: ClassVar[float] = 0
    system: System
    space: Space | None = None

    @classmethod
    @abstractmethod
    def offers(cls, system: System) -> Sequence[Self]:
        """Raises NotApplicable, with the reason, if the method cannot take the system."""

    @cached_property
    def price(self) -> Price:
        return self.priced()

    @property
    def width(self) -> int:
        """The most vertices in play at once."""
        return self.system.route.width

    @abstractmethod
    def priced(self) -> Price: ...

    @abstractmethod
    def run(self, solve: Solver) -> Growth:
        """Raises Unresolved where rounding or cancellation defeats it."""

    def __str__(self) -> str:
        return f"{self.name}:{self.space.name}" if self.space else self.name


def require(holds: object, reason: str) -> None:
    """The reason completes the sentence "the method ... "."""
    if not holds:
        raise NotApplicable(reason)


def building(space: Space, numbers: Iterable[int], vectors: float = 0) -> Price:
    """The price of these operators, and of so many vectors of doubles of the largest."""
    sizes = [space.size(number) for number in numbers]
    passing = max(max(size.build_bytes, 8 * vectors * size.widest) for size in sizes)
    held = sum(size.held_bytes for size in sizes)
    return Price(sum(size.build_seconds for size in sizes), held + passing)


def sector_rows(space: Space, number: int) -> float:
    """About the rows of the symmetric sector."""
    size = space.size(number)
    return size.states / size.turns / len(space.route.symmetries) + 1


def in_threads(function: Callable[[Item], Outcome], columns: list[Item]) -> list[Outcome]:
    """Many columns go to threads of their own. A few leave the threads to the kernel."""
    pool = ThreadPoolExecutor(available_threads())
    try:
        return list(pool.map(function, columns) if len(columns) > 50 else map(function, columns))
    finally:
        pool.shutdown(cancel_futures=True)
