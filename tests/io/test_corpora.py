"""Corpora that are tables or Python objects, or have no ids, or no spaces."""

import duckdb
import pandas as pd
import plain
import polars as pl
import pyarrow as pa
import pytest
from support import run

import graphsim
from graphsim.core.names import Names
from graphsim.core.threads import ALONE
from graphsim.io.readers.documents.reader import open_corpora
from graphsim.io.readers.documents.records import DocumentOptions
from graphsim.jobs.near_duplicates import MRNearDuplicates

TEXTS = ['The ferry, "Ida",\nleaves at six', "Bread needs time", 'The ferry, "Ida", leaves at six']
FRAME = pd.DataFrame({"year": [1, 2, 3], "text": TEXTS, "id": ["007", "b", "c"]})
WRITERS = {
    "csv": lambda frame, path: frame.to_csv(path, index=False),
    "tsv": lambda frame, path: frame.to_csv(path, index=False, sep="\t"),
    "jsonl": lambda frame, path: frame.to_json(path, orient="records", lines=True),
    "parquet": lambda frame, path: frame.to_parquet(path, row_group_size=2),
    "orc": pd.DataFrame.to_orc,
    "xlsx": lambda frame, path: frame.to_excel(path, index=False),
}


def pairs(documents, **options):
    return [row[:2] for row in plain.rows_in(graphsim.near_duplicates(documents, **options))]


@pytest.mark.parametrize("kind", WRITERS)
def test_files(tmp_path, kind):
    path = tmp_path / f"news.{kind}"
    WRITERS[kind](FRAME, path)
    assert run(MRNearDuplicates, path).lines == run(MRNearDuplicates, path, "-r", "inline").lines == ["007\tc\t1"]
    WRITERS[kind](FRAME.drop(columns="id").rename(columns={"text": "Body"}), path)
    assert pairs(path, text_field="body") == [(f"news.{kind}:1", f"news.{kind}:3")]
    for options, named in ({}, "--text-field"), ({"text_field": "body", "id_field": "url"}, "--id-field"):
        with pytest.raises(graphsim.InputError, match=f"Body.*{named}"):
            pairs(path, **options)


@pytest.mark.parametrize(
    "make", [pd.DataFrame, pl.from_pandas, lambda frame: pl.from_pandas(frame).lazy(), pa.table, duckdb.from_df]
)
def test_data_frames(make):
    assert pairs(make(FRAME)) == [("007", "c")]
    assert pairs(make(FRAME[["text"]])) == [(0, 2)]


def test_lists():
    assert pairs(FRAME.to_dict("records")) == [("007", "c")]
    for texts in TEXTS, iter(TEXTS), pd.Series(TEXTS), pl.Series(TEXTS), pa.array(TEXTS):
        assert pairs(texts) == [(0, 2)]


@pytest.mark.parametrize(
    "make", [list, pd.Series, lambda texts: dict(enumerate(texts)), lambda t: pa.table({"text": t})]
)
def test_a_missing_text_is_left_out(make):
    with pytest.warns(graphsim.GraphsimWarning, match="empty documents left out: 1"):
        assert pairs(make([None, *TEXTS])) == [(1, 3)]


def test_csv_files_without_the_column_stay_whole_documents(tmp_path):
    for name in "a.csv", "b.csv":
        (tmp_path / name).write_text("x,y\n1,2\n")
    with pytest.warns(graphsim.GraphsimWarning, match="one document each.*--text-field.*: 2"):
        assert pairs(tmp_path) == [("a.csv", "b.csv")]
    with pytest.warns(graphsim.GraphsimWarning, match="--text-field have no effect"):
        pairs(tmp_path, format="text", text_field="x")


def test_origins(tmp_path):
    (tmp_path / "a.jsonl").write_text('\n{"id": "p", "text": null}\n\n{"id": "q", "text": "x"}\n')
    FRAME.to_csv(tmp_path / "b.csv")
    (reader,) = open_corpora([tmp_path], DocumentOptions(), ALONE)
    list(reader.batches())
    paths, files, records = reader.origins(Names.of(["c", "q"]))
    assert ([paths[file] for file in files], records.tolist()) == ([f"{tmp_path}/b.csv", f"{tmp_path}/a.jsonl"], [3, 2])


@pytest.mark.parametrize("first", [0x4E00, 0x3041, 0x0E01, 0x1780], ids=["Han", "kana", "Thai", "Khmer"])
def test_scripts_without_spaces_are_cut_by_character(first):
    text = "".join(chr(first + n) for n in range(30))
    texts = {"a": text, "b": text[:-1], "c": text[::-1]}
    assert plain.rows_in(graphsim.near_duplicates(texts)) == [("a", "b", 25 / 26)]
    assert set(graphsim.tfidf(texts)["term"].to_pylist()) == set(text)


def test_text_that_was_cut_into_words_keeps_them():
    assert set(graphsim.tfidf(["河水 突然 上涨", "To 北京 by train"])["term"].to_pylist()) >= {"河水", "北京"}
