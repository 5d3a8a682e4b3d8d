"""Pictures of the chromatic loci of the first widths."""

import io
import sys

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

import pottstm as pt

from .ledger import agree, family, require
from .terms import gap, spectrum_terms

WIDTHS = {
    "square": {"torus": (2, 3, 4), "cyclic": (2, 3, 4), "free": (3, 4, 5)},
    "triangular": {"torus": (2, 3, 4), "cyclic": (2, 3, 4), "free": (3, 4, 5)},
    "honeycomb": {"torus": (2, 4), "cyclic": (3, 4), "free": (3, 4)},
}
QUICK_WIDTHS = {"square": {"torus": (2,)}}
LENGTH, RESOLUTION, POINTS_CHECKED = 24, 160, 24


def pictures(ledger, folder):
    (folder / "atlas").mkdir(parents=True, exist_ok=True)
    links = []
    for lattice, widths in (QUICK_WIDTHS if ledger.quick else WIDTHS).items():
        name = f"atlas/{lattice}.png"
        kept = ledger.cache and not ledger.quick and ledger.cache / f"{lattice}.png"
        picture = kept.read_bytes() if kept and kept.exists() else _picture(lattice, widths)
        for path in filter(None, (kept, folder / name)):
            path.write_bytes(picture)
        links.append(f"![Chromatic loci of {lattice} strips]({name})")
    return "\n\n".join(links)


def _picture(lattice, widths):
    columns = max(map(len, widths.values()))
    figure = Figure(figsize=(3.3 * columns, 3.3 * len(widths)), layout="constrained")
    rows = figure.subplots(len(widths), columns, squeeze=False, sharex=True, sharey=True)
    windows = []
    for row, boundary in zip(rows, widths, strict=True):
        for ax, width in zip(row, widths[boundary], strict=True):
            strip = family(lattice, width, boundary)
            locus = _checked_locus(strip)
            pt.plot.locus(locus, ax, zeros=pt.zeros(strip.with_length(LENGTH), v=-1, threads=1))
            ax.set_title(f"{lattice} {boundary}, width {width}", fontsize="medium")
            ax.label_outer()
            windows.append(locus.window)
    low, high = np.min(windows, axis=0), np.max(windows, axis=0)
    rows[0, 0].set(xlim=(low[0], high[1]), ylim=(low[2], high[3]))
    full, small = io.BytesIO(), io.BytesIO()
    figure.savefig(full, format="png", dpi=120, bbox_inches="tight")
    image = Image.open(full).convert("RGB").quantize(64, Image.Quantize.MAXCOVERAGE)
    image.save(small, format="png", optimize=True)
    return small.getvalue()


def _checked_locus(strip):
    locus = pt.locus(strip, v=-1, resolution=RESOLUTION)
    require(locus.is_complete, "the window misses part of the locus of", strip)
    agree(locus.q_c or 0, pt.q_c(strip) or 0, f"q_c of {strip}", 1e-9)
    points = np.concatenate(locus.curves)
    points = points[abs(points.imag) > 0.01]  # at a whole q, terms vanish or merge
    for q in points[:: max(1, len(points) // POINTS_CHECKED)]:
        require(gap(spectrum_terms(strip, q)) < 1e-6, "no tie on the locus of", strip, "at", q)
    zeros = np.array(list(map(complex, pt.zeros(strip.with_length(5 * LENGTH), v=-1, digits=6))))
    for q in locus.isolated:
        agree(abs(zeros - q).min(), 0, f"the zero of {strip} nearest to {q}", 1e-4)
    print(f"          isolated points of {strip}:", *locus.isolated, file=sys.stderr)
    return locus
