"""The sum over all colourings of a finite system, in each kind of number, case by case."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple, TypeVar

import numpy as np
from flint import arb

from pottstm._spins import Run
from pottstm.algebra.precision import precision
from pottstm.algebra.wide_floats import NARROW, WIDE, float_size
from pottstm.analysis.spectra.wide import DOUBLE
from pottstm.analysis.spins.inputs import Encoded, Inputs
from pottstm.analysis.spins.plans import cheapest_cut
from pottstm.analysis.system import System
from pottstm.geometry.strip import Strip
from pottstm.geometry.trees import require_narrow
from pottstm.runtime.limits import require_memory
from pottstm.runtime.machine import thread_count
from pottstm.runtime.progress import Progress

Found = TypeVar("Found")

#: The kinds of float, from the quickest up. All but the first have an unbounded exponent.
PRECISIONS = (DOUBLE, NARROW, *WIDE)
#: Seconds for one product: of doubles, and of the floats whose mantissa is one word.
_DOUBLE_SECONDS, _NARROW_SECONDS = 7e-10, 3.5e-9
#: Seconds to begin one contraction, and to encode one input in wide floats.
_NODE_SECONDS, _INPUT_SECONDS = 1.5e-6, 8e-6
#: Cases go to the threads in groups of this many.
_GROUP = 256
#: A large strip is refused before it is listed, if a piece of it already has a wider tree.
_WIDEST_CORNER = 32


class Series(NamedTuple):
    """Z(t) = exp(log + slope·t) · Σ terms[k]·(sign·t)^k. No term is negative."""

    terms: list[arb]
    encoded: Encoded


class _Stopped(Exception):
    pass


class SpinSum:
    """Nothing is computed until it is asked for."""

    def __init__(
        self,
        system: System,
        given: dict[int, int] | None = None,
        origin: int | None = None,
        threads: int | None = None,
        is_mirrored: bool = False,
    ) -> None:
        """`is_mirrored` is for the moments of two colours without a field. One case then stands
        for that with its colours exchanged too, and the caller must make the result symmetric."""
        self.is_mirrored = is_mirrored
        if isinstance(system.graph, Strip):
            require_narrow(system.graph, _WIDEST_CORNER)
        self.plan = cheapest_cut(
            replace(system, fields=()) if is_mirrored else system, given or {}, origin
        )
        self.inputs, self.threads = Inputs(system, self.plan.graph), thread_count(threads)
        graph = self.plan.graph
        self.factors = graph.vertex_count + graph.edge_count + 1

    @property
    def gain(self) -> float:
        """From the threads. They share cases well, and one contraction less so."""
        return self.threads if self.plan.count > 2 else min(self.threads, 1.5)

    def seconds(self, bits: int, terms: int = 1, passes: float = 1) -> float:
        """On one core, for so many passes through every case."""
        limbs = bits / 64 + 1
        each = {DOUBLE: _DOUBLE_SECONDS, NARROW: _NARROW_SECONDS}.get(
            bits, 8e-9 + 1.5e-9 * limbs**2
        )
        products = terms * (terms + 1) / 2 * (0.45 if bits == DOUBLE and terms > 1 else 1)
        one = self.plan.tables.terms * each * products + _NODE_SECONDS * self.factors + 5e-5
        encoding = (bits != DOUBLE) * _INPUT_SECONDS * self.inputs.distinct * terms * limbs / 2
        return self.plan.count * passes * one + encoding

    def memory(self, entry_bytes: int, goes_back: bool = False) -> float:
        tables, at_once = self.plan.tables, min(self.threads, self.plan.count)
        entries = tables.held_back if goes_back else tables.held_up
        listing = 40 * self.plan.q ** len(self.plan.cut)
        return float(at_once * entry_bytes * entries + listing + 1500 * self.factors)

    def require_room(self, entry_bytes: int, goes_back: bool = False) -> None:
        subject = f"{self.plan.graph} (width {self.plan.width})"
        cure = f"Each unit of width less saves a factor of {self.plan.q}"
        require_memory(subject, self.memory(entry_bytes, goes_back), cure)

    @cached_property
    def cases(self) -> list[int]:
        """All but those in which an edge within the cut is forbidden."""
        plan, colourings = self.plan, self.plan.orbits[0]
        place, is_possible = (
            {v: k for k, v in enumerate(plan.cut)},
            np.ones(len(colourings), bool),
        )
        for edge in np.flatnonzero(self.inputs.forbidden_edges()).tolist() if place else ():
            a, b = plan.graph.edges[edge]
            if a in place and b in place:
                is_possible &= colourings[:, place[a]] != colourings[:, place[b]]
        return list(np.flatnonzero(is_possible).tolist())

    def size_of(self, index: int) -> int:
        return int(self.plan.orbits[1][index])

    def each(
        self,
        work: Callable[[Run, int], Found],
        cases: Sequence[int],
        progress: Progress,
        passes: float = 1,
    ) -> Iterator[Found]:
        """work(run, case) for each case, in order. Many cases run side by side, and with one
        or two the threads share each contraction."""
        tables, stop = self.plan.tables, threading.Event()
        if len(cases) <= 2:
            for k, index in enumerate(cases):

                def report(terms: int, k: int = k) -> None:
                    progress((k + min(1, terms / passes / tables.terms)) / len(cases))

                yield work(Run(tables, self.plan.colours_of(index), self.threads, report), index)
            return

        def heed(_: int) -> None:
            if stop.is_set():
                raise _Stopped

        def in_thread(index: int) -> Found:
            return work(Run(tables, self.plan.colours_of(index), 1, heed), index)

        pool, rest, done = ThreadPoolExecutor(self.threads, "pottstm"), iter(cases), 0
        try:
            while group := list(islice(rest, _GROUP)):
                for found in pool.map(in_thread, group):
                    progress((done := done + 1) / len(cases))
                    yield found
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)

    def encoded(self, bits: int, terms: int, goes_back: bool = False) -> Encoded:
        self.require_room(terms * (8 if bits == DOUBLE else float_size(bits)), goes_back)
        return self.inputs.encoded(bits, terms)

    def roundings(self, encoded: Encoded) -> float:
        """The most that one term of a total passes through."""
        products = self.factors * encoded.words.shape[1]
        return encoded.roundings + products + self.plan.tables.additions_up

    def series(self, bits: int, terms: int, progress: Progress) -> Series:
        """Raises FloatingPointError if doubles are asked for, and underflow."""
        encoded = self.encoded(bits, terms)
        totals = list(self.each(lambda run, _: run.total(encoded.words), self.cases, progress))
        return self.summed(encoded, totals)

    def summed(self, encoded: Encoded, totals: list[tuple[bytes, int]]) -> Series:
        """From the total of each case, as intervals that hold the true terms."""
        with precision(encoded.bits + 64):
            sums = [arb(0)] * encoded.words.shape[1]
            for index, total in zip(self.cases, totals, strict=True):
                pairs = zip(sums, encoded.series_in(*total), strict=True)
                sums = [known + self.size_of(index) * term for known, term in pairs]
            blur = arb(0, 1.001 * self.roundings(encoded) * encoded.unit).exp()
            return Series([term * blur for term in sums], encoded)


def without_underflow(compute: Callable[[int], Found]) -> Found:
    """In doubles, or if they lose a term in floats whose exponent is unbounded."""
    try:
        return compute(DOUBLE)
    except FloatingPointError:
        return compute(NARROW)
