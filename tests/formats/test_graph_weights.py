"""Weights are kept as they were written, and are never dropped or invented unasked."""

import pytest

import pottstm as pt

LONG = "0.10000000000000000000010"


@pytest.fixture
def read(tmp_path):
    def write_and_read(text, **options):
        (tmp_path / "graph").write_text(text)
        return pt.read_graph(tmp_path / "graph", **options)

    return write_and_read


def graphml(key, second):
    return (
        f'<graphml>{key}<graph><node id="0"/><node id="1"/><node id="2"/>\n'
        f'<edge source="0" target="1"><data key="J"> {LONG} </data></edge>\n'
        f'<edge source="1" target="2">{second}</edge></graph></graphml>'
    )


def gml(second):
    nodes = "node [ id 0 ] node [ id 1 ] node [ id 2 ]"
    return (
        f"graph [ {nodes}\nedge [ source 0 target 1 J {LONG} ]\n"
        f"edge [ source 1 target 2 {second} ] ]"
    )


def node_link(second):
    return (
        f'{{"nodes": [0, 1, 2], "edges": [\n{{"source": 0, "target": 1, "J": {LONG}}},\n'
        f'{{"source": 1, "target": 2{second}}}]}}'
    )


@pytest.mark.parametrize(
    "text",
    [
        f"0 1 {LONG}\n1 2 -2e0\n",
        f"source,target,strength\n0,1,{LONG}\n1,2,-2e0\n",
        f'J,source,target,colour\n{LONG},0,1,red\n"-2e0",1,2,blue\n',
        f"0 1 {{'J': {LONG}}}\n1 2 {{'J': -2e0}}\n",
        f"[(0, 1, {LONG}), (1, 2, {{'J': -2e0}})]",
        f"0 {LONG} 0 0\n{LONG} 0 -2e0 0\n0 -2 0 0\n0 0 0 0\n",
        f"%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 {LONG}\n3 2 -2e0\n",
        f"p edge 3 2\ne 1 2 {LONG}\ne 2 3 -2e0\n",
        f"*Vertices 3\n*Edges\n1 2 {LONG}\n2 3 -2e0\n",
        f"graph {{ edge [J={LONG}]; 0 -- 1; 1 -- 2 [J=-2e0] }}",
        graphml('<key id="J" for="edge"/>', '<data key="J">-2e0</data>'),
        graphml('<key id="J" attr.name="J"><default>-2e0</default></key>', ""),
        gml("J -2e0"),
        node_link(', "J": "-2e0"'),
    ],
)
def test_a_weight_is_its_text(read, text):
    assert [data for *_, data in read(text, weight="J").edges(data=True)] == [
        {"J": LONG},
        {"J": "-2e0"},
    ]
    with pytest.raises(pt.FileError):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "#\n0 1 5\n1 2\n",
        "from,to,J\n0,1,5\n1,2,\n",
        "from,to,J\n0,1,5\n1,2,NaN\n",
        graphml('<key id="J"/>', ""),
        graphml('<key id="J"><default>1</default></key>', '<data key="J"/>'),
        gml(""),
        node_link(""),
        node_link(', "J": null'),
    ],
)
def test_a_missing_weight_names_the_edge_and_the_line(read, text):
    with pytest.raises(pt.FileError, match="line 3: the edge '1 -- 2' has no 'J'"):
        read(text, weight="J")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Bw", {}, "has no 'J'"),
        ("0,1,0,5\n", {}, "further column"),
        ("from,to,a,b\n0,1,2,3\n", {}, "single out"),
        ("from to\n1 1 2\n2 1 3\n", {}, "row numbers"),
        ("1 5 6\n2 5 7\n", {"columns": (2, 3)}, "single out"),
        ("0 1 2\n1 0 3\n2 3 0\n", {}, "may be a matrix"),
        ("0 1 2\n1 0 3\n", {"simple": True}, "two weights"),
    ],
)
def test_a_doubtful_weight_is_refused(read, text, options, message):
    with pytest.raises(pt.FileError, match=message):
        read(text, weight="J", **options)


def test_a_third_entry_of_columns_is_the_weight(read):
    graph = read("1/3 a b\n", columns=(2, 3, 1), weight="J")
    assert list(graph.edges(data="J")) == [("a", "b", "1/3")]


def test_a_graphml_default_is_not_dropped_unasked(read):
    text = (
        '<graphml><key id="d" {}><default>2</default></key>'
        '<graph><node id="0"/><edge source="0" target="0"/></graph></graphml>'
    )
    with pytest.raises(pt.FileError, match=r"'weight'.*--extra-columns"):
        read(text.format('for="edge" attr.name="weight"'))
    for harmless in ('for="node" attr.name="size"', 'for="edge" yfiles.type="edgegraphics"'):
        assert read(text.format(harmless)).number_of_edges() == 1
