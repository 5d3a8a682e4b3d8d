"""Transfer matrices on spins, at integer q: Z = Σ over colourings of Π (1 + v δ(ends))."""

from collections import Counter, defaultdict
from itertools import product
from math import perm

import numpy as np
from flint import fmpz_mat

SPIN_MODULUS = 2**64  # the one at which NumPy's integers wrap round
_BATCH_ENTRIES = 2**18  # keeps the weights in the processor's cache


def spin_sum(shape, q, v):
    """Z(q, v) modulo 2^64. Take v even, so that powers of 1 + v do not vanish.

    If the strip closes, the spins of its first column are pinned, in every way in turn. The
    time is about q^(2 width) / q! steps a site then, and q^width otherwise.
    """
    graph = shape.graph()
    pinned = shape.width if shape.closed_along else 0
    # Going down each column frees the spins of the column before soonest.
    order = sorted(range(pinned, graph.vertex_count), key=lambda s: (s // shape.width, -s))
    starts = [spins for spins in product(range(q), repeat=pinned) if _is_first_of_kind(spins)]
    batch = max(1, _BATCH_ENTRIES // q**shape.width)
    total = 0
    for first in range(0, len(starts), batch):
        some = starts[first : first + batch]
        sums = _sum_free_spins(graph, order, np.array(some), q, v)
        total += sum(perm(q, len(set(s))) * int(z) for s, z in zip(some, sums, strict=True))
    return total % SPIN_MODULUS


def _sum_free_spins(graph, order, starts, q, v):
    """Add one site at a time. `weights` has an axis for each live spin, and a last for `starts`."""
    pinned = starts.shape[1]
    time = {site: t for t, site in enumerate([*range(pinned), *order])}
    earlier = defaultdict(list)
    for edge in graph.edges:
        old, new = sorted(edge, key=time.get)
        earlier[new].append(old)
    bonds_to_come = Counter(old for olds in earlier.values() for old in olds)
    bond_weight = np.array([1, (1 + v) % SPIN_MODULUS], dtype=np.uint64)
    weights, live = np.ones(len(starts), dtype=np.uint64), []

    def spin(site):
        if site < pinned:
            return starts[:, site]
        return np.arange(q).reshape([q if other == site else 1 for other in live] + [1])

    for site in time:
        neighbours = earlier[site]
        bonds_to_come.subtract(neighbours)
        ending = [s for s in live if not bonds_to_come[s] and neighbours.count(s) == 1]
        if ending:  # sum over the old spin across its last bond; the new one takes its axis
            axis = live.index(ending[0])
            weights = weights.sum(axis, keepdims=True) + np.uint64(v % SPIN_MODULUS) * weights
            live[axis] = site
            neighbours.remove(ending[0])
        elif site >= pinned:
            weights, live = np.stack([weights] * q), [site, *live]
        for other in neighbours:
            weights *= bond_weight[(spin(site) == spin(other)).astype(int)]
        for done in [s for s in live if not bonds_to_come[s]]:
            weights = weights.sum(live.index(done))
            live.remove(done)
    return weights


def proper_colourings(shape, q):
    """P(q) exactly, as a product of 0-1 matrices between proper colourings of columns."""
    bonds = defaultdict(list)
    for edge in shape.graph().edges:
        (x1, y1), (x2, y2) = (divmod(site, shape.width) for site in sorted(edge))
        bonds[x1, x2].append((y1, y2))

    def column(x):
        everything = product(range(q), repeat=shape.width)
        return [s for s in everything if all(s[a] != s[b] for a, b in bonds[x, x])]

    def allowed(left, right, pairs):
        left, right = np.array(left), np.array(right)
        matrix = np.ones((len(left), len(right)), dtype=int)
        for a, b in pairs:
            matrix &= left[:, None, a] != right[None, :, b]
        return matrix

    columns = [column(x) for x in range(shape.length)]
    if not all(columns):
        return 0
    starts = columns[0] = [spins for spins in columns[0] if _is_first_of_kind(spins)]
    paths = fmpz_mat(np.diag([perm(q, len(set(spins))) for spins in starts]).tolist())
    for x in range(1, shape.length):
        paths *= fmpz_mat(allowed(columns[x - 1], columns[x], bonds.pop((x - 1, x), [])).tolist())
    seam = bonds[0, shape.length - 1] if shape.length > 1 else []
    closing = np.argwhere(allowed(starts, columns[-1], seam)).tolist()
    return int(sum(paths[start, end] for start, end in closing))


def _is_first_of_kind(spins):
    """Whether colours first appear in the order 0, 1, 2, ...; renaming them gives the rest."""
    colours = list(dict.fromkeys(spins))
    return colours == list(range(len(colours)))
