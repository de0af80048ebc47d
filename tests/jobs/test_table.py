"""Relational algebra against DuckDB, and what becomes of cells on their way through it."""

import datetime
import json
import tempfile
from decimal import Decimal
from pathlib import Path
from unittest import mock

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import sql
from hypothesis import given, settings
from hypothesis import strategies as st
from support import cli, run

import graphsim
from graphsim import GraphsimWarning, InputError, UsageError
from graphsim.algorithms.tables import operations, rows
from graphsim.api.tables import table
from graphsim.jobs.table import MRTable
from graphsim.plans import grid

BOTH = pytest.mark.parametrize("how", [[], ["-r", "inline", "--partitions", 3]], ids=["here", "inline"])
kinds = pytest.mark.parametrize("kind", sql.KINDS)


def printed(*args):
    return run(MRTable, *args).stdout.getvalue().decode()


@pytest.fixture
def write(tmp_path):
    def write(text, name="t.csv"):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return write


@kinds
@settings(max_examples=50)
@given(st.data(), st.booleans())
def test_the_function_equals_duckdb(kind, data, in_pieces):
    question = data.draw(sql.KINDS[kind])
    frames = [pa.Table.from_batches(each.to_batches(4), each.schema) for each in question.frames()]
    with mock.patch.multiple(operations, MAPPED_BYTES=1 if in_pieces else 10**6, FOLD_ROWS=5):
        found = table(question.operation, *frames, **question.options)
    assert sql.normal([found.column_names, *(row.values() for row in found.to_pylist())]) == question.answer()


@kinds
@settings(max_examples=20)
@given(st.data(), st.sampled_from([None, 1, 4, 5, 12]))
def test_the_command_equals_duckdb(kind, data, partitions):
    question, how = data.draw(sql.KINDS[kind]), ["-r", "inline", "--partitions", partitions] if partitions else []
    with tempfile.TemporaryDirectory() as folder, mock.patch.object(grid, "LIGHT", 2):
        assert sql.read_back(printed(*question.args(Path(folder)), *how)) == question.answer()


def test_parts_of_the_local_runner_have_headers_and_read_back(tmp_path):
    edges = [(str(i % 7), sql.CELLS[i % 8]) for i in range(40)]
    query = "SELECT DISTINCT * FROM t0 NATURAL JOIN t1"
    question = sql.Question("join", [("ab", edges), ("cb", edges)], query)
    cli("table", *question.args(tmp_path), "-r", "local", "--partitions", 2, "--num-cores", 2, "-o", tmp_path / "out")
    parts = [part.read_text("utf-8") for part in (tmp_path / "out").glob("part-*")]
    assert [part[:6] for part in parts] == ["a\tb\tc\n"] * 2
    assert sql.read_back(printed("project", tmp_path / "out", "--columns", "a,b,c")) == question.answer()


def test_rows_whose_hashes_collide_stay_apart(monkeypatch):
    monkeypatch.setattr(rows, "scramble", lambda hashes: hashes.fill(0))
    assert table("union", {"a": [1, 2, 1]}, {"a": [3, 2]})["a"].to_pylist() == [1, 2, 3]


cells = st.none() | st.text('a7 "\\\t\r\n,;#é', min_size=1, max_size=4)


@pytest.mark.parametrize("format", ["tsv", "jsonl", "parquet"])
@settings(max_examples=60)
@given(st.sampled_from([1, 2]).flatmap(lambda width: st.lists(st.tuples(*[cells] * width), min_size=1, unique=True)))
def test_output_reads_back_whole(format, body):
    written = pa.table(
        [pa.array(column, pa.string()) for column in zip(*body, strict=True)], ["a", "b c"][: len(body[0])]
    )
    with tempfile.TemporaryDirectory() as folder:
        pq.write_table(written, source := Path(folder, "in.parquet"))
        run(MRTable, "union", source, source, "--output-format", format, "-o", out := Path(folder, "out"))
        assert table("union", out, out, format=format).to_pylist() == written.to_pylist()


@BOTH
def test_typed_columns_keep_their_types_and_digits(tmp_path, how):
    day = datetime.date(2024, 2, 29)
    typed = pa.table({"id": [7, None], "p": [0.1 + 0.2, -1e-7], "on": [day] * 2, "ok": [True, False]})
    typed = typed.append_column("price", pa.array([Decimal("1.50"), None]))
    pq.write_table(typed, path := tmp_path / "t.parquet")
    args = "union", path, path, *how
    run(MRTable, *args, "--output-file", tmp_path / "out.parquet")
    assert pq.read_table(tmp_path / "out.parquet").sort_by("id") == typed
    assert "7,0.30000000000000004,2024-02-29,true,1.50\n" in printed(*args, "--output-format", "csv")
    objects = map(json.loads, printed(*args, "--output-format", "jsonl").splitlines())
    assert {"id": None, "p": -1e-7, "on": "2024-02-29", "ok": False, "price": None} in objects


def test_columns_of_unlike_types_meet_by_their_spelling(write):
    frame = pd.DataFrame({"id": [7.0, 8.0, None], "n": [1, 2, 3]})
    assert table("join", frame, write("id,x\n7,a\n008,b\n,c\n")).to_pylist() == [{"id": "7", "n": 1, "x": "a"}]


def test_a_later_file_may_not_change_a_columns_type(tmp_path):
    for name, ids in ("a", [1]), ("b", ["2"]):
        pq.write_table(pa.table({"id": ids}), tmp_path / f"{name}.parquet")
    assert table("project", tmp_path, columns="id")["id"].to_pylist() == [1, 2]
    pq.write_table(pa.table({"id": ["007"]}), tmp_path / "c.parquet")
    with pytest.raises(InputError, match="'id' holds int64"):
        table("project", tmp_path, columns="id")


def test_csv_is_safe_in_a_spreadsheet(write):
    path = write("=a,b\n=1+1,-5\n,\n")
    assert printed("union", path, path, "--output-format", "csv") == "'=a,b\n'=1+1,-5\n\"\",\n"


@BOTH
@pytest.mark.parametrize("numbers", [[2**53, 1], [2**63 - 1] * 3, [-(10**27) - 1, -7], [2**53 + 1, -(2**53)]])
def test_whole_sums_are_exact(write, how, numbers):
    path = write("".join(["k,x\nother,0.5\n", *(f"k,{each}\n" for each in numbers)]))
    lines = printed("group", path, "--by", "k", "--aggregate", "sum(x),min(x),max(x)", *how).splitlines()
    assert f"k\t{sum(numbers)}\t{min(numbers)}\t{max(numbers)}" in lines


def test_a_sum_that_its_type_cannot_hold_is_an_error(write, tmp_path):
    assert table("group", {"x": [2**62, 2**62 - 1]}, aggregate="sum(x)").to_pylist() == [{"sum(x)": 2**63 - 1}]
    path = write(f"x\n{2**53}\n1\n")
    assert table("group", path, aggregate="sum(x)")[0].to_pylist() == [2**53 + 1]
    with pytest.raises(InputError, match=r"sum\(x\) is too large for int64"):
        table("group", {"x": [2**62, 2**62]}, aggregate="sum(x)")
    with pytest.raises(InputError, match=r"sum\(x\) is too large for double"):
        run(MRTable, "group", path, "--aggregate", "sum(x)", "--output-file", tmp_path / "out.parquet")


def test_least_and_greatest_keep_their_spelling_and_put_numbers_first():
    cells = {"k": [1, 1, 1, 2, 2, 2], "x": ["10", "009", "-0.50", "b", "1e3", "ab"]}
    found = table("group", cells, by="k", aggregate="min(x),max(x)").to_pydict()
    assert found == {"k": [1, 2], "min(x)": ["-0.50", "1e3"], "max(x)": ["10", "b"]}


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ("x = 7", ["7", "007"]),
        ("x = '007'", ["007"]),
        ("x = 9007199254740993", ["9007199254740993"]),
        ("x != 7", ["9007199254740992", "9007199254740993", "it's", "a or b"]),
        ("X = it's", ["it's"]),
        ("'x' = 'a or b'", ["a or b"]),
        ("x = ''", [None]),
        ("x = __import__('os')", []),
    ],
)
def test_where(where, expected):
    cells = {"x": ["7", "007", "9007199254740992", "9007199254740993", "it's", "a or b", ""]}
    assert table("select", cells, where=where)["x"].to_pylist() == expected


@BOTH
def test_text_that_is_compared_with_a_number_is_counted(write, how):
    with pytest.warns(GraphsimWarning, match="no numbers.*: 1"):
        assert printed("select", write("x\n5\nNA\n3\n"), "--where", "x >= 4", *how) == "x\n5\n"


def test_schema_names_a_result_that_has_no_header(write):
    pairs, titles = write("1\t2\t0.5\n", "pairs"), write("id,title\n2,Up\n")
    found = printed("join", pairs, titles, "--schema", "u,id,score", "--schema", "")
    assert found == "u\tid\tscore\ttitle\n1\t2\t0.5\tUp\n"


@pytest.mark.parametrize(
    ("args", "error", "message"),
    [
        ("sort r", UsageError, "must be one of select"),
        ("select r", UsageError, "needs --where"),
        ("join r", UsageError, "two tables or more"),
        ("group r s", UsageError, "one table"),
        ("join r s --by a", UsageError, "--by is for table group"),
        ("join r s --schema a,b", UsageError, "once for each"),
        ("select r --where a", UsageError, "--where 'a' does not parse"),
        ("select r --where a==1", UsageError, "does not parse"),
        ("select r --where a>1~and~b", UsageError, "does not parse"),
        ("select r --where a>1~+~2", UsageError, "does not parse"),
        ("select r --where z>1", InputError, "no column is called 'z'"),
        ("project r --columns a,z", InputError, "no column is called 'z'"),
        ("project r --columns a,A", UsageError, "2 columns called 'a'"),
        ("group r --aggregate median(a)", UsageError, r"'median\(a\)' does not parse"),
        ("group r --aggregate sum(*)", UsageError, "does not parse"),
        ("group r --aggregate sum(b)", InputError, r"sum\(b\) needs numbers, but the column 'b' holds 'x'"),
        ("group r --aggregate avg(b) -r inline", InputError, r"avg\(b\) needs numbers"),
        ("union r s", InputError, "same columns, but r has a, b and s has c, d"),
        ("join r r s", InputError, "share no column to join on: r has a, b and s has c, d"),
        ("union r empty", InputError, "empty is empty"),
    ],
)
def test_mistakes_are_named(write, tmp_path, monkeypatch, args, error, message):
    write("a,b\n1,x\n", "r"), write("c,d\n1,2\n", "s"), write("", "empty")
    monkeypatch.chdir(tmp_path)
    with pytest.raises(error, match=message):
        run(MRTable, *(each.replace("~", " ") for each in args.split()))


def test_a_lone_column_that_looks_like_a_title_and_a_table_draws_a_warning(tmp_path):
    (tmp_path / "part").write_text("full name\nLee, Ann\nTan, Bo\nRay, Cy\n")
    with pytest.warns(graphsim.GraphsimWarning, match="--format tsv"):
        run(MRTable, "project", tmp_path / "part", "--columns", "1")
    assert len(run(MRTable, "project", tmp_path / "part", "--columns", "1", "--format", "tsv").lines) == 4


@pytest.mark.parametrize("format", ["tsv", "csv"])
@pytest.mark.parametrize("name", ["b", "two\nlines"])
def test_a_row_that_equals_the_header_is_read_back(write, tmp_path, format, name):
    cells = [("a", name), *((str(n), "x") for n in range(20))]
    path = write("".join(f'{a},"{b}"\n' for a, b in [cells[0], *cells]))
    how = ["-o", str(tmp_path / "out"), "--output-format", format, "--partitions", "3", "-D", "mapreduce.job.reduces=3"]
    job = MRTable(["union", str(path), str(path), *how])
    with job.make_runner() as runner:
        runner.run()
        parts = [part.read_bytes() for part in (tmp_path / "out").glob("part-*")]
        assert len(parts) == 3
        for chunks in runner.cat_output(), [chunk for part in parts for chunk in (part, b"")]:
            assert sorted((row["a"], row[name]) for _, row in job.parse_output(chunks)) == sorted(cells)


def test_a_repeated_option_adds_its_columns(write):
    path = write("a,b,c\n1,2,3\n")
    assert printed("project", path, "--columns", "c", "--columns", "a") == "c\ta\n3\t1\n"
    assert printed("group", path, "--by", "c", "--by", "a") == "c\ta\tcount(*)\n3\t1\t1\n"


@pytest.mark.parametrize("how", [[], ["-r", "inline"]])
def test_a_sum_keeps_its_cents(write, how):
    money = write("x,y\n1234567.89,0.1\n10000000.05,0.2\n", "money.csv")
    assert run(MRTable, "group", money, "--aggregate", "sum(x),sum(y)", *how).lines[1:] == ["11234567.94\t0.3"]


def test_a_columns_name_is_a_text_only_in_quotes():
    given = {"a": ["b", "c"], "b": ["c", "c"]}
    with pytest.raises(UsageError, match="cannot compare two columns"):
        table("select", given, where="a = B")
    assert table("select", given, where="a = 'b'").to_pylist() == [{"a": "b", "b": "c"}]


def test_a_join_on_the_row_numbers_that_pandas_wrote_draws_a_warning(tmp_path):
    pd.DataFrame({"k": [1, 2], "v": ["a", "b"]}).to_csv(tmp_path / "r.csv")
    pd.DataFrame({"k": [2, 1], "w": ["x", "y"]}).to_csv(tmp_path / "s.csv")
    with pytest.warns(GraphsimWarning, match="unnamed first columns"):
        assert len(table("join", tmp_path / "r.csv", tmp_path / "s.csv")) == 0
