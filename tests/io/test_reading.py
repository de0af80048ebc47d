"""Files as people save and type them give the clean file's graph."""

import bz2
import csv
import gzip
import io
import re
import warnings
from unittest import mock

import oracles
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import arcs_of, edges_of

import graphsim
from graphsim.io.readers import lines
from graphsim.io.storage import streams

COMPRESS = {
    "": bytes,
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "zstd": lambda data: pa.compress(data, "zstd", True),
}


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, **options):
        path = tmp_path / "graph"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return graphsim.read(path, **options)

    return write_and_read


def expect(text):
    """'a>b c>d:2', with _ for a space."""
    return {(u.replace("_", " "), v.replace("_", " ")): float(weight) for u, v, weight in edges_of(text)}


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("# SNAP\r\n# From\tTo\r\n1\t2\r\n3\t2\r\n", "1>2 3>2"),
        ("1 2\r3 2\r", "1>2 3>2"),
        ("\n  1   2  \n\n \t \n3\t \t2", "1>2 3>2"),
        ("a\tb\nc d\ne \t f\n", "a>b c>d e>f"),
        ("a b\nb\tc\nc\ta\n", "a>b b>c c>a"),
        ("a\t\tb\nccccccccc\td\n", "a>b ccccccccc>d"),
        ("007 7\n7 007\n", "007>7 7>007"),
        ("ann C#\nbob C\nF# ann\n", "ann>C# bob>C F#>ann"),
        ("NA,null\nNaN,None\nnull,NA\n", "NA>null NaN>None null>NA"),
        ("New York\tLos Angeles\nBoston\tNew York\n", "New_York>Los_Angeles Boston>New_York"),
        ("New York,Los Angeles\nBoston, New York\n", "New_York>Los_Angeles Boston>New_York"),
        ("Ann Lee,Bob\nCy Young,Bob\nAnn Lee,Dee\n", "Ann_Lee>Bob Cy_Young>Bob Ann_Lee>Dee"),
        ("Doe, J;Roe, R\nDoe, J;Poe, E\n", "Doe,_J>Roe,_R Doe,_J>Poe,_E"),
        ("Doe, J\tRoe, R\n", "Doe,_J>Roe,_R"),
        ('"New York" Boston\nBoston "Los Angeles"\n', "New_York>Boston Boston>Los_Angeles"),
        ('"a,b","say ""hi"""\n"#tag",5" disk\n', 'a,b>say_"hi" #tag>5"_disk'),
        ('"Weird" Al\tBob\n', '"Weird"_Al>Bob'),
        ("a|b\nc|d\n", "a>b c>d"),
        ("a,b,\nc,d,,\n,,\n", "a>b c>d"),
        ("SOURCE,Target\na,b\n", "a>b"),
        ("Target;Source\na;b\n", "b>a"),
        ("#source,target\na,b\n", "a>b"),
        ("#,From,To\n1,a,b\n", "a>b"),
        ("userId,movieId\n1,2\n", "1>2"),
        ("node1 node2\nann bob\n", "ann>bob"),
        ("user1 user2\nuser3 user4\n", "user1>user2 user3>user4"),
        (",source,target\n0,a,b\n1,c,d\n", "a>b c>d"),
        ('"from" "to"\n"1" "a" "b"\n"2" "c" "d"\n', "a>b c>d"),
        ("Id,Source,Target,Label\n0,a,b,x\n", "a>b"),
        ("Who follows whom\n\nsource,target\na,b\n", "a>b"),
        ("Our links, March, 2024\nExported by the team\nfrom,to\n1,2\n3,2\n", "1>2 3>2"),
        ("Edge list\nsource target\n1 2\n3 2\n", "1>2 3>2"),
        ("Weekly export\nsource\ttarget\n1\t2\n3\t2\n", "1>2 3>2"),
        ("sep=;\na;b\n", "a>b"),
        ("\ufeff1,2\n\ufeff3,2\n", "1>2 3>2"),
        ("1 2\n#3 4\n#an aside\n%another\n5 6 # why\n", "1>2 5>6"),
        ("0 1 {}\n1 2 {'weight': 3, 'color': 'red'}\n", "0>1 1>2"),
        ("1 2 -1 1400000000\n1 3 1 1400000001\n", "1>2 1>3"),
        ("1 2\n1 3 0.5\n", "1>2 1>3"),
        ("1,2,Comedy|Drama\n3,2,Crime|Drama\n", "1>2 3>2"),
        ("0\t1,2\r\n1\t\r\n2\t0\r\n", "0>1 0>2 2>0"),
        ("0 1, 2\n1 0\n", "0>1 0>2 1>0"),
        ('0,"1,2"\n1,0\n2,\n', "0>1 0>2 1>0"),
        ("0;1,2\n1;0\n", "0>1 0>2 1>0"),
        ("user\tfriends\n0\t1,2\n1\t0\n", "0>1 0>2 1>0"),
        ("Ann Lee\tBob,Cy Young\nBob\tAnn Lee\n", "Ann_Lee>Bob Ann_Lee>Cy_Young Bob>Ann_Lee"),
        ("A B C D\nB A D\nC C\nD\n", "A>B A>C A>D B>A B>D C>C"),
        ("3\n1:2 2:1\n\n0:5\n", "0>1 0>2 2>0"),
        ("1:2 2:1\n\n0:5\n", "0>1 0>2 2>0"),
        ("%%MatrixMarket matrix coordinate pattern general\n%c\n3 3 2\n1 2\n3 2\n", "1>2 3>2"),
        ("%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 -4\n", "1>2 2>1"),
        ("% sym unweighted\n1 2\n", "1>2 2>1"),
        ("Source,Target,Type\na,b,Undirected\n", "a>b b>a"),
        ("Source,Target,Type\na,b,Undirected\nb,c,Directed\n", "a>b b>a b>c"),
    ],
)
def test_detection(read, content, edges):
    assert arcs_of(read(content)) == expect(edges)


@pytest.mark.parametrize(
    ("content", "options", "edges"),
    [
        ("a;b;0,5\nc;d;1200,25\n", {}, "a>b:0.5 c>d:1200.25"),
        ("a\tb\t0,5\nc\td\t2\n", {}, "a>b:0.5 c>d:2"),
        ("a b 0,5\nc d 1,5\n", {}, "a>b:0.5 c>d:1.5"),
        ("1 2\t0.5\n1 3\t2\n", {}, "1>2:0.5 1>3:2"),
        ("a b 1e-3\na c +2\na d .5\na b 1\n", {}, "a>b:1.001 a>c:2 a>d:0.5"),
        ("a b 1\na b 2\nb a 2.5\n", {"undirected": True}, "a>b:3 b>a:3"),
        ("a b 1\na b 2\nc d 2\n", {"min_weight": 3}, "a>b:3"),
        ("Source,Target,Id,Weight\na,b,77,2\n", {}, "a>b:2"),
        ("x,y,z\n1,2,3\n", {"columns": "Z,x,2"}, "3>1:2"),
        ("1996|a|b\t2\n", {"columns": [2, 3, 4]}, "a>b:2"),
        ("1996|a|b\t2\n", {"columns": "2,3,4", "delimiter": r"|\t"}, "a>b:2"),
        ("2\n1:7\n\n", {}, "0>1:7"),
    ],
)
def test_weights(read, content, options, edges):
    assert arcs_of(read(content, weighted=True, **options)) == pytest.approx(expect(edges))


@pytest.mark.parametrize(
    ("content", "options", "edges"),
    [
        ("#rust #zig\n#go #zig\nann #zig\n", {"comment": "none"}, "#rust>#zig #go>#zig ann>#zig"),
        ("#rust #zig\nann #zig\n", {"comment": "#"}, "ann>#zig"),
        ("; note\n#a b\n", {"comment": ";"}, "#a>b"),
        ("source target\na b\n", {"header": False}, "source>target a>b"),
        ("ann bob\ncy dee\n", {"header": True}, "cy>dee"),
        ("1 2 3\n2 3\n", {"format": "adjacency"}, "1>2 1>3 2>3"),
        ("1 2 3\n2 3\n", {"format": "edges"}, "1>2 2>3"),
        ("a:b c:d\n", {"delimiter": ":", "columns": "1,2"}, "a>b_c"),
        ("Zoë,Jürgen\n".encode("cp1252"), {"encoding": "cp1252"}, "Zoë>Jürgen"),
        ("表,ソ\n".encode("cp932"), {"encoding": "cp932"}, "表>ソ"),
        ("# é\na,b,é\n".encode("cp1252"), {}, "a>b"),
    ],
)
def test_overrides(read, content, options, edges):
    assert arcs_of(read(content, **options)) == expect(edges)


@pytest.mark.parametrize(
    ("content", "options", "warning", "edges"),
    [
        ("", {}, "the input is empty", ""),
        ("# nothing\nsource,target\n", {}, "the input is empty", ""),
        ("a b\nbroken\nc d\n", {"on_bad_line": "skip"}, "bad lines skipped: 1", "a>b c>d"),
        ("a,b,1\nc,d,-1\n,e,1\nf,g,2\n", {"on_bad_line": "skip", "weighted": True}, "skipped: 2", "a>b f>g:2"),
        ("from,to\na,b\nfrom,to\nc,d\n", {}, "repeated headers skipped: 1", "a>b c>d"),
        ("a b\na b\n", {"weighted": True}, "without a weight, taken as 1: 2", "a>b:2"),
        ("from,to,remark\na,b,fine\n", {"weighted": True}, "without a weight", "a>b"),
        ("left_key,other\n" + "1,2\n" * 5, {}, "took 'left_key, other' for a header", "1>2"),
    ],
)
def test_nothing_is_left_out_or_filled_in_silently(read, content, options, warning, edges):
    with pytest.warns(graphsim.GraphsimWarning, match=warning):
        assert arcs_of(read(content, **options)) == expect(edges)


def test_declared_and_lone_nodes_exist(read):
    for content in "3\n1:1\n\n\n", "%%MatrixMarket matrix coordinate pattern general\n3 3 1\n1 2\n", "a\tb,a\nc\n":
        assert read(content).num_nodes == 3


def test_folders_and_globs(tmp_path):
    (tmp_path / "deep").mkdir()
    for name, text in {
        "a.csv": "from,to\n1,2\n",
        "deep/b.txt": "3 4",
        "_SUCCESS": "?",
        ".crc": "?",
        "c[1].txt": "5 6",
    }.items():
        (tmp_path / name).write_text(text)
    assert arcs_of(graphsim.read(tmp_path)) == expect("1>2 3>4 5>6")
    assert arcs_of(graphsim.read(tmp_path / "*")) == expect("1>2 3>4 5>6")
    assert arcs_of(graphsim.read([tmp_path / "c[1].txt", f"{tmp_path}/*.csv"])) == expect("1>2 5>6")
    assert graphsim.read([tmp_path, tmp_path / "a.csv"]).counts["repeated edges"] == 0


@given(
    st.lists(
        st.text("0123456789-", min_size=1, max_size=22) | st.text(st.characters(codec="utf-8"), min_size=1), unique=True
    )
)
def test_node_order(names):
    graph = graphsim.Graph.from_edges([(name, name) for name in names])
    assert graph.nodes.to_pylist() == sorted(names, key=oracles.node_order)


def as_table(draw, edges):
    delimiter, end = draw(st.sampled_from(["\t", ",", ";", "|", " "])), draw(st.sampled_from(["\n", "\r\n", "\r"]))
    if delimiter in " \t":  # there a quoted name may not span lines
        edges[:] = [(re.sub("[\r\n]", "", u), re.sub("[\r\n]", "", v), weight) for u, v, weight in edges]
    mark = "," if delimiter == ";" and draw(st.booleans()) else "."
    text = io.StringIO(newline="")
    text.write(draw(st.sampled_from(["", f"# a comment{end}", f"The title of it all{end}{end}"])))
    writer = csv.writer(text, delimiter=delimiter, lineterminator=end, quoting=csv.QUOTE_ALL)
    writer.writerow(draw(st.sampled_from([["source", "target", "weight"], ["FROM", "To", "Count"]])))
    writer.writerows((u, v, str(weight).replace(".", mark)) for u, v, weight in edges)
    return text.getvalue(), {}


def as_adjacency(draw, edges):
    edges[:] = [(u, v, 1) for u, v, _ in edges]
    first, rest = draw(st.sampled_from([("\t", ","), (" ", ","), (" ", " "), ("\t", ", ")]))
    lists = {u: [v for x, v, _ in edges if x == u] for u, *_ in edges}
    return "".join(f"{u}{first}{rest.join(vs)}\n" for u, vs in lists.items()), {"format": "adjacency"}


def as_hostgraph(draw, edges):
    lines = [" ".join(f"{v}:{weight}" for u, v, weight in edges if u == str(host)) for host in range(10)]
    return "\n".join(["10", *lines, ""]), {}


def as_mtx(draw, edges):
    lines = [f"9 9 {len(edges)}", *(" ".join(map(str, edge)) for edge in edges)]
    return "\n".join(["%%MatrixMarket matrix coordinate real general", *lines]), {}


def as_parquet(draw, edges):
    file = io.BytesIO()
    pq.write_table(pa.table(list(map(list, zip(*edges, strict=True))), ["s", "t", "w"]), file, row_group_size=3)
    return file.getvalue(), {}


@st.composite
def saved_graphs(draw):
    write = draw(st.sampled_from([as_table, as_table, as_table, as_adjacency, as_hostgraph, as_mtx, as_parquet]))
    names = st.integers(1, 9).map(str)
    if write in (as_table, as_parquet):
        names |= st.text('ab é#%",;|\t\n\r\\表', max_size=12).map("n{}".format)
    edges = draw(st.lists(st.tuples(names, names, st.sampled_from([1, 2, 0.5, 0.25])), min_size=1, max_size=30))
    content, options = write(draw, edges)
    if isinstance(content, str):
        content = content.encode(
            draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]))
        )
    compress, cut = COMPRESS[draw(st.sampled_from(sorted(COMPRESS)))], draw(st.integers(0, len(content)))
    return edges, compress(content[:cut]) + compress(content[cut:]), options


@pytest.mark.filterwarnings("ignore:the names .* look alike")
@settings(max_examples=350)
@given(saved_graphs(), st.booleans())
def test_round_trip(tmp_path_factory, saved, in_small_blocks):
    edges, content, options = saved
    path = tmp_path_factory.getbasetemp() / "round-trip"
    path.write_bytes(content)
    block = 400 if in_small_blocks else streams.BLOCK
    with (
        mock.patch.object(streams, "BLOCK", block),
        mock.patch.object(lines, "BLOCK", block),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "edges without a weight")
        assert arcs_of(graphsim.read(path, weighted=True, **options)) == oracles.clean(edges, weighted=True)


def test_a_tab_within_quotes_separates_nothing(tmp_path):
    (tmp_path / "graph").write_text('"source" "target" "weight"\n"a" "b" "1"\n"a" "c\td,e" "2"\n')
    assert arcs_of(graphsim.read(tmp_path / "graph", weighted=True)) == {("a", "b"): 1, ("a", "c\td,e"): 2}
    (tmp_path / "lists").write_text('a "c\td" e\nb e f\n')
    lists = graphsim.read(tmp_path / "lists", format="adjacency")
    assert set(arcs_of(lists)) == {("a", "c\td"), ("a", "e"), ("b", "e"), ("b", "f")}
