"""No kernel is handed an index outside its arrays."""

import numpy as np
import pytest

import pottstm as pt
from pottstm.geometry.route import strip_route
from pottstm.transfer.clusters import basis
from pottstm.transfer.program import NONE, ONE, Program
from pottstm.transfer.symmetry import Symmetry

SOUND = [2, 1, NONE, ONE, 0, 2, 1, 2, 1, 0, 1, ONE, 2]


def test_a_sound_program_cannot_be_changed():
    program = Program(np.array(SOUND, np.int32), length=3, multipliers=2)
    with pytest.raises(ValueError, match="read-only"):
        program.code[4] = 7


@pytest.mark.parametrize(
    ("place", "value"),
    [
        (0, 9),
        (0, -1),
        (1, -1),
        (2, -2),
        (2, 2),
        (3, NONE),
        (3, 2),
        (4, 3),
        (5, -1),
        (8, 2),
        (12, 3),
    ],
)
def test_a_stray_index_is_refused(place, value):
    code = np.array(SOUND, np.int32)
    code[place] = value
    with pytest.raises(pt.ComputationError, match="outside"):
        Program(code, length=3, multipliers=2)


def test_a_symmetry_that_leaves_the_basis_is_refused():
    route = strip_route(pt.Strip("square", 3))
    with pytest.raises(pt.ComputationError, match="out of the basis"):
        Symmetry(route, 0, basis(3, 0, True, [(0, 1)])).permutation(route.symmetries[1])
