import json
import os
import stat
from fractions import Fraction

import pytest
import sympy
from sympy.parsing.mathematica import parse_mathematica

import pottstm as pt
from pottstm.formats.files import check_writable, write_file
from pottstm.results.polynomials import polynomial_text

REQUEST = {"polynomial": "partition", "fixed": {}}
Z = pt.Polynomial(("q", "v"), {(12, 0): 1, (1, 1): Fraction(-3, 2), (0, 0): 7}, REQUEST)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Z.txt", "q^12 - 3/2*q*v + 7\n"),
        ("Z.CSV", "q,v,coefficient\n12,0,1\n1,1,-3/2\n0,0,7\n"),
        ("Z.tex", "q^{12} - \\frac{3}{2} q v + 7\n"),
        ("Z.wl", "q^12 - 3/2*q*v + 7\n"),
        ("Z.mpl", "Z := q^12 - 3/2*q*v + 7:\n"),
        ("Z.sage", "R.<q, v> = QQ[]\nZ = (q^12 - 3/2*q*v + 7)\n"),
    ],
)
def test_the_suffix_picks_the_format(tmp_path, name, expected):
    pt.save(Z, tmp_path / name)
    assert (tmp_path / name).read_text() == expected


@pytest.mark.parametrize(
    ("format", "expected"),
    [("text", "1.23e+30"), ("latex", r"1.23 \times 10^{30}"), ("mathematica", "1.23*^30")],
)
def test_decimals(format, expected):
    assert polynomial_text(pt.Polynomial((), {(): 1234 * 10**27}), format, 3) == expected + "\n"


def test_mathematica_lines_end_in_an_operator():
    text = polynomial_text((pt.Polynomial.variable("q") - 2) ** 20, "mathematica")
    *unfinished, _ = text.splitlines()
    assert {line[-1] for line in unfinished} <= {"+", "-"}
    assert unfinished
    assert parse_mathematica(" ".join(text.split())) == ((sympy.Symbol("q") - 2) ** 20).expand()


def test_a_long_maple_sum_keeps_its_signs_in_groups():
    alternating = pt.Polynomial(["q"], {(n,): (-1) ** n * n for n in range(1102)})
    body = polynomial_text(alternating, "maple").removeprefix("result := ").removesuffix(":\n")
    assert body.count("(") == 2
    assert eval(" ".join(body.replace("^", "**").split()), {"q": 1}) == -551


@pytest.mark.parametrize("names", ["q", "qv"])
def test_a_long_sage_polynomial_is_python_that_lists_its_terms(names):
    class Rationals:
        def __call__(self, text):
            return Fraction(text)

        def __getitem__(self, variables):
            return lambda terms: (variables, terms)

    terms = {(n, 7)[: len(names)]: Fraction(-n, 3) for n in range(1, 5000)}
    assignment = polynomial_text(pt.Polynomial(list(names), terms), "sage").split("\n", 1)[1]
    scope = {"QQ": Rationals()}
    exec(assignment, scope)
    expected = terms if names == "qv" else {n: c for (n,), c in terms.items()}
    assert scope["result"] == (",".join(names), expected)


@pytest.mark.parametrize(
    "result", [Z, Z - Z, Z * 10**5000, 0, -(7**9000), Fraction(1, 3)], ids=range(6)
)
def test_round_trip(tmp_path, result):
    pt.save(result, tmp_path / "result")
    loaded = pt.load(tmp_path / "result")
    assert loaded == result
    assert type(loaded) is type(result)
    assert getattr(loaded, "request", None) == getattr(result, "request", None)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_files_resaved_on_windows(tmp_path, encoding):
    path = tmp_path / "Z.json"
    path.write_text(polynomial_text(Z, "json"), encoding, newline="\r\n")
    assert pt.load(path) == Z


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 4}, "upgrade"),
        ({"format_version": True}, "format_version"),
        ({"kind": "estimate"}, "not a polynomial"),
        ({"kind": "matrix"}, "is damaged"),
        ({"request": []}, "request"),
        ({"request": {"fixed": {"q": "3"}}}, "fixed"),
        ({"variables": "qv"}, "variables"),
        ({"variables": ["q", 1]}, "variable"),
        ({"terms": [[[1], "1"]]}, "term 1"),
        ({"terms": [[[1, True], "1"]]}, "term 1"),
        ({"terms": [[[1, 10**12], "1"]]}, "term 1"),
        ({"terms": [[[1, 1], 1e30]]}, "quoted integer"),
        ({"terms": [[[1, 1], "1.2e30"]]}, "quoted integer"),
        ({"terms": [[[1, 1], "1/0"]]}, "quoted integer"),
        ({"terms": [[[1, 1], "1"], [[1, 1], "2"]]}, "term 2 repeats"),
        ({"variables": [], "terms": [[[], "1"]], "value": "2"}, "disagree"),
    ],
)
def test_damaged_fields(tmp_path, change, message):
    path = tmp_path / "Z.json"
    path.write_text(json.dumps(json.loads(polynomial_text(Z, "json")) | change))
    with pytest.raises(pt.FileError, match=message):
        pt.load(path)


def test_damaged_text(tmp_path):
    whole = polynomial_text(Z, "json").strip().encode()
    others = [b"[" * 100_000, b"q^2", b'{"\xff"}', b"[" + b"1" * 5000 + b"]"]
    repeated = whole[:-1] + b', "terms": []}'
    for data in [*(whole[:cut] for cut in range(len(whole))), *others, repeated]:
        (tmp_path / "Z.json").write_bytes(data)
        with pytest.raises(pt.FileError, match=r"Z\.json"):
            pt.load(tmp_path / "Z.json")


@pytest.mark.parametrize(
    ("failure", "raised"),
    [(OSError(28, "No space"), pt.FileError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch, failure, raised):
    def fail(_):
        raise failure

    (tmp_path / "Z").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        pt.save(Z, tmp_path / "Z")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_links_and_permissions_are_kept(tmp_path):
    real, link, plain = tmp_path / "real", tmp_path / "link", tmp_path / "plain"
    link.symlink_to("real")
    write_file(link, "first")
    plain.touch()
    assert real.stat().st_mode == plain.stat().st_mode
    real.chmod(0o640)
    write_file(link, "second")
    assert (real.read_text(), stat.S_IMODE(real.stat().st_mode)) == ("second", 0o640)
    assert link.is_symlink()


@pytest.mark.parametrize("may_give_away", [True, False])
def test_the_owner_and_group_are_kept(tmp_path, monkeypatch, may_give_away):
    if os.geteuid():
        pytest.skip("only root can make a file of another user")
    (path := tmp_path / "shared").touch()
    os.chown(path, 1234, 5678)
    path.chmod(0o660)
    fchown = os.fchown

    def as_a_member_of_the_group(descriptor, owner, group):
        if owner != -1:
            raise PermissionError
        fchown(descriptor, owner, group)

    if not may_give_away:
        monkeypatch.setattr(os, "fchown", as_a_member_of_the_group)
    write_file(path, "new")
    found = path.stat()
    assert (found.st_uid, found.st_gid) == (1234 * may_give_away, 5678)
    assert (path.read_text(), stat.S_IMODE(found.st_mode)) == ("new", 0o660)


def test_a_fifo_is_written_through(tmp_path):
    os.mkfifo(fifo := tmp_path / "fifo")
    check_writable(fifo)
    with open(os.open(fifo, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write_file(fifo, "text")
        assert reader.read() == "text"


def test_dev_stdout_continues_the_stream(capfd):
    os.write(1, b"a")
    write_file("/dev/stdout", "b")
    os.write(1, b"c")
    assert capfd.readouterr().out == "abc"


@pytest.mark.parametrize("name", ["missing/Z", "", "new/", "loop", "file/Z", "x" * 300])
def test_unwritable_paths(tmp_path, name):
    (tmp_path / "loop").symlink_to("loop")
    (tmp_path / "file").touch()
    with pytest.raises(pt.FileError, match="cannot write"):
        check_writable(f"{tmp_path}/{name}")
    assert sorted(os.listdir(tmp_path)) == ["file", "loop"]
