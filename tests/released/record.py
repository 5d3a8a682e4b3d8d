"""Record what an installed release of pottstm does: python record.py FOLDER

Run it with the release itself, once, and keep the folder as tests/data/released/VERSION.
"""

import contextlib
import inspect
import io
import json
import os
import pickle
import shlex
import sys
import tempfile
from hashlib import sha256
from pathlib import Path

import networkx

import pottstm as pt
from pottstm.cli import run
from pottstm.cli.app import COMMANDS, build_program

HOUSE = "0 1\n1 2\n2 3\n3 0\n2 4\n3 4\n"
WEIGHTED_HOUSE = "0 1 0.9\n1 2 1/3\n2 3 a\n3 0 0.5\n2 4 a\n3 4 1\n"

#: The classes that users build themselves.
BUILT = ("Strip", "Lattice", "Polynomial")
#: Their text never changes. Each is also recorded as JSON, unless it names a format.
EXACT = [
    "partition square 3x3",
    "partition triangular 2x4 --boundary klein --shift 1 --q 3",
    "partition honeycomb 4x4 --v -1/2 --method blocks",
    "partition kagome 2x2 --boundary mobius --q 0.5 --v 2 --digits 12",
    "partition square 3x4 --q 2 --density-of-states --threads 1",
    "partition square 3x3 --v 0",
    "partition square 2x2 --boundary free --format latex",
    "partition square 2x2 --format maple",
    "tutte square-octagon 1x3 --boundary cyclic --method sweep",
    "tutte square 4x4 --x 1 --y 1 --method halves",
    "tutte square 3x5 --boundary cylinder --x 1 --force",
    "tutte --graph house.txt --graph-format edgelist --no-header --extra-columns ignore",
    "tutte square 2x3 --y -2/3 --format csv",
    "chromatic triangular 3x6",
    "chromatic square 8x3 --boundary klein --q 3",
    "chromatic square 3x3 --format sage",
    "chromatic --graph house.txt --format mathematica",
    "flow honeycomb 4x4",
    "flow square 3x3 --q 7/2",
    "partition square 2x3 -f json -o Z.json --checkpoint run.checkpoint",
    "show Z.json --q 3",
    "show Z.json --q 2 --density-of-states",
    "show Z.json --q 2 --v 1/3 --digits 5",
    "check Z.json",
    "zeros Z.json --q 2 --digits 8",
    "zeros square 3x4 --polynomial chromatic",
    "zeros --graph house.txt --polynomial tutte --y 2 --format csv",
    "closed-form square 2",
    "closed-form triangular 2 --boundary klein --polynomial tutte",
    "closed-form square 3 --boundary free --polynomial chromatic --recurrence",
    "closed-form honeycomb 2 --boundary cylinder --polynomial flow --generating-function",
    "closed-form square 2 --boundary mobius --format mathematica",
    "matrix square 3 --level 1",
    "matrix square 3 --level 3 --twist 1 --polynomial tutte",
    "matrix honeycomb 4 --level 2 --twist 1 --v -1",
    "matrix triangular 3 --level 2 --v -q --boundary cyclic",
    "matrix triangular 2 --polynomial flow --level 1",
    "matrix kagome 2 --boundary cylinder --part E --v 0",
    "matrix square 3 --part J1,2 --v -1 --full-basis",
    "matrix square 3 --boundary klein --level 2 --part S --format csv",
    "basis square 3 --level 2",
    "basis honeycomb 4 --level 1 --one-order --reduced",
    "counts triangular 5 --boundary cyclic",
    "weights 4",
    "formulas square 3 --polynomial tutte",
    "partition square 2x3 --field",
    "partition triangular 3x3 --q 2 --field --density-of-states --method spins",
    "partition square 3x4 --q 2 --w 3/2 --v2 -1",
    "partition kagome 2x2 --anisotropic --q 3",
    "partition square 6x6 --q 2 --method kaufman",
    "partition --graph weighted.txt --weights --method symbolic",
    "tutte square 6x8 --x 1 --y 1 --method determinant",
    "tutte dual-3.12.12 1x2 --boundary cyclic",
    "chromatic --graph house.txt --method dense --simple --quiet",
    "reliability square 2x3 --boundary free",
    "reliability square 3x3 --p 0.9 --terminals 0:0,2:2 --digits 10",
    "reliability --graph weighted.txt --weights --terminals 0,4",
    "zeros square 3x3 --q 2 --v 1 --field --digits 8",
    "matrix square 2 --level 1 --anisotropic",
    "lattices",
    "lattices 4.6.12",
]
#: Their numbers are rounded, so only the leading digits stay.
ROUNDED = [
    "spectrum square 3 --q 2.5 --v 1.5 --top 4",
    "spectrum triangular 3 --boundary cylinder --q 2.5+0.5i --v -1 --top all",
    "spectrum square 4 --q 3 --v 1 --level 2 --twist 1 --momentum 1 --top 2",
    "thermo square 4 --q 3 --v 1.7",
    "thermo triangular 3x50 --boundary klein --q 2.5 --K 0.4",
    "thermo square 3 --q 2 --temperature 1:2:3 --no-correlation-length",
    "thermo honeycomb 4 --q 2 --v -1 --limit length-first",
    "locus honeycomb 4 --v -1 --q-c",
    "spectrum square 3 --q 3 --v 1 --v2 0.5 --top 3",
    "thermo square 3 --q 3 --K 0.8 --h 0.1",
    "thermo triangular 3x12 --boundary cylinder --q 2 --K 0.5 --J 1,0.5,-0.25",
    "critical triangular 3 --q 1 --digits 12",
]
#: They depend on a fitted model or a search, so only their fields stay.
SHAPED = [
    "partition square 7x7 --estimate",
    "partition square 50x50 --estimate",
    "locus square 2 --v -1 --resolution 16 --window -1:3,-2:2",
    "critical kagome 4 --q 1 --digits 12",
    "critical kagome 10 --q 1 --estimate",
]
#: Runs that are stopped half way: the function, the graph and the fixed values.
CHECKPOINTS = {
    "ising": ("partition_function", ("square", 6, 6), {"q": 2}),
    "trees": ("tutte_polynomial", ("square", 6, 8), {"x": 1, "y": 1}),
    "colourings": ("chromatic_polynomial", ("triangular", 6, 6, "klein"), {"q": 4}),
    "chromatic": ("chromatic_polynomial", ("honeycomb", 4, 60), {}),
    "flow": ("flow_polynomial", ("square", 5, 5, "torus", 1), {}),
    "across": ("tutte_polynomial", ("kagome", 9, 3, "cylinder"), {"x": "1/2"}),
    "bounded": ("partition_function", ("square", 4, 20, "mobius"), {"v": "-2/3"}),
    "graph": ("tutte_polynomial", "petersen and K6", {}),
    "long": ("chromatic_polynomial", ("square", 6, 30), {}),
    "value": ("partition_function", ("square", 6, 400), {"q": 5, "v": 1}),
    "slanted": ("partition_function", ("square", 7, 7, "free"), {}),
    "spins": ("partition_function", ("triangular", 6, 6), {"q": 2, "field": True}),
    "couplings": ("partition_function", ("square", 4, 6, "klein"), {"v2": 3}),
    "network": ("reliability_polynomial", "dodecahedron", {"terminals": [0, 15]}),
}


def graph_named(name):
    if name == "dodecahedron":
        return networkx.dodecahedral_graph()
    if name == "petersen and K6":
        return networkx.disjoint_union(networkx.petersen_graph(), networkx.complete_graph(6))
    return pt.Strip(*name)


def outputs_of(lines):
    """The status and standard output of each command, run in order in one new folder."""
    outputs = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("house.txt").write_text(HOUSE)
        Path("weighted.txt").write_text(WEIGHTED_HOUSE)
        for line in lines:
            with contextlib.redirect_stdout(io.StringIO()) as output:
                status = run(shlex.split(line))
            outputs[line] = [status, output.getvalue()]
    return outputs


def with_json(lines):
    names_format = {line: "--format" in line or " -f " in line for line in lines}
    return [line + more for line in lines for more in ["", " -f json"][: 2 - names_format[line]]]


def parameters_of(function):
    parameters = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, repr(p.default)] for p in parameters]


def interface():
    """Public names with their parameters and members, and the flags of each command."""
    names = {}
    for prefix, module in {"": pt, "plot.": pt.plot, "formulas.": pt.formulas}.items():
        names |= {prefix + name: getattr(module, name) for name in module.__all__}
    for name, thing in list(names.items()):
        if inspect.isclass(thing) and not issubclass(thing, Exception):
            members = {*dir(thing), *getattr(thing, "__dataclass_fields__", ())}
            names |= {f"{name}.{m}": getattr(thing, m, None) for m in members if m[0] != "_"}
    signatures = {
        name: parameters_of(thing) if inspect.isfunction(thing) or name in BUILT else None
        for name, thing in sorted(names.items())
    }
    flags = {
        name: sorted(
            flag for p in command.params for flag in p.opts + p.secondary_opts if "-" in flag
        )
        for name, command in build_program(COMMANDS).commands.items()
    }
    return {"names": signatures, "flags": flags}


def results():
    """One or more objects of every type that a public function returns."""
    lieb = pt.Lattice(
        "Lieb",
        [(0, 0), (0.5, 0), (0, 0.5)],
        [(0, 1, (0, 0)), (1, 0, (1, 0)), (0, 2, (0, 0)), (2, 0, (0, 1))],
    )
    strip, family = pt.Strip("square", 3, 3, "klein", 1), pt.Strip("square", 2)
    form, scan = pt.closed_form(family), pt.thermodynamics(family, q=2, K=[0.5, 1])
    zeros, spectrum = pt.zeros(strip, v=-1), pt.spectrum(family, q=3, v=1)
    locus, check = pt.locus(family, v=-1, resolution=16), pt.check(pt.flow_polynomial(strip))
    curve = pt.critical_point("kagome", q=[1, 2], width=3, digits=12)
    return {
        "lattice": lieb,
        "strip": strip,
        "custom_strip": pt.Strip(lieb, 2, 2),
        "polynomial": pt.partition_function(strip, v="1/2"),
        "estimate": pt.estimate("tutte", strip),
        "out_of_reach": pt.estimate("tutte", pt.Strip("square", 50, 50)),
        "check": check,
        "finding": check.findings[0],
        "basis": pt.basis(pt.Strip("square", 3), 2),
        "state": pt.basis(pt.Strip("square", 3), 2)[7],
        "matrix": pt.transfer_matrix(pt.Strip("square", 3), 3, twist=1),
        "product": pt.formulas.determinant(family),
        "closed_form": form,
        "open_closed_form": pt.closed_form(pt.Strip(lieb, 2, boundary="free"), "tutte"),
        "term": form.terms[0],
        "zeros": zeros,
        "zero": zeros[-1],
        "spectrum": spectrum,
        "eigenvalue": spectrum[1],
        "thermodynamics": scan[0],
        "scan": scan,
        "locus": locus,
        "region": locus.regions[0],
        "dual_lattice": lieb.dual(),
        "with_field": pt.partition_function(strip, q=2, field=True, v2=3),
        "reliability": pt.reliability_polynomial(strip, terminals=[(0, 0), (2, 2)]),
        "anisotropic_matrix": pt.transfer_matrix(family, 1, anisotropic=True),
        "thermodynamics_in_a_field": pt.thermodynamics(family, q=3, K=0.5, h=0.25, J=[1, 2]),
        "critical_curve": curve,
        "critical_point": curve[0],
        "cylinder_point": curve[0].estimates[0],
    }


def saved_text(result):
    """The JSON that `save` writes, or None if it does not take this result."""
    with tempfile.TemporaryDirectory() as folder, contextlib.suppress(pt.InputError):
        pt.save(result, path := Path(folder, "result.json"))
        return path.read_text()
    return None


def stopped_half_way(function, graph, fixed, path):
    def progress(done):
        if done >= 0.5:
            raise KeyboardInterrupt

    compute = getattr(pt, function)
    with contextlib.suppress(KeyboardInterrupt):
        compute(graph_named(graph), checkpoint=path, progress=progress, threads=1, **fixed)
    return str(compute(graph_named(graph), **fixed))


def record(folder):
    def write(name, value):
        (folder / name).write_text(json.dumps(value, indent=1, ensure_ascii=False) + "\n")

    groups = {"exact": EXACT, "rounded": ROUNDED, "shaped": SHAPED}
    write("commands.json", {name: outputs_of(with_json(group)) for name, group in groups.items()})
    write("interface.json", interface())
    shown = {}
    for name, result in results().items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(result))
        shown[name] = {"str": str(result), "json": saved_text(result)}
    write("pickles.json", shown)
    write(
        "checkpoints.json",
        {
            name: [*case, digest(stopped_half_way(*case, folder / f"{name}.checkpoint"))]
            for name, case in CHECKPOINTS.items()
        },
    )


def digest(text):
    return sha256(text.encode()).hexdigest()


if __name__ == "__main__":
    os.makedirs(sys.argv[1])
    record(Path(sys.argv[1]).resolve())
