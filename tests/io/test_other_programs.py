"""What other programs write is read right, or refused by name. It is never misread in silence."""

import json
import re
import sys
import uuid
import warnings
import zlib
from unittest import mock

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest
from pyarrow import feather
from support import arcs_of, cli, edges_of, run

import graphsim
from graphsim import GraphsimWarning, InputError
from graphsim.jobs.jaccard import MRJaccard

ROWS = [("a", "x", 5), ("a", "y", 3), ("b", "x", 5), ("b", "z", 3)]
FRAME = pd.DataFrame(ROWS, columns=["user", "item", "rating"])
NETWORK = nx.DiGraph((u, v, {"weight": weight}) for u, v, weight in ROWS)
WEIGHTS = {(u, v): weight for u, v, weight in ROWS}
INLINE = [[], ["-r", "inline"]]


def lines(form):
    return lambda path: path.write_text("".join(form.format(*row) + "\n" for row in ROWS))


def as_json(convert):
    return lambda path: path.write_text(json.dumps(convert(NETWORK), indent=1))


WRITERS = {
    "indexed.parquet": FRAME.set_index("user").to_parquet,
    "grouped.parquet": FRAME.groupby(["user", "item"]).sum().to_parquet,
    "numbered.parquet": FRAME.rename_axis("id").to_parquet,
    "timed.parquet": FRAME.set_index(pd.date_range("2024", periods=4, name="timestamp")).to_parquet,
    "filtered.parquet": FRAME.set_axis([9, 4, 7, 1]).to_parquet,
    "lists.parquet": FRAME.groupby("user").agg(list).to_parquet,
    "categories.parquet": pl.from_pandas(FRAME.astype({"user": "category"})).write_parquet,
    "by-day": lambda path: FRAME.assign(day=[1, 1, 2, 2]).to_parquet(path, partition_cols=["day"]),
    "by-source": lambda path: FRAME.set_axis(["src", "dst", "w"], axis=1).to_parquet(path, partition_cols=["src"]),
    "table.orc": FRAME.to_orc,
    "table.feather": lambda path: feather.write_feather(FRAME, path),
    "sheet.xlsx": lambda path: FRAME.to_excel(path, startrow=2, startcol=1),
    "edges.jsonl": lambda path: FRAME.to_json(path, orient="records", lines=True),
    "part-0.json": lines('{{"weight": {2}, "target": "{1}", "source": "{0}"}}'),
    "part-0.deflate": lambda path: path.write_bytes(zlib.compress(FRAME.to_csv().encode())),
    "hive-000000_0": lines("{}\x01{}\x01{}"),
    "ratings.dat": lines("{}::{}::{}::978300760"),
    "pyspark": lines("({!r}, {!r}, {})"),
    "keyed": lines("(({!r}, {!r}), {})"),
    "scala": lines("({},({},{}))"),
    "arrays": lines('["{}", "{}", {}]'),
    "arrows": lines("{} -> {} {}"),
    "default.edgelist": lambda path: nx.write_edgelist(NETWORK, path),
    "numpy.edgelist": lines("{},{},{{'kind': 'a, b', 'weight': np.float64({}.0), 'net_weight': 9}}"),
    "notes.csv": lambda path: path.write_text("user,item,rating,,,\na,x,5,,,\na,y,3,,mean,4\nb,x,5,ok,,\nb,z,3,,,\n"),
    "graph.graphml": lambda path: nx.write_graphml(NETWORK, path),
    "graph.gexf.gz": lambda path: nx.write_gexf(NETWORK, path),
    "graph.gml": lambda path: nx.write_gml(NETWORK, path),
    "graph.net": lambda path: nx.write_pajek(NETWORK, path),
    "node-link.json": as_json(nx.node_link_data),
    "graph.cyjs": as_json(nx.cytoscape_data),
    "square.csv": nx.to_pandas_adjacency(NETWORK).to_csv,
}


@pytest.mark.parametrize("name", WRITERS)
def test_one_graph_from_every_writer(tmp_path, name):
    WRITERS[name](path := tmp_path / name)
    assert arcs_of(graphsim.read(path, weighted=True)) == WEIGHTS
    assert run(MRJaccard, path, "-r", "inline").lines == ["a\tb\t0.333333333"]


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, name="graph", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return arcs_of(graphsim.read(tmp_path / name, **options))

    return write_and_read


def expect(text):
    return {(u.replace("_", " "), v.replace("_", " ")): float(weight) for u, v, weight in edges_of(text)}


LISTS, WEIGHTED, MATRIX = {"format": "adjacency"}, {"weighted": True}, {"format": "matrix", "weighted": True}
GEPHI = """<gexf xmlns="http://gexf.net/1.3" version="1.3"><graph defaultedgetype="undirected">
<nodes><node id="1" label="Ann"/><node id="2"/></nodes><edges><edge source="1" target="2"/></edges></graph></gexf>"""
IGRAPH = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="n" for="node" attr.name="name" attr.type="string"/>
<graph edgedefault="directed"><node id="n0"><data key="n">a</data></node><node id="n1"><data key="n">b</data></node>
<edge source="n0" target="n1"/></graph></graphml>"""
NEWMAN = 'Creator "x"\ngraph\n[\n node [ id 1 ]\n node [ id 2 ]\n' + "edge [ source 1 target 2 value 2 ]\n" * 2 + "]"


@pytest.mark.parametrize(
    ("content", "options", "edges"),
    [
        ("(1, 7)\r\n(2, 7)\r\n", {}, "1>7 2>7"),
        ("(1, [7, 8])\n(2, [])\n", {}, "1>7 1>8"),
        ("(a,CompactBuffer(x, y))\n(b,CompactBuffer(x))\n", {}, "a>x a>y b>x"),
        ("(Up (2009),x)\n(b,Heat (1995))\n", {}, "Up_(2009)>x b>Heat_(1995)"),
        ("('#a', \"it's, (so\")\n('\\xe9', 'x')\n", {}, "#a>it's,_(so é>x"),
        ("(a),(b)\n(c),(b)\n", {}, "(a)>(b) (c)>(b)"),
        ("a::b c::d\n", {"delimiter": "::", "columns": "1,2"}, "a>b_c"),
        ('a, b\x01"c"\nd\x01e;f\n', {}, 'a,_b>"c" d>e;f'),
        ("a\x01x\x02y z\nb\x01x\n", {}, "a>x a>y_z b>x"),
        ('u,v\na,"the \\"x\\", again"\nb,"5\\""\n', {"header": True}, 'a>the_"x",_again b>5"'),
        ('a,"C\\"\nb,"D\\"\n', {}, "a>C\\ b>D\\"),
        ("Apollo 13\t10\n300\t10\n", {}, "Apollo_13>10 300>10"),
        ("a;x;y\nb;x;z;w\n", LISTS, "a>x a>y b>x b>z b>w"),
        ("Doe, J|x|y\nb|x\n", LISTS, "Doe,_J>x Doe,_J>y b>x"),
        ("a;x,y\nb;x\n", LISTS, "a>x a>y b>x"),
        ("a x;y\nb x;z\n", LISTS, "a>x a>y b>x b>z"),
        ("a: x y\nb: x\n", LISTS, "a>x a>y b>x"),
        ("Ann Lee,red tea,milk\nBo Tan,red tea\n", LISTS, "Ann_Lee>red_tea Ann_Lee>milk Bo_Tan>red_tea"),
        ("a pp x y\nb\n", {"name": "n.sif"}, "a>x a>y"),
        ("a b\tbinds to\tc\n", {"name": "n.sif"}, "a_b>c"),
        ("% why\n3 1\n\n3\n2\n", {"name": "g.metis"}, "2>3 3>2"),
        ("3 2 11\n9 2 4\n9 1 4 3 5\n9 2 5\n", {"name": "g.graph", **WEIGHTED}, "1>2:4 2>1:4 2>3:5 3>2:5"),
        ("1 2\n2 3\n", {"name": "g.graph"}, "1>2 2>3"),
        ("c why\np edge 3 1\nc more\ne 1 3\n", {}, "1>3 3>1"),
        ("p sp 3 1\na 1 3 7\n", WEIGHTED, "1>3:7"),
        ("p tw 3 1\n1 3\n", {}, "1>3 3>1"),
        (",x,y,z\na,1,2,0\nb,,0,1\n", MATRIX, "a>x a>y:2 b>z"),
        ("0 2\n0.5 0\n", MATRIX, "0>1:2 1>0:0.5"),
        ('"a" "b"\n"a" 0 1\n"b" 0 0\n', MATRIX, "a>b"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 1.5D+01\n", WEIGHTED, "1>2:15"),
        ("%%MatrixMarket matrix coordinate complex general\n2 2 1\n1 2 0 1\n", {}, "1>2"),
        ('*Vertices 3\n1 "O\'Neil J"\n*Arcs\n2 3\n*Edges\n1 2 4\n', {}, "2>3 O'Neil_J>2 2>O'Neil_J"),
        ('{"node": "a", "neighbors": ["x", 7]}\n', {}, "a>x a>7"),
        ('{"source": "a", "target": "b", "type": "Undirected"}\n', {}, "a>b b>a"),
        ('{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 0, "target": 1}]}', {}, "a>b"),
        (GEPHI, {}, "1>2 2>1"),
        (IGRAPH, {}, "a>b"),
        (f'<?xml version="1.0" encoding="utf-8"?>{IGRAPH}'.encode("utf-16"), {}, "a>b"),
        (NEWMAN, WEIGHTED, "1>2:4 2>1:4"),
    ],
)
def test_text(read, content, options, edges):
    assert read(content, **options) == expect(edges)


def test_names_with_two_colons_stay_whole(read):
    assert read("std::map std::pair\nfe80::1 fe80::2\n") == {("std::map", "std::pair"): 1, ("fe80::1", "fe80::2"): 1}


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (",x,y,z\na,1,1,0\nb,1,0,1\n", {}, "looks like a matrix"),
        ("user,x,y,z\na,1,1,0\nb,0,0,1\nc,0,0,1\n", {}, "looks like a matrix"),
        ("0 0 1 1\n0 0 1 1\n1 1 0 0\n1 1 0 0\n", {}, "looks like a matrix"),
        ("0 .5 2\n1 0 3\n4 1 0\n", {}, "looks like a matrix"),
        ("4 4\n3 4\n3 4\n1 2\n1 2\n", {}, "--format metis"),
        ("4 4\n3 4\n3 4\n", {"name": "g.metis"}, "cut short"),
        ("p edge 4 3\ne 1 3\n", {}, "cut short"),
        ("p cnf 4 1\n1 -3 0\n", {}, "expected a DIMACS graph"),
        ("%%MatrixMarket matrix coordinate complex general\n2 2 1\n1 2 0 1\n", WEIGHTED, "complex numbers"),
        ("New York x {}\nOld York y {}\n", {}, "two names before the attributes"),
        ("a x {}\nNew York y {}\n", {}, "two names before the attributes"),
        ("1\t2\n" * 1500 + "Apollo 13\t2\n", {}, "line 1501: expected 2 fields"),
        ("a\tb\n" * 300_000 + 'a\t"b\nc"\td\n', {}, "line 300001: a quoted field goes on"),
        ("('a', None)\n", {}, "expected a source and a target"),
        ('{"a": "x", "b": "y"}\n{"a": "x"}\n', {}, "row 2, column 'b': a value is missing"),
        ('{"source": {"0": "a"}, "target": {"0": "b"}}', {}, "write one object a line"),
        ('[{"source": "a", "target": "b"}]', {}, "is a JSON array"),
        ("digraph G {\n a -> b;\n}", {}, "Graphviz DOT"),
        ("nodedef>name VARCHAR\na\n", {}, "GDF"),
        ("Row(user='a', item='x')\n", {}, "df.write"),
        ("<?xml version='1.0'?>\n<rows/>", {}, "neither GraphML nor GEXF"),
        (b"Obj\x01\x04\x16avro.schema", {}, "Avro"),
        (b"SQLite format 3\0", {}, "SQLite"),
        (IGRAPH[:-20], {}, "cannot be read as GraphML"),
        (IGRAPH.replace("</graph>", "</graph><graph/>"), {}, "several graphs"),
        ("*Vertices 2\n*Arcs\n1 3\n", {}, "line 3 should name nodes from 1 to 2"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_refusals(read, content, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(content, **options)


def test_skipping_is_not_advised_where_it_would_drop_most_rows(read):
    with pytest.raises(InputError, match="use --columns") as raised:
        read("a b x\nc d y\ne f z\n", weighted=True, format="edges")
    assert "--on-bad-line" not in str(raised.value)


@pytest.mark.parametrize(
    ("content", "options", "warning", "edges"),
    [
        ("employee,skill\nann,sql\nbob,sql\n", {}, "--header", "employee>skill ann>sql bob>sql"),
        ("Wer,Was\nann,sql\nbob,sql\n", {}, "--header", "Wer>Was ann>sql bob>sql"),
        ("a pp x\nb pp x\nb pp y\n", {}, "--columns 1,3", "a>pp b>pp"),
        ("from,to,,\na,b,,\n,,sum,1\n", {}, "notes at the side skipped: 1", "a>b"),
        ('"Up"\tLow\t1\nUp\tLow\t1\n', {}, "needless quotes", "Up>Low"),
        ("from,to\na, b\n", {}, "without the spaces at their ends: 1", "a>b"),
        ("a\x01\\N\n", {}, "missing value", "a>\\N"),
        ('{"a": 1, "b": 2}\n{"a": 1}', {"on_bad_line": "skip"}, "skipped: 1", "1>2"),
        ('{"a": 1, "b": 2, "c": "x"}', WEIGHTED, "without a weight", "1>2"),
        ('{"a": 1, "b": 2}', {"delimiter": ","}, "--delimiter had no effect", "1>2"),
        (IGRAPH, {"columns": "1,2", "header": False}, "--no-header and --columns had no effect", "a>b"),
        ("a b 2\n", {"columns": "1,2,3"}, "no effect without --weighted", "a>b"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_warnings(read, content, options, warning, edges):
    with pytest.warns(GraphsimWarning, match=warning):
        assert read(content, **options) == expect(edges)


@pytest.mark.parametrize("how", INLINE)
@pytest.mark.parametrize(
    ("one", "other"), [("7", "7.0"), ("Jos\xe9", "Jose\u0301"), ("a b", "a\xa0b"), ("\ud55c", "\u1112\u1161\u11ab")]
)
def test_names_that_look_alike(tmp_path, one, other, how):
    (tmp_path / "1.csv").write_text(f"source,target\nu,{one}\n")
    (tmp_path / "2.csv").write_text(f"source,target\nv,{other}\n")
    with pytest.warns(GraphsimWarning, match="look alike") as warned:
        assert run(MRJaccard, tmp_path, *how).lines == []
    assert ascii(one) in str(warned[0].message)
    assert ascii(other) in str(warned[0].message)
    with warnings.catch_warnings(action="error"):
        run(MRJaccard, tmp_path / "2.csv", *how)


def test_names_that_look_alike_in_a_pipe():
    assert "'7' and '7.0' look alike" in cli("jaccard", "-r", "inline", stdin="1,7\n2,7.0\n").stderr


def test_the_summary_names_the_columns(tmp_path):
    FRAME.to_orc(tmp_path / "t")
    said = cli("jaccard", tmp_path / "t", "--weighted").stderr
    assert "orc, nodes from 'user' and 'item', weights from 'rating'" in said


@pytest.mark.parametrize("how", INLINE)
@pytest.mark.parametrize("format", ["parquet", "orc", "csv"])
def test_a_column_of_nodes_in_folder_names(tmp_path, format, how):
    table = pa.table(FRAME.replace("a", "a/1 ="))
    if format == "orc":
        for user, part in FRAME.replace("a", "a%2F1 %3D").groupby("user"):
            (tmp_path / f"user={user}").mkdir()
            part.drop(columns="user").reset_index(drop=True).to_orc(tmp_path / f"user={user}" / "000000_0")
    else:
        ds.write_dataset(table, tmp_path, format=format, partitioning=["user"], partitioning_flavor="hive")
    with pytest.raises(InputError, match="--columns, from item, rating, user"):
        run(MRJaccard, tmp_path, *how)
    assert run(MRJaccard, tmp_path, "--columns", "user,item", *how).lines == ["a/1 =\tb\t0.333333333"]


def test_a_partition_of_text_without_a_header(tmp_path):
    (tmp_path / "user=a").mkdir()
    (tmp_path / "user=a" / "part-0.csv").write_text("x,5\ny,3\n")
    assert arcs_of(graphsim.read(tmp_path, columns="user,1,2", weighted=True)) == expect("a>x:5 a>y:3")


def test_uuids(tmp_path):
    ids = [uuid.UUID(int=1), uuid.UUID(int=2**127)]
    for kind in pa.uuid(), pa.binary(16):
        pq.write_table(pa.table({"u": pa.array([each.bytes for each in ids], kind), "v": [1, 1]}), tmp_path / "t")
        assert graphsim.read(tmp_path / "t").nodes.to_pylist() == ["1", *map(str, ids)]


def delta_table(folder, *commits):
    (folder / "_delta_log").mkdir()
    FRAME.to_parquet(folder / "old.parquet")
    FRAME.query("item == 'x'").to_parquet(folder / "new one.parquet")
    for version, actions in enumerate(commits):
        (folder / "_delta_log" / f"{version:020}.json").write_text("\n".join(map(json.dumps, actions)))
    return folder


DELETE = (
    [{"add": {"path": "old.parquet"}}],
    [{"add": {"path": "new%20one.parquet"}}, {"remove": {"path": "old.parquet"}}],
)


@pytest.mark.parametrize("how", INLINE)
def test_a_delta_table_leaves_out_what_it_deleted(tmp_path, how):
    assert run(MRJaccard, delta_table(tmp_path, *DELETE), *how).lines == ["a\tb\t1"]
    first = tmp_path / "_delta_log" / f"{0:020}"
    first.with_suffix(".json").unlink()
    with pytest.raises(InputError, match=r"Delta table .*a commit is missing"):
        run(MRJaccard, tmp_path, *how)
    pq.write_table(pa.Table.from_pylist(DELETE[0]), first.with_suffix(".checkpoint.parquet"))
    assert run(MRJaccard, tmp_path, *how).lines == ["a\tb\t1"]


def test_a_delta_table_with_deletion_vectors(tmp_path):
    with pytest.raises(InputError, match=r"Delta table .* deletion vectors"):
        graphsim.read(delta_table(tmp_path, [{"add": {"path": "old.parquet", "deletionVector": {"cardinality": 1}}}]))


@pytest.mark.parametrize(
    ("kind", "marker"), [("Iceberg", "metadata/v1.metadata.json"), ("Hudi", ".hoodie/hoodie.properties")]
)
def test_other_tables_with_a_history(tmp_path, kind, marker):
    FRAME.assign(day=[1, 1, 2, 2]).to_parquet(
        tmp_path / "data" if kind == "Iceberg" else tmp_path, partition_cols="day"
    )
    (tmp_path / marker).parent.mkdir()
    (tmp_path / marker).write_text("{}")
    with pytest.raises(InputError, match=kind):
        graphsim.read(tmp_path)


def test_workbooks(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
        pd.DataFrame(["A note"]).to_excel(book, sheet_name="about", index=False, header=False)
        pd.DataFrame({"from": [7, "007"], "to": ["#a", 1e10]}).to_excel(book, sheet_name="links", index=False)
        FRAME.to_excel(book, sheet_name="more")
    with pytest.warns(GraphsimWarning, match="only the sheet 'links'"):
        assert arcs_of(graphsim.read(path)) == expect("7>#a 007>10000000000")
    with mock.patch.dict(sys.modules, python_calamine=None), pytest.raises(InputError, match="python-calamine"):
        graphsim.read(path)


def test_a_matrix_that_numpy_saved(tmp_path):
    cells = np.random.default_rng(0).integers(0, 2, (300, 300))
    np.savetxt(tmp_path / "m", cells)
    with pytest.raises(InputError, match="--format matrix"):
        graphsim.read(tmp_path / "m")
    assert set(arcs_of(graphsim.read(tmp_path / "m", format="matrix"))) == {
        (str(i), str(j)) for i, j in np.argwhere(cells)
    }
