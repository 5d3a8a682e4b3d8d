"""Every example in the README, the manual and examples/ runs, and prints what it shows.

The blocks of a page run in order, and share one folder and one Python namespace. In output,
`...` stands for any text. `$ cat FILE` checks a file that an earlier example names; otherwise
it introduces the file, which is then written for the examples that follow.
"""

import doctest
import os
import re
import shlex
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
BLOCK = re.compile(r"^( *)```(pycon|console)\n(.*?)^\1```", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
PAGES = [
    page
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if BLOCK.search(page.read_text(encoding="utf-8"))
]


def run_python(*arguments):
    return subprocess.run(
        [sys.executable, *arguments],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        env=os.environ | {"COLUMNS": "100", "PYTHONUTF8": "1", "PYTHONUNBUFFERED": "1"},
    )


def matches(shown, printed):
    shown, printed = ("\n".join(map(str.rstrip, s.strip().splitlines())) for s in (shown, printed))
    return doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS)


def check_session(session, place, earlier):
    assert session.startswith("$ "), f"{place}: a console block starts with '$ '"
    for command, shown in COMMAND.findall(session):
        program, *arguments = shlex.split(command.replace("\\\n", " "), comments=True)
        if program == "cat":
            (path,) = map(Path, arguments)
            if not path.exists() and not any(path.name in example for example in earlier):
                path.write_text(shown, encoding="utf-8")
            printed = path.read_text(encoding="utf-8")
        else:
            assert program == "pottstm", f"{place}: only pottstm and cat run; use a sh block"
            result = run_python("-m", "pottstm", *arguments)
            printed = result.stdout
            shows_a_refusal = result.returncode == 2 and shown.startswith("pottstm: ")
            assert result.returncode == 0 or shows_a_refusal, f"{place}: {command}\n{printed}"
        assert matches(shown, printed), f"{place}: $ {command}\nshows\n{shown}prints\n{printed}"
        earlier.append(command)


def check_page(text, name):
    namespace, earlier = {"__name__": "__main__"}, []
    for block in BLOCK.finditer(text):
        source, line = textwrap.dedent(block[3]), text.count("\n", 0, block.start()) + 1
        if block[2] == "console":
            check_session(source, f"{name}:{line}", earlier)
            continue
        test = doctest.DocTestParser().get_doctest(source, namespace, name, name, line)
        assert test.examples, f"{name}:{line}: a pycon block has '>>> ' prompts"
        report = []
        runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
        assert not runner.run(test, out=report.append, clear_globs=False).failed, "".join(report)
        namespace = test.globs
        earlier.append(source)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "page",
    [pytest.param(page, marks=[pytest.mark.slow] * (page.parent != ROOT)) for page in PAGES],
    ids=lambda page: page.name,
)
def test_page(page):
    check_page(page.read_text(encoding="utf-8"), page.name)


@pytest.mark.parametrize(
    "text",
    ["```pycon\n>>> 1 + 1\n3\n```", "```console\n$ pottstm chromatic square 3x3 --q 3\n13\n```"],
)
def test_a_wrong_example_is_caught(text):
    with pytest.raises(AssertionError, match=r"Expected|shows"):
        check_page(text, "wrong.md")


@pytest.mark.slow
@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_script(script):
    result = run_python(script, *(["--quick"] if script.name == "atlas.py" else []))
    assert result.returncode == 0, result.stdout
