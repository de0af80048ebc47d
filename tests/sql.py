"""DuckDB's answers to `table`'s questions, and random questions. A table is (columns, rows), with None for empty."""

import csv
from dataclasses import dataclass, field

import duckdb
import pyarrow as pa
from hypothesis import strategies as st
from support import flags

CELLS = [None, "7", "007", "-1", "a", "é b", 'a "b"', "x,\ty\nz"]
NUMBERS = [None, "0", "7", "007", "-3", "10", "0.5", "-2.25", "1e2"]
SHAPES = ["ab bc", "abc cbd", "ab ab", "ab bc cd", "ab bc ac", "ab ac ad", "ab bc cd da", "ab cd bc", "a ab b"]
_CONNECTION = duckdb.connect(config={"threads": 1})


@dataclass
class Question:
    operation: str
    tables: list
    query: str
    options: dict = field(default_factory=dict)

    def frames(self):
        return [
            pa.table({name: pa.array([row[i] for row in rows], pa.string()) for i, name in enumerate(columns)})
            for columns, rows in self.tables
        ]

    def args(self, folder):
        paths = [folder / f"{index}.csv" for index in range(len(self.tables))]
        for path, (columns, rows) in zip(paths, self.tables, strict=True):
            with open(path, "w", newline="", encoding="utf-8") as file:
                csv.writer(file).writerows([columns, *rows])
        where = [f"--where={each}" for each in self.options.get("where", [])]
        return [self.operation, *where, *paths, *flags(self.options | {"where": None})]

    def answer(self):
        for index, frame in enumerate(self.frames()):
            _CONNECTION.register(f"t{index}", frame)
        result = _CONNECTION.execute(self.query)
        return normal([[column[0] for column in result.description], *result.fetchall()])


def normal(rows):
    """A header and rows, in any order. Computed numbers are compared by value."""
    header, *body = rows

    def cell(name, value):
        return "" if value in (None, "") else f"{float(value) + 0:.13g}" if "(" in name else value

    return list(header), sorted([cell(*each) for each in zip(header, row, strict=True)] for row in body)


def read_back(text, delimiter="\t"):
    return normal(csv.reader(text.splitlines(keepends=True), delimiter=delimiter, strict=True))


def table(draw, columns, cells):
    row = st.tuples(*(st.sampled_from(NUMBERS if name in "xy" else cells) for name in columns))
    return list(columns), draw(st.lists(row, max_size=5) | st.lists(row, min_size=15, max_size=30))


@st.composite
def selections(draw):
    signs = st.sampled_from(["=", "!=", "<", "<=", ">", ">="])
    by_number = st.tuples(st.just("x"), signs, st.sampled_from(NUMBERS[1:]))
    by_text = st.tuples(st.just("a"), signs, st.sampled_from(["'7'", "'007'", "'é b'", "'b'"]))
    conditions = draw(st.lists(by_number | by_text, min_size=1, max_size=2))
    theirs = " AND ".join(" ".join(each).replace("x", "x::DOUBLE") for each in conditions)
    ours, query = (
        [draw(st.sampled_from(["", " "])).join(each) for each in conditions],
        f"SELECT DISTINCT * FROM t0 WHERE {theirs}",
    )
    return Question("select", [table(draw, "ax", CELLS)], query, {"where": ours})


@st.composite
def projections(draw):
    columns = ",".join(draw(st.lists(st.sampled_from("abc"), min_size=1, unique=True)))
    return Question("project", [table(draw, "abc", CELLS)], f"SELECT DISTINCT {columns} FROM t0", {"columns": columns})


@st.composite
def combinations(draw):
    operation, word = draw(st.sampled_from([("union", "UNION"), ("intersect", "INTERSECT"), ("difference", "EXCEPT")]))
    tables = [table(draw, columns, CELLS[:4]) for columns in draw(st.sampled_from(["ab ba", "ab ab ba"])).split()]
    return Question(operation, tables, f" {word} ".join(f"SELECT a, b FROM t{i}" for i in range(len(tables))))


@st.composite
def joins(draw):
    shape = draw(st.sampled_from(SHAPES)).split()
    tables = [table(draw, columns, CELLS[:4] + CELLS[-1:] * 3) for columns in shape]
    homes = {name: [i for i, columns in enumerate(shape) if name in columns] for name in "".join(shape)}
    chosen = ", ".join(f"t{first}.{name}" for name, (first, *_) in homes.items())
    equal = " AND ".join(f"t{first}.{name} = t{i}.{name}" for name, (first, *rest) in homes.items() for i in rest)
    return Question(
        "join", tables, f"SELECT DISTINCT {chosen} FROM {', '.join(f't{i}' for i in range(len(shape)))} WHERE {equal}"
    )


@st.composite
def groupings(draw):
    by = draw(st.lists(st.sampled_from("ab"), unique=True))
    offered = ["count(*)", "count(a)", "sum(x)", "sum(y)", "avg(x)", "min(x)", "max(y)"]
    aggregates = draw(st.lists(st.sampled_from(offered), min_size=1, unique=True))
    theirs = [f'{each.replace("(x)", "(x::DOUBLE)").replace("(y)", "(y::DOUBLE)")} AS "{each}"' for each in aggregates]
    query = f"SELECT {', '.join(by + theirs)} FROM t0 GROUP BY ALL"
    options = {"by": ",".join(by) or None, "aggregate": ",".join(aggregates)}
    return Question("group", [table(draw, "abxy", CELLS)], query, options)


KINDS = {kind.__name__: kind() for kind in (selections, projections, combinations, joins, groupings)}
