from matplotlib.patches import Arc, Circle

import pottstm as pt
from pottstm.plot.states import plot_states


def test_width_2_is_drawn_as_in_the_papers_second_figure():
    ax = plot_states(pt.basis(pt.Strip("square", 2), level=2))
    circles = [patch for patch in ax.patches if isinstance(patch, Circle)]
    assert [c.center[1] for c in circles if c.get_facecolor() == (1, 1, 1, 1)] == [1, 2, 1, 2]
    assert len(circles) == 8
    arcs = [patch for patch in ax.patches if isinstance(patch, Arc)]
    ends = [(arc.center[1] - arc.height / 2, arc.center[1] + arc.height / 2) for arc in arcs]
    assert ends == [(1, 4), (1, 3), (2, 4)]
    assert [list(line.get_ydata()) for line in ax.lines] == [[2, 3]]
