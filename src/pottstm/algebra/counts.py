"""The numbers of states."""

from math import comb


def state_count(width: int, level: int, periodic: bool) -> int:
    """n_Z(W,d): the states of a level with the colours in one order."""
    if level > width:
        return 0
    ring = comb(2 * width, width - level)
    if level == 0 or not periodic:
        return ring * (2 * level + 1) // (width + level + 1)
    return comb(2 * width, width) // 2 if level == 1 else ring
