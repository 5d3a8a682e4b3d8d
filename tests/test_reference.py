"""The reference lists the whole public interface, and every part of that explains itself."""

import doctest
import inspect
import re
from pathlib import Path

import pytest

import pottstm as pt
from pottstm.cli.app import COMMANDS, build_program

DOCS = Path(__file__).parent.parent / "docs"
REFERENCE = (DOCS / "reference.md").read_text(encoding="utf-8")
ROWS = [line.strip("| ").split(" | ") for line in REFERENCE.splitlines() if line.startswith("| ")]
PUBLIC = {
    f"{prefix}.{name}": getattr(module, name)
    for prefix, module in {"pt": pt, "pt.plot": pt.plot, "pt.formulas": pt.formulas}.items()
    for name in module.__all__
}
NAMESPACE = {name.rpartition(".")[2]: thing for name, thing in PUBLIC.items()}


def flags(text):
    return set(re.findall(r"`(--[\w-]+)", text))


def test_the_reference_has_every_public_name_and_no_other():
    listed = set(re.findall(r"`(pt(?:\.\w+)+)", REFERENCE))
    assert listed | {"pt.plot", "pt.formulas"} == set(PUBLIC)


@pytest.mark.parametrize("name", [name for name in PUBLIC if inspect.isfunction(PUBLIC[name])])
def test_the_reference_has_the_parameters_of(name):
    (shown,) = re.findall(rf"`{re.escape(name)}\((.*?)\)`", REFERENCE)
    parameters = [name for name in inspect.signature(PUBLIC[name]).parameters if name != "options"]
    assert re.findall(r"(?:^|, )\**(\w+)", shown) == parameters


@pytest.mark.parametrize("name", COMMANDS)
def test_the_reference_has_the_options_of(name):
    (options,) = [row[2] for row in ROWS if len(row) == 4 and row[0].startswith(f"`{name} ")]
    shared = " ".join(row[1] for row in ROWS if row[0] in options.split(", ") and row[0][0] == "*")
    parameters = build_program([name]).commands[name].params
    taken = {flag for p in parameters for flag in p.opts + p.secondary_opts if flag[:2] == "--"}
    assert flags(options + shared) == taken
    assert taken <= flags(REFERENCE.partition("### Shared options")[2])


def test_every_public_name_and_method_has_a_docstring():
    documented = dict(PUBLIC)
    for name, thing in PUBLIC.items():
        for member, value in inspect.getmembers(thing) if inspect.isclass(thing) else []:
            is_code = inspect.isroutine(value) or isinstance(value, property)
            if is_code and not member.startswith("_") and member in vars(thing):
                documented[f"{name}.{member}"] = value
    assert [name for name, thing in documented.items() if not thing.__doc__] == []


def test_every_public_function_and_class_has_an_example():
    assert [name for name, thing in PUBLIC.items() if ">>>" not in thing.__doc__] == []


@pytest.mark.parametrize("name", [name for name in PUBLIC if inspect.isclass(PUBLIC[name])])
def test_the_examples_in_the_class(name):
    """Pytest passes these over, since a public class does not name the module that holds it."""
    runner = doctest.DocTestRunner(verbose=False)
    for test in doctest.DocTestFinder().find(PUBLIC[name], module=False, globs=dict(NAMESPACE)):
        runner.run(test)
    assert runner.tries and not runner.failures


@pytest.mark.parametrize("page", sorted(DOCS.glob("*.md")), ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", prose):
        target = DOCS / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
            assert anchor in slugs, f"{file}#{anchor}"
