"""Marginals and exact samples, from the way back down the tree."""

from typing import NamedTuple

import numpy as np
from flint import arb
from numpy.typing import NDArray

from pottstm._spins import Run
from pottstm.algebra.precision import precision
from pottstm.analysis.arrays import Reals
from pottstm.analysis.spins.inputs import Encoded
from pottstm.analysis.spins.plans import Colours
from pottstm.analysis.spins.sums import SpinSum
from pottstm.errors import InputError
from pottstm.runtime.progress import Progress, part_of

#: The work of each, in passes up the tree. Tables are computed again on the way back.
MARGINAL_PASSES, SAMPLE_PASSES = 4, 2
_ROUNDING = 2.0**-53


class Chances(NamedTuple):
    log_z: arb
    #: [vertex, colour]; [edge]; and [vertex], if there is an origin.
    sites: Reals
    bonds: Reals
    agreement: Reals | None
    #: A bound on the relative error of each of those.
    error: float


def chances_of(total: SpinSum, origin: int | None, progress: Progress, bits: int) -> Chances:
    plan, encoded = total.plan, total.encoded(bits, 1, goes_back=True)
    q, size, edges = plan.q, plan.graph.vertex_count, plan.graph.edge_count

    def work(run: Run, _: int) -> tuple[tuple[bytes, int], Reals]:
        shares = np.zeros(len(encoded.words))
        return run.marginals(encoded.words, shares), shares

    # The images of the origin lie in the cut or are given, so each case knows their colours.
    origins = [] if origin is None else np.unique(plan.symmetries[:, origin]).tolist()
    sums, totals, heaviest = np.zeros(2 * edges + (q + len(origins)) * size + 1), [], arb(0)
    results = total.each(work, total.cases, progress, MARGINAL_PASSES)
    for index, (own, shares) in zip(total.cases, results, strict=True):
        totals.append(own)
        with precision(128):
            weight = (encoded.series_in(*own)[0] * total.size_of(index)).mid()
            if weight > heaviest:
                sums, heaviest = sums * float(heaviest / weight), weight
            factor = float(weight / heaviest) if weight > 0 else 0.0
        alike = shares[1 + 2 * edges :].reshape(size, q)[:, plan.colours_of(index)[origins]]
        sums += factor * np.concatenate([shares[1:], alike.T.ravel(), [1]])
    log_z = _log_of(total, encoded, totals)
    bonds, sites, alike = np.split(sums[:-1] / sums[-1], [2 * edges, 2 * edges + q * size])
    sites, alike, images = sites.reshape(size, q), alike.reshape(-1, size), plan.symmetries
    sites = np.asarray(sum(sites[image] for image in images) / len(images))
    sites = sites[:, plan.renamings].mean(axis=1)
    bonds, agreement = bonds[1::2], None
    if len(images) > 1:  # edges with one key are alike, and so have one chance
        keys = plan.edge_keys(np.arange(size))
        order = np.argsort(keys)
        moved = (order[np.searchsorted(keys[order], plan.edge_keys(image))] for image in images)
        bonds = np.asarray(sum(bonds[places] for places in moved) / len(images))
    if origin is not None:
        rows = (alike[origins.index(image[origin])][image] for image in images)
        agreement = np.minimum(sum(rows) / len(images), 1)
    # A chance is a quotient of two sums. With a cut, so is the weight of each case.
    roundings = (2 + 2 * (len(totals) > 1)) * total.roundings(encoded)
    roundings += 2 * plan.tables.additions_back + 2
    averaging = 4 * len(totals) + len(images) + len(plan.renamings) + 2 * q * q + 4
    error = 1.001 * (roundings * float(encoded.unit) + averaging * _ROUNDING)
    return Chances(log_z, np.minimum(sites, 1), np.minimum(bonds, 1), agreement, error)


def _log_of(total: SpinSum, encoded: Encoded, totals: list[tuple[bytes, int]]) -> arb:
    (z,) = total.summed(encoded, totals).terms
    if z.is_zero():
        raise _no_state(total)
    with precision(128):
        return z.log() + encoded.log


def _no_state(total: SpinSum) -> InputError:
    condition = " that has the given colours" * bool(total.plan.given)
    return InputError(
        f"no state meets the conditions: at K = -inf, with q = {total.plan.q}, "
        f"every colouring{condition} is forbidden"
    )


def samples_of(total: SpinSum, count: int, seed: int, progress: Progress, bits: int) -> Colours:
    """[sample, vertex]. Each sample has its own four random words, so neither the threads nor the
    number of samples change it."""
    plan, encoded = total.plan, total.encoded(bits, 1, goes_back=True)
    keys, *others = np.random.PCG64(seed).random_raw(4 * count).reshape(count, 4).T
    for_case, for_symmetry, for_renaming = (
        (words >> np.uint64(11)) * _ROUNDING for words in others
    )
    drawn = np.zeros(count, int)
    if len(total.cases) != 1:
        drawn, progress = (
            _drawn_cases(total, encoded, for_case, progress),
            part_of(progress, 0.5, 1),
        )
    order = np.argsort(drawn, kind="stable")
    places, firsts = np.unique(drawn[order], return_index=True)
    members = dict(zip((total.cases[k] for k in places), np.split(order, firsts[1:]), strict=True))
    samples = np.empty((count, plan.graph.vertex_count), np.uint8)

    def work(run: Run, index: int) -> tuple[bytes, int]:
        colours = np.repeat(plan.colours_of(index)[:, None], len(members[index]), axis=1)
        found = run.samples(encoded.words, keys[members[index]], colours)
        samples[members[index]] = colours.T
        return found

    for found in total.each(work, list(members), progress, SAMPLE_PASSES):
        with precision(128):
            if encoded.series_in(*found)[0].is_zero():
                raise _no_state(total)
    if plan.cut:  # a case stands for its whole orbit
        for k, image in enumerate(plan.symmetries):
            rows = np.flatnonzero((for_symmetry * len(plan.symmetries)).astype(int) == k)
            samples[rows] = samples[rows][:, image]
        renamings = (for_renaming * len(plan.renamings)).astype(int)
        samples = plan.renamings[renamings[:, None], samples]
    return samples


def _drawn_cases(
    total: SpinSum, encoded: Encoded, marks: Reals, progress: Progress
) -> NDArray[np.int64]:
    """Places among the cases, from uniform numbers."""
    each = total.each(
        lambda run, _: run.total(encoded.words), total.cases, part_of(progress, 0, 0.5)
    )
    totals = list(each)
    (z,) = total.summed(encoded, totals).terms
    if z.is_zero():
        raise _no_state(total)
    with precision(128):
        pairs = zip(total.cases, totals, strict=True)
        shares = [
            float(encoded.series_in(*own)[0] * total.size_of(k) / z.mid()) for k, own in pairs
        ]
    sums = np.cumsum(shares)
    return np.minimum(np.searchsorted(sums, marks * sums[-1], "right"), sums.argmax())
