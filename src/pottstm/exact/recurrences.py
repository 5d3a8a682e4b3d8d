"""Each sector's trace or polynomials from its Krylov sequence, wherever that proves them.

A recurrence is proved in a lane if all its pivots are units there, and its degree is the dimension
of the space that B acts on. That is the sector's size, unless B has zero eigenvalues at every
point, or the start of an open strip reaches only a part of the sector. Those smaller dimensions are
counted once, at random points. They are ranks of matrices, so no other point has larger ones.
Whatever is not proved comes from dense blocks.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pottstm.exact.residues import block_tables
from pottstm.exact.sequences import READINGS, Probe, cells_needed, solve, starts_of
from pottstm.modular.kernels import BATCH
from pottstm.modular.lanes import Lanes
from pottstm.modular.primes import LIMIT, PRIME_BITS, primes_for, roots_of_unity
from pottstm.modular.types import Residues, StopFlag
from pottstm.runtime.limits import require_memory
from pottstm.transfer.operator import CompiledOperator
from pottstm.transfer.program import Indices
from pottstm.transfer.sizes import FEW_ROWS, LINE_BYTES
from pottstm.transfer.symmetry import Sector

#: With s start vectors an eigenvalue may occur s times. More than this are not tried.
MOST_VECTORS = 3
#: Two cells remove zero eigenvalues, and Jordan blocks of them up to that size.
SKIPPED_CELLS = 2
#: From this size on a dense block costs several times as much as its Krylov sequence.
WORTH_A_SECOND_DRAW = 100


class Scheme(NamedTuple):
    """How to probe a level, and the degree of each sector that this serves at a generic point."""

    probe: Probe
    degrees: Mapping[Sector, int]


def quicker_tables(
    level: CompiledOperator,
    sectors: Sequence[Sector],
    cells: int | None,
    lanes: Lanes,
    stop: StopFlag,
) -> list[Residues]:
    """`recurrence_tables`, unless the blocks are small or the seam is no symmetry."""
    is_served = level.route.has_plain_ends or level.route.closing is not None
    is_large = max(map(level.sectors.symmetry.size_of, sectors)) > FEW_ROWS
    tables_of = recurrence_tables if is_served and is_large else block_tables
    return tables_of(level, sectors, cells, lanes, stop)


def recurrence_tables(
    level: CompiledOperator,
    sectors: Sequence[Sector],
    cells: int | None,
    lanes: Lanes,
    stop: StopFlag,
) -> list[Residues]:
    """What `block_tables` gives, for sectors that are not empty. The seam must be a symmetry."""
    tables = _Tables(level, sectors, cells, lanes, stop)
    are_zero = tuple(not coordinate.any() for coordinate in lanes.point[:2])
    schemes, key = level.derived(_schemes), (tuple(sectors), are_zero)
    everywhere = np.arange(lanes.size)
    if key not in schemes:  # most levels need nothing but the plain scheme, as one batch shows
        tables.fill(scheme := Scheme(Probe(), tables.sizes), everywhere[:BATCH])
        if short := [sector for sector in sectors if not tables.is_proved[sector].any()]:
            scheme = _surveyed(level, tables.sizes, short, are_zero, stop)
        else:
            everywhere = everywhere[BATCH:]
        if stop[0]:
            return tables.listed()
        schemes[key] = scheme
    probe, degrees = schemes[key]
    tables.fill(schemes[key], everywhere)

    # A pivot also vanishes by chance, above all modulo the square of a small prime, and where the
    # model is solvable eigenvalues come in pairs. For a large block a second draw is far cheaper.
    again = probe._replace(vectors=probe.vectors + (level.route.closing is None), draw=1)
    for indices, alike in tables.unproved():
        large = {s: degrees[s] for s in alike if degrees.get(s, 0) >= WORTH_A_SECOND_DRAW}
        tables.fill(Scheme(again, large), indices)
    for indices, alike in tables.unproved():
        tables.fill_from_blocks(alike, indices)
    return tables.listed()


class _Tables:
    """The table of each sector, and the lanes in which it is proved so far."""

    def __init__(
        self,
        level: CompiledOperator,
        sectors: Sequence[Sector],
        cells: int | None,
        lanes: Lanes,
        stop: StopFlag,
    ) -> None:
        self.level, self.cells, self.lanes, self.stop = level, cells, lanes, stop
        self.sizes = {sector: level.sectors.symmetry.size_of(sector) for sector in sectors}
        self.is_proved = {sector: np.zeros(lanes.size, bool) for sector in sectors}
        self._tables = {
            sector: np.zeros((2 * size if cells is None else 1, lanes.size), np.int64)
            for sector, size in self.sizes.items()
        }

    def fill(self, scheme: Scheme, indices: Indices) -> None:
        """Try the scheme's sectors in these lanes."""
        probe, degrees = scheme
        if (
            self.cells is None
        ):  # only a trace can do without the eigenvalues that a lower degree omits
            degrees = {sector: n for sector, n in degrees.items() if n == self.sizes[sector]}
        if not degrees or not len(indices):
            return
        lanes = self.lanes.take(indices).in_batches()
        for sector, (table, ranks) in solve(
            self.level, degrees, probe, self.cells, lanes, self.stop
        ).items():
            self._tables[sector][:, indices] = table[:, : len(indices)]
            self.is_proved[sector][indices] = ranks[: len(indices)] == degrees[sector]

    def fill_from_blocks(self, sectors: list[Sector], indices: Indices) -> None:
        squares = [self.sizes[sector] ** 2 for sector in sectors]
        require_memory(
            f"level {self.level.number}, whose repeated eigenvalues call for dense blocks,",
            LINE_BYTES * (sum(squares) + 2 * max(squares)),
            "Use the method sweep or halves at this point",
        )
        lanes = self.lanes.take(indices).in_batches()
        dense = block_tables(self.level, sectors, self.cells, lanes, self.stop)
        for sector, table in zip(sectors, dense, strict=True):
            self._tables[sector][:, indices] = table[:, : len(indices)]

    def unproved(self) -> Iterator[tuple[Indices, list[Sector]]]:
        """Sets of lanes, each with the sectors that are not proved in just those."""
        alike = defaultdict(list)
        for sector, is_proved in self.is_proved.items():
            alike[tuple(np.flatnonzero(~is_proved).tolist())].append(sector)
        for indices, sectors in alike.items():
            if indices and not self.stop[0]:
                yield np.array(indices), sectors

    def listed(self) -> list[Residues]:
        return list(self._tables.values())


def _schemes(level: CompiledOperator) -> dict[object, Scheme]:
    return {}


def _surveyed(
    level: CompiledOperator,
    sizes: Mapping[Sector, int],
    short: list[Sector],
    are_zero: Sequence[bool],
    stop: StopFlag,
) -> Scheme:
    """The cheapest scheme, after counting the dimensions of the `short` sectors at random points.

    With random readings of all rows, the pivots are units up to the dimension of the space that the
    start vectors reach. If one more random vector reaches no further, that space is all there is.
    """
    lanes, is_open = _random_lanes(level, are_zero), level.route.closing is not None
    skipped = 0 if is_open else SKIPPED_CELLS
    #: For each sector whose dimension is known: the vectors that reach it, and the dimension.
    known = {sector: (1, size) for sector, size in sizes.items() if sector not in short}
    reached: dict[Sector, int] = {}
    for vectors in range(1, MOST_VECTORS + 1):
        probe = Probe(vectors, skipped, reads_all_rows=True)
        wanted = {sector: sizes[sector] for sector in short if sector not in known}
        if not wanted:
            break
        probe = probe._replace(
            readings=max(READINGS, *(starts_of(level, s, probe) for s in wanted))
        )
        for sector, (_, ranks) in solve(level, wanted, probe, 1, lanes, stop).items():
            if (rank := int(ranks.max())) == reached.get(sector):
                known[sector] = vectors - 1, rank
            elif rank == sizes[sector] or is_open:
                known[sector] = vectors, rank
            reached[sector] = rank

    def scheme_with(vectors: int) -> Scheme:
        degrees = {sector: degree for sector, (least, degree) in known.items() if least <= vectors}
        is_singular = any(degree < sizes[sector] for sector, degree in degrees.items())
        return Scheme(Probe(vectors, skipped * is_singular), degrees)

    def products(scheme: Scheme) -> float:
        probe, degrees = scheme
        cells = (cells_needed(n, starts_of(level, s, probe)) for s, n in degrees.items())
        dense = [size for sector, size in sizes.items() if sector not in degrees]
        sweeps = probe.vectors * max(cells, default=0) + max(dense, default=0) / 2
        return sweeps * len(level.cell.code) / 3 + sum(size**3 for size in dense)

    return min(map(scheme_with, range(1, MOST_VECTORS)), key=products)


def _random_lanes(level: CompiledOperator, are_zero: Sequence[bool]) -> Lanes:
    """A random point for each of eight large primes, but for x or y where they are to be 0."""
    primes = primes_for(BATCH * PRIME_BITS, level.sectors.symmetry.root_order, 1)[:BATCH]
    shape = 1 + level.route.class_count, BATCH
    point = np.random.default_rng(level.size).integers(1, LIMIT // 2, shape)
    point[np.flatnonzero(are_zero)] = 0
    return Lanes(
        np.vstack([point, primes, roots_of_unity(primes, level.sectors.symmetry.root_order)])
    )
