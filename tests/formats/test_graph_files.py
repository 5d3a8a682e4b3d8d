"""Graph files as people and programs write them: the same graph, or a message with the cure."""

import io

import networkx as nx
import pytest

import oracles
import pottstm as pt

pytestmark = pytest.mark.filterwarnings("ignore:.*(both directions|pandas|bracket|nauty)")

EDGES = [(0, 1), (0, 1), (1, 2), (2, 2), (2, 10)]
CLEAN = "0 1\n1 0\n1 2\n2 2\n2 10\n"


@pytest.fixture
def read(tmp_path):
    def write_and_read(contents, name="graph.txt", **options):
        path = tmp_path / name
        path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return pt.read_graph(path, **options)

    return write_and_read


def edges(graph):
    return sorted((tuple(sorted(edge, key=str)) for edge in graph.edges()), key=str)


def assert_same(graph, edge_list, isolated=()):
    expected = nx.MultiGraph(edge_list)
    expected.add_nodes_from(isolated)
    assert type(graph) is nx.MultiGraph
    assert (set(graph), edges(graph)) == (set(expected), edges(expected))


def graphml(body, default="undirected", prologue=""):
    return (
        f'{prologue}<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
        '<key id="w" for="edge" attr.name="weight"/>\n'
        f'<graph edgedefault="{default}"><node id="0"/><node id="1"/>\n{body}</graph></graphml>'
    )


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.rstrip(),
        *(
            CLEAN.replace(" ", mark)
            for mark in ["\t", "\t\t", ",", ";", " , ", ",\t", "  ", "\xa0"]
        ),
        *(CLEAN.replace("\n", end) for end in ["\r\n", "\r", "\n\n", " \n", ";\n", " {}\n"]),
        *(CLEAN.replace("\n", end) for end in [" # an edge, or two\n", " #edge\n"]),
        "# made by hand\n% twice\n// thrice\n" + CLEAN,
        "source target\n" + CLEAN,
        "sep=;\nFrom;To\n" + CLEAN.replace(" ", ";"),
        '"Source","Target"\n"0","1"\n"1",0\n,\n\'1\',2\n“2”,2,\n2,10,""\n',
        ",0,1\n,1,0\n,1,2\n,2,2\n,2,10\n",
        "0\t1\n1 0\n1\t2\n2  2\n\t2\t10\n",
        "0--1,1--0,1--2,2--2,2--10\n",
        "0 -- 1, 1 -- 0,\n1--2 2--2; 2--10",
        CLEAN.replace(" ", "--"),
        CLEAN.replace("2 2", "２ 2"),
        "1--0--1--2--2--10",
    ],
)
def test_ways_to_write_one_graph(read, text):
    assert_same(read(text), EDGES)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encodings(read, encoding):
    assert_same(read("source,target\r\né,b\r\n".encode(encoding)), [("é", "b")])
    assert_same(read(graphml('<node id="é"/>').encode(encoding)), [], [0, 1, "é"])


def test_a_code_page_matters_only_in_a_label(read):
    assert_same(read(("# café\n" + CLEAN).encode("cp1252")), EDGES)
    with pytest.raises(pt.FileError, match=r"line 2: .*UTF-8"):
        read("a b\nb café\n".encode("cp1252"))
    declared = graphml('<node id="é"/>', prologue='<?xml version="1.0" encoding="cp1252"?>')
    assert "é" in read(declared.encode("cp1252"))


@pytest.mark.parametrize(
    ("text", "edge_list", "isolated"),
    [
        ("New York,Oslo\nOslo,Rome\n", [("New York", "Oslo"), ("Oslo", "Rome")], []),
        ('"a b" "c, #d"\n', [("a b", "c, #d")], []),
        ('"say ""a""",b', [('say "a"', "b")], []),
        ("a' b'\nb' a''\n", [("a'", "b'"), ("b'", "a''")], []),
        ("(0, 0) (0, 1) {}\n", [("(0, 0)", "(0, 1)")], []),
        ("caf\u00e9 cafe\u0301", [("café", "café")], []),
        ("01 02\n02 -3\n", [("01", "02"), ("02", -3)], []),
        ('"1" "01"', [(1, "01")], []),
        ("0 1\n7\n1\n", [(0, 1)], [7]),
        ('a,b\nc,\n"d e"\n', [("a", "b")], ["c", "d e"]),
    ],
)
def test_labels_and_isolated_vertices(read, text, edge_list, isolated):
    assert_same(read(text), edge_list, isolated)


@pytest.mark.parametrize(
    ("text", "message", "options", "edge_list", "isolated"),
    [
        ("0 1\n\n1 2 0.5\n", "line 3: .*--extra-columns ignore", {"extra_columns": "ignore"},
         [(0, 1), (1, 2)], []),
        ("id,source,target\n7,0,1\n", "line 2: '7'", {"extra_columns": "ignore"}, [(0, 1)], []),
        ("0;1;0,5\n", "line 1: '0,5'", {"extra_columns": "ignore"}, [(0, 1)], []),
        ("#\nu v\n0 1\n", "line 2: .*--header", {"header": True}, [(0, 1)], []),
        ("u v\n0 1\n", "line 1: .*--no-header", {"header": False}, [("u", "v"), (0, 1)], []),
        ("3 2\n0 1\n1 2\n", "line 1: .*--header", {"header": True}, [(0, 1), (1, 2)], []),
        ("5\n0 1\n", "line 1: .*--no-header", {"header": False}, [(0, 1)], [5]),
        ("source target\nsource a\n", "line 1: .*--no-header", {"header": False},
         [("source", "target"), ("source", "a")], []),
        ("0\n1\n", "--graph-format edgelist", {"format": "edgelist"}, [], [0, 1]),
        ("0--1,5", "line 1: .*--graph-format pairs", {"format": "pairs"}, [(0, 1)], [5]),
        ("a--b,c", "line 1: .*--graph-format edgelist", {"format": "edgelist"},
         [("a--b", "c")], []),
        ("0--1,1--2\n0--3\n", "line 2: .*second graph", {"format": "pairs"},
         [(0, 1), (1, 2), (0, 3)], []),
        (graphml('<edge source="0" target="1"><data key="w">2</data></edge>'),
         "line 4: .*'weight'", {"extra_columns": "ignore"}, [(0, 1)], []),
    ],
)  # fmt: skip
def test_an_ambiguous_line_names_the_option(read, text, message, options, edge_list, isolated):
    with pytest.raises(pt.FileError, match=message):
        read(text)
    assert_same(read(text, **options), edge_list, isolated)


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        ("", "no graph"),
        ("# nothing\n\n", "no graph"),
        ("source,target\n", "no line holds an edge"),
        ("0 1\n1-2\n", "line 2: '1-2' is not an edge"),
        ("0 1\nEND\n", "line 2: 'END' is not an edge"),
        ("0 1\n1 2\n2,3\n", "line 3: .*one separator"),
        ("0 1, 1 2", "line 1: .*one edge on each line"),
        ("0,1\n,2\n", "line 2: an end .* is missing"),
        ("0,1\n1,NaN\n", "line 2: an end .* is missing"),
        ("0,1\n#REF!,2\n", "line 2: '#REF!'"),
        ("0 1\n1.00e+00 2\n", "line 2: .*one vertex or two"),
        ("0--1,1--", "line 1: an end .* is missing"),
        ("0 1\n01 2\n", "line 2: '01' and '1'"),
        ("0 1\n1.0 2\n", "line 2: '1.0' and '1'"),
        ('0,1\n"1,2\n', "line 2: .*quotes"),
        ("a b\nb #2\n", "line 2: .*label or a comment"),
        ("0--1,1->2", "line 1: .*directed"),
        ("from,to\n0,1\nfrom,to\n1,2\n", "line 1: .*header"),
        ("0,1\nsource,target\n1,2\n", "line 2: .*second header"),
        (b"\x7fELF\0\0", "not plain text"),
        ("Bw\nBg\n", "line 2: a second graph"),
        ("Bww", "line 1: .*valid graph6"),
        ("~", "line 1: .*valid graph6"),
        ("&DI?AO?", "directed"),
        (":~~~~~~~~", "vertices, the limit"),
        (graphml('<edge source="0" target="1"/>', "directed"), "line 4: .*directed"),
        (graphml('<edge source="0" target="1" directed="1"/>'), "line 4: .*directed"),
        (graphml('<edge source="0" target="2"/>'), "line 4: .*'2', which is no node"),
        (graphml('<edge source="0"/>'), "line 4: <edge> has no target"),
        (graphml('<node id="1"/>'), "line 4: a second node"),
        (graphml('<node id="2"><graph/></node>'), "line 4: .*nested"),
        (graphml("</graph><graph>"), "line 4: a second"),
        (graphml("<hyperedge/>"), "line 4: <hyperedge>"),
        (graphml("<node"), "line 4: the XML is damaged"),
        (graphml("", prologue='<!DOCTYPE graphml [<!ENTITY a "b">]>'), "line 1: XML entities"),
        ('<?xml version="1.0"?><gexf/>', "not GraphML"),
    ],
)
def test_a_faulty_file_is_refused(read, contents, message):
    with pytest.raises(pt.FileError, match=message):
        read(contents)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("write", [nx.write_sparse6, nx.write_graphml])
def test_multigraphs_that_networkx_writes(tmp_path, write, seed):
    graph = oracles.random_multigraph(seed, max_vertices=12)
    write(graph.to_networkx(), tmp_path / "graph")
    assert_same(pt.read_graph(tmp_path / "graph"), graph.edges, range(graph.vertex_count))


def test_graph6_and_sparse6(read):
    # DQc is n = 5 and the bits 010010 100100 of the upper triangle.
    assert_same(read("DQc\n"), [(0, 2), (0, 4), (1, 3), (3, 4)])
    assert_same(read(">>sparse6<<:Fa@x^\r\n"), [(0, 1), (0, 2), (1, 2), (5, 6)], [3, 4])
    assert_same(read("?", name="empty.g6"), [])


def test_graphml_keeps_parallel_edges_that_share_an_id(read):
    edge = '<edge id="e" source="0" target="a&amp;b"/>'
    assert_same(read(graphml(2 * edge + '<node id="a&amp;b"/>')), [(0, "a&b")] * 2, [1])


def test_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode("utf-16"))))
    assert_same(pt.read_graph("-"), EDGES)


def test_files_that_cannot_be_read(tmp_path, read):
    for path in (tmp_path, tmp_path / "missing.csv"):
        with pytest.raises(pt.FileError, match="cannot read"):
            pt.read_graph(path)
    with pytest.raises(pt.TooLargeError, match="20 MB"):
        read(b"0 1\n" * 6_000_000)


@pytest.mark.parametrize(
    "options",
    [
        {"format": "gexf"},
        {"header": "no"},
        {"extra_columns": True},
        {"columns": "ab"},
        {"columns": (0, 1)},
        {"simple": "no"},
        {"weight": True},
    ],
)
def test_bad_options(read, options):
    with pytest.raises(pt.InputError):
        read(CLEAN, **options)
