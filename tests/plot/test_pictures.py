"""Pictures show the right points and bonds, and are saved whole or not at all."""

import sys
from collections import Counter
from xml.etree import ElementTree

import pytest
from matplotlib import rc_context

import pottstm as pt
from pottstm.geometry.strip import BOUNDARIES, graph_of, positions_of
from pottstm.plot.figure import new_figure, picture_bytes
from pottstm.plot.strip import drawn_bonds
from pottstm.plot.thermodynamics import overview

LATTICES = ["square", "triangular", "honeycomb", "kagome", "square-octagon", "4.6.12", "cairo"]
q = pt.Polynomial.variable("q")


@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize("lattice", LATTICES)
def test_the_drawn_bonds_are_the_edges_of_the_strip(lattice, boundary):
    shift = int(boundary in ("torus", "klein"))
    sizes = [(4, 6), (2, 2)] + [(3, 5), (1, 1)] * (lattice != "honeycomb" or boundary == "free")
    for width, length in sizes:
        strip = pt.Strip(lattice, width, length, boundary, shift)
        places = positions_of(strip)
        edges = Counter(frozenset((places[a], places[b])) for a, b in graph_of(strip).edges)
        assert Counter(frozenset((b.start, b.target)) for b in drawn_bonds(strip)) == edges
        if width == 2:
            lines = pt.plot.strip(strip).collections
            assert sum(len(line.get_segments()) for line in lines) == strip.edge_count


def test_the_seam_of_a_klein_bottle_is_numbered_upside_down():
    ax = pt.plot.strip(pt.Strip("square", 3, 5, boundary="klein"))
    numbers = {text.xy: text.get_text() for text in ax.texts}
    assert [numbers[0, y] for y in range(3)] == ["0", "1", "2"]
    assert [numbers[5, y] for y in range(3)] == ["2", "1", "0"]


def test_zeros_are_drawn_into_the_callers_axes():
    ax = new_figure().add_subplot(title="mine")
    assert pt.plot.zeros(pt.zeros((q**2 + 4) * (q - 3) ** 2), ax, c="red", ms=7) is ax
    dots, rings = ax.lines
    assert dots.get_xydata().tolist() == [[0, -2], [0, 2], [3, 0]]
    assert rings.get_xydata().tolist() == [[3, 0]]
    assert (ax.get_title(), dots.get_color(), dots.get_markersize()) == ("mine", "red", 7)


@pytest.mark.parametrize(
    ("name", "start"), [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF"), ("a.svg", b"<?xml")]
)
def test_the_suffix_picks_the_format(tmp_path, name, start):
    pt.plot.save(pt.plot.zeros(pt.zeros(q**3 - 1)), tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)
    assert b"/Type3" not in (tmp_path / name).read_bytes()


def drawn_texts(picture):
    """The characters of each text that is shown. They are sorted, as SVG groups them by font."""
    with rc_context({"svg.fonttype": "none"}):
        texts = ElementTree.fromstring(picture_bytes(picture, "svg")).iterfind(".//{*}text")
    return [sorted("".join("".join(text.itertext()).split())) for text in texts]


@pytest.mark.parametrize("name", [r"$\nonsense{$<b>", "$", "a\\$b$\\", "x^2_%"])
def test_names_are_not_read_as_mathtext(name):
    strip = pt.Strip(pt.Lattice(name, [(0, 0)], [(0, 0, (1, 0))]), 1, 3)
    ax = pt.plot.strip(strip)
    assert ax._repr_png_().startswith(b"\x89PNG")
    assert sorted(f"{name}1×3torus") in drawn_texts(ax)
    assert sorted(f"{name}1×3torus,q=2") in drawn_texts(pt.plot.zeros(pt.zeros(strip, q=2)))


def test_panels_have_letters():
    figure = overview(pt.thermodynamics(pt.Strip("square", 2), q=2, K=[0.5, 1]))
    assert [ax.get_title("left") for ax in figure.axes][:4] == ["(a)", "(b)", "(c)", "(d)"]
    assert figure.get_suptitle() == "square torus of width 2, $q$ = 2, $q$-first limit"


def test_a_failed_drawing_spares_the_old_file(tmp_path):
    (tmp_path / "old.png").write_text("old")
    ax = pt.plot.zeros(pt.zeros(q - 1))
    ax.set_xlabel(r"$\nonsense$")
    with pytest.raises(ValueError, match="nonsense"):
        pt.plot.save(ax, tmp_path / "old.png")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_no_window_is_involved(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    assert pt.plot.zeros(pt.zeros(q - 1)).figure.canvas.manager is None


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: pt.plot.strip(pt.Strip("square", 3)), "length"),
        (lambda: pt.plot.strip(pt.Strip("square", 3, 10**9)), "shorter"),
        (lambda: pt.plot.strip("square"), "expected a Strip"),
        (lambda: pt.plot.zeros(q), "result of pt.zeros"),
        (lambda: pt.plot.zeros(pt.zeros(q - 10**400)), "cannot be drawn"),
        (lambda: pt.plot.zeros(pt.zeros(q), ax="left"), "Axes"),
        (lambda: pt.plot.save(new_figure(), "picture.jpg"), ".png, .pdf or .svg"),
    ],
)
def test_bad_input_is_explained(draw, message):
    with pytest.raises(pt.PottsError, match=message):
        draw()


def test_a_title_keeps_only_what_holds_for_every_result_drawn():
    short, long = (pt.zeros(pt.Strip("square", 2, length, "klein"), q=2) for length in (2, 3))
    ax = pt.plot.zeros(short)
    assert ax.get_title() == "square 2×2 Klein bottle, $q$ = 2"
    assert pt.plot.zeros(long, ax).get_title() == "$q$ = 2"
    ax.set_title("mine, $q$ = 2")
    assert pt.plot.zeros(short, ax).get_title() == "mine, $q$ = 2"


def test_yang_lee_zeros_have_their_circle():
    strip = pt.Strip("square", 2, 2)
    ax = pt.plot.zeros(pt.zeros(strip, q=2, v1=1, v2=2, field=True))
    assert ax.get_title() == "Yang–Lee zeros, square 2×2 torus, $q$ = 2, $v_{1}$ = 1, $v_{2}$ = 2"
    assert (ax.get_xlabel(), [circle.radius for circle in ax.patches]) == ("Re $w$", [1])
    ax = pt.plot.zeros(pt.zeros(strip, q=2, v1=1, w=2))
    assert ax.get_xlabel() == "Re $v_{2}$" and not ax.patches
