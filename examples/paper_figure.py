"""The last figure of Chang and Shrock's paper: the chromatic zeros of a honeycomb torus of 104
sites, over the curves on which they gather as it grows longer.

Usage: python paper_figure.py [PICTURE]
"""

import sys

import pottstm as pt

strip = pt.Strip("honeycomb", 4, 26)
locus = pt.locus(strip, v=-1)
path = sys.argv[1] if len(sys.argv) > 1 else "honeycomb-4.png"
pt.plot.save(pt.plot.locus(locus, zeros=pt.zeros(strip, v=-1)), path)
print(locus)
print(f"The picture is in {path}")
