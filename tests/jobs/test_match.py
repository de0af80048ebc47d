"""Matching, against plain dicts of grams."""

import csv
import math
import random
import tempfile
import unicodedata
from collections import Counter
from pathlib import Path

import oracles
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import node_order
from plain import rows_in
from support import NAMES, ROOT, assert_same_scores, data, flags, maybe, rows_of, run

import graphsim
from graphsim import match
from graphsim.algorithms.matching import sieve
from graphsim.algorithms.matching.matches import CROWDED
from graphsim.jobs.match import MRMatch

CUSTOMERS, INVOICES = (ROOT / "datasets" / name for name in ("customers.csv", "invoices.csv"))
pytestmark = pytest.mark.filterwarnings("ignore:rows (without text|unpaired)")


def grams(text):
    """For texts whose punctuation stands beside a space."""
    letters = (char for char in unicodedata.normalize("NFD", text.casefold()) if not unicodedata.combining(char))
    words = "".join(char if char.isalnum() else " " for char in letters).split()
    marked = f" {' '.join(words)} "
    return Counter(marked[at : at + 3] for at in range(len(marked) - 2))


def plain_match(left, right=None, top_k=None, threshold=None, one_to_one=False):
    counted = [
        {name: grams(text) for name, text in side.items() if grams(text)} for side in filter(None, [left, right])
    ]
    every = [each for side in counted for each in side.values()]
    holders = Counter(gram for each in every for gram in each)

    def unit(counts):
        vector = {g: (1 + math.log(n)) * (1 + math.log((1 + len(every)) / (1 + holders[g]))) for g, n in counts.items()}
        return {gram: weight / math.hypot(*vector.values()) for gram, weight in vector.items()}

    vectors, rows = [{name: unit(each) for name, each in side.items()} for side in counted], []
    for u, a in vectors[0].items():
        scores = {v: sum(a[g] * b[g] for g in a if g in b) for v, b in vectors[-1].items() if right or u != v}
        found = [(u, v, score) for v, score in scores.items() if score and score > float(threshold or 0) - 1e-11]
        rows += sorted(found, key=best_first)[: None if top_k == "all" else top_k or (10 if one_to_one else 1)]
    if not one_to_one:
        return rows
    used, taken = set(), []
    for u, v, score in sorted(rows, key=best_first):
        if not used & (ends := {(u, False), (v, bool(right))}):
            used |= ends
            taken.append((u, v, score))
    return taken


def best_first(row):
    return -round(row[2], 10), node_order(row[0]), node_order(row[1])


def write(path, texts):
    with open(path, "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([("id", "name"), *texts.items()])
    return path


words = st.sampled_from(["a", "Café", "cafe", "CAFES", "nord", "Nordic", "aaaa", "7", "&", "Ltd.", "Straße", "李小龍"])
tables = st.dictionaries(st.sampled_from(NAMES), st.lists(words, max_size=4).map(" ".join), min_size=1)
keywords = st.fixed_dictionaries(
    {
        "top_k": st.sampled_from([None, 2, "all"]),
        "threshold": maybe(st.sampled_from([0.2, 0.5, 0.8, 1])),
        "one_to_one": st.booleans(),
    }
)


@settings(max_examples=25)
@given(tables, maybe(tables), keywords, st.integers(1, 3))
def test_every_way_agrees_with_the_definition(left, right, options, partitions):
    expected = plain_match(left, right, **options)
    frames = [pd.DataFrame({"id": list(side), "name": list(side.values())}) for side in filter(None, [left, right])]
    assert_same_scores(rows_in(match(*frames, on="name", **options)), expected, ranked=True)
    with tempfile.TemporaryDirectory() as folder:
        paths = [write(Path(folder, f"{i}.csv"), side) for i, side in enumerate([left, right]) if side]
        for how in [], ["-r", "inline", "--partitions", partitions]:
            args = *paths, "--on", "name", *flags(options), *how
            shown = [(*row, left[row[0]], (right or left)[row[1]]) for row in expected]
            assert_same_scores(rows_of(run(MRMatch, *args, "--show")), shown, ranked=True)
            if not (right or options["one_to_one"]):
                assert sorted(rows_of(run(MRMatch, *args, "--groups"))) == sorted(oracles.components(expected).items())


@pytest.mark.parametrize("threshold", [0.5, 0.8, 1])
def test_the_sieve_loses_no_pair(threshold, monkeypatch):
    draw = random.Random(0)
    stems = ["".join(draw.choices("abcdefgh", k=5)) for _ in range(40)]
    left, right = ({"name": [" ".join(draw.sample(stems, draw.randint(1, 3))) for _ in range(1500)]} for _ in "lr")
    monkeypatch.setattr(sieve, "ROOM", 5000)
    sifted = match(left, right, on="name", top_k="all", threshold=threshold)
    monkeypatch.setattr(sieve, "LOWEST", 2)
    assert sifted == match(left, right, on="name", top_k="all", threshold=threshold)
    assert len(sifted) > 5000


def test_a_name_with_many_copies_has_few_candidates(monkeypatch):
    counts, given_pairs = [], sieve.indexes.given_pairs
    monkeypatch.setattr(
        sieve.indexes, "given_pairs", lambda pairs: counts.append(len(pairs.columns)) or given_pairs(pairs)
    )
    found = match({"name": ["unknown"] * 3000}, on="name", threshold=0.8)
    assert found["right"].to_pylist() == [2] + [1] * 2999
    assert sum(counts) == 2 * 3000


@pytest.mark.parametrize(
    "spellings",
    [
        ("X", "x"),
        ("Coca-Cola", "coca cola"),
        ("O\u2019Neil", "ONeil"),
        ("Søren Łuk", "soren luk"),
        ("KX-4500", "kx4500"),
    ],
)
def test_case_accents_and_punctuation_do_not_count(spellings):
    assert rows_in(match({"name": spellings[:1]}, {"name": spellings[1:]}, on="name")) == [(1, 1, 1.0)]


def test_several_columns_and_other_formats(tmp_path):
    pd.DataFrame({"key": [7, 8], "who": ["Ann Lee", "Bo"], "age": [None, 3.0]}).to_parquet(tmp_path / "a.parquet")
    (tmp_path / "b.jsonl").write_text('{"key": "x", "first": "Ann", "last": "Lee"}\n{"key": "y", "first": "Bo 3"}\n')
    args = tmp_path / "a.parquet", tmp_path / "b.jsonl", "--on", "who,age", "--right-on", "first,last"
    assert rows_of(run(MRMatch, *args, "--id-field", "key")) == [("7", "x", "1"), ("8", "y", "1")]
    assert rows_of(run(MRMatch, *args, "-r", "local", "--one-to-one")) == [
        ("1", "1", "1"),
        ("2", "2", "1"),
    ]


def test_rows_without_text_are_counted(tmp_path):
    path = write(tmp_path / "a.csv", {"a": "", "b": "?!", "c": "x", "d": "X"})
    for how in [], ["-r", "inline"]:
        job = run(MRMatch, path, "--on", "name", *how)
        assert (job.lines, job.counts["rows without text"]) == (["c\td\t1", "d\tc\t1"], 2)
    with pytest.warns(graphsim.GraphsimWarning, match="rows without text, which match nothing: 2"):
        assert match(path, on="name", groups=True).to_pydict() == {"node": ["c", "d"], "group": ["c", "c"]}
    assert run(MRMatch, path, write(tmp_path / "b.csv", {}), "--on", "name", "--one-to-one").lines == []


@pytest.mark.parametrize("how", [[], ["-r", "inline"]])
@pytest.mark.parametrize(
    ("args", "message"),
    [
        ([INVOICES, "--on", "city"], r"invoices.csv.*city"),
        (["--on", "name", "--id-field", "city"], "row 8 repeats the id 'Leeds'"),
        (["absent.csv", "--on", "name"], "absent.csv: no such file"),
        ([INVOICES, "--on", "name", "--groups"], "is for one table"),
        (["--on", "name", "--right-on", "city"], "needs a second table"),
        ([INVOICES, INVOICES, "--on", "name"], "one table or two"),
        ([], "--on"),
    ],
)
def test_mistakes(args, message, how):
    with pytest.raises(graphsim.GraphsimError, match=message):
        run(MRMatch, CUSTOMERS, *args, *how)


def test_real_products_are_found():
    left, right, labels = (data(f"matching/abt-buy/{name}.csv") for name in ("abt", "buy", "gt"))
    truth = set(map(tuple, pd.read_csv(labels, sep="|").to_numpy().tolist()))
    assert len({row[:2] for row in rows_in(match(left, right, on="name"))} & truth) > 0.85 * len(truth)


@pytest.mark.parametrize("how", [[], ["-r", "inline", "--partitions", 1], ["-r", "inline", "--partitions", 3]])
def test_rows_whose_best_were_all_taken_are_counted(tmp_path, how):
    path = write(tmp_path / "a.csv", dict.fromkeys(range(12), "Acme Ltd") | {"alone": "xyz"})
    for top_k, pairs, left_out in (10, 11, 2), (12, 13, 0):
        job = run(MRMatch, path, path, "--on", "name", "--one-to-one", "--top-k", top_k, *how)
        assert (len(job.lines), job.counts[CROWDED]) == (pairs, left_out)


def test_python_warns_of_rows_whose_best_were_all_taken():
    table = {"name": ["Acme Ltd"] * 12}
    with pytest.warns(graphsim.GraphsimWarning, match="all taken: 2; a higher top_k"):
        assert len(match(table, table, on="name", one_to_one=True)) == 10


def test_each_table_may_have_its_own_id_column(tmp_path):
    left, right = tmp_path / "l.csv", tmp_path / "r.csv"
    left.write_text("customer,name\nc1,Acme\n")
    right.write_text("name,invoice\nACME,i7\n")
    options = {"on": "name", "id_field": "customer"}
    with pytest.raises(graphsim.InputError, match="name the right one with --right-id-field"):
        match(left, right, **options)
    options["right_id_field"] = "invoice"
    assert match(left, right, **options).to_pylist() == [{"left": "c1", "right": "i7", "score": 1}]
    assert run(MRMatch, left, right, *flags(options)).lines == ["c1\ti7\t1"]
    with pytest.raises(graphsim.UsageError, match="--right-id-field needs a second table"):
        match(left, **options)


def test_a_repeated_option_adds_its_columns():
    job = MRMatch, CUSTOMERS, "--show", "--on"
    assert run(*job, "name", "--on", "city").lines == run(*job, "name,city").lines != run(*job, "city").lines


def test_options_for_files_are_refused_without_a_file():
    frame = {"name": ["Acme"]}
    with pytest.raises(graphsim.UsageError, match="delimiter is for files"):
        match(frame, frame, on="name", delimiter=";")
    with pytest.raises(graphsim.UsageError, match="encoding is for files"):
        graphsim.table("project", frame, columns="name", encoding="cp1252")
    assert len(match(CUSTOMERS, {"name": ["Tarnwick"]}, on="name", delimiter=",")) > 0
