"""One word has one meaning, and only a method's own file knows it by name."""

import ast
from collections import Counter
from pathlib import Path

from pottstm.exact.polynomials.methods import METHODS

SOURCE = Path(__file__).parents[1] / "src" / "pottstm"
TREES = {path: ast.parse(path.read_text(encoding="utf-8")) for path in SOURCE.rglob("*.py")}


def type_names(tree):
    for node in tree.body:
        if isinstance(node, ast.ClassDef):
            yield node.name.lstrip("_")
        elif isinstance(node, ast.Assign) and "TypeVar" not in ast.unparse(node.value):
            yield from (name.id for name in node.targets if isinstance(name, ast.Name))


def test_no_two_types_share_a_name():
    names = Counter(name for tree in TREES.values() for name in type_names(tree))
    counts = {name: n for name, n in names.items() if name[0].isupper() and not name.isupper()}
    assert counts["Level"] == counts["Residues"] == 1
    assert [name for name, count in counts.items() if count > 1] == []


def test_nothing_branches_on_the_name_of_a_method():
    compared = {
        part.value
        for tree in TREES.values()
        for node in ast.walk(tree)
        if isinstance(node, ast.Compare)
        for part in ast.walk(node)
        if isinstance(part, ast.Constant)
    }
    assert "torus" in compared
    assert not compared & {method.name for method in METHODS}
