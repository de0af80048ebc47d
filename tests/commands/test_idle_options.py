"""An option that cannot do what it says is refused or warned of."""

import pandas as pd
import pytest
from support import FRIENDS, ROOT, run

import graphsim
from graphsim import GraphsimWarning, UsageError
from graphsim.jobs.dedupe import MRDedupe
from graphsim.jobs.jaccard import MRJaccard

TEXTS = ["one text", "another text"]
ENTRIES = pd.DataFrame({"n": [2, 3], "i": ["a", "b"], "j": ["b", "c"]})


@pytest.mark.parametrize("function", [graphsim.near_duplicates, graphsim.dedupe, graphsim.tfidf])
@pytest.mark.parametrize(
    ("documents", "keyword", "value"),
    [(TEXTS, "text_field", "body"), (TEXTS, "encoding", "cp1252"), (pd.DataFrame({"text": TEXTS}), "format", "csv")],
)
def test_keywords_for_files_and_records(function, documents, keyword, value):
    with pytest.warns(GraphsimWarning, match=f"{keyword} has no effect"):
        function(documents, **{keyword: value})


def test_a_keyword_may_be_for_the_other_corpus():
    pairs = graphsim.near_duplicates(TEXTS, against=[{"body": TEXTS[1]}, {"body": "a third"}], text_field="body")
    assert pairs.to_pylist() == [{"u": 1, "v": 0, "score": 1}]


def test_matrices_in_memory():
    assert graphsim.multiply(ENTRIES, ENTRIES, columns="i,j,n").to_pylist() == [{"row": "a", "column": "c", "value": 6}]
    with pytest.raises(UsageError, match="comment is for files"):
        graphsim.multiply(ENTRIES, ENTRIES, comment="%")


def test_parquet_has_no_encoding(tmp_path):
    ENTRIES.to_parquet(tmp_path / "entries")
    with pytest.warns(GraphsimWarning, match="--encoding has no effect"):
        graphsim.table("project", tmp_path / "entries", columns="i", encoding="cp1252")


def test_removed_is_a_path():
    with pytest.raises(UsageError, match="takes the path"):
        graphsim.dedupe(TEXTS, removed=[])


@pytest.mark.parametrize(
    ("job", "source", "name"),
    [
        (MRJaccard, FRIENDS, "pairs.xlsx"),
        (MRJaccard, FRIENDS, "pairs.parquet.gz"),
        (MRJaccard, FRIENDS, "-"),
        (MRDedupe, ROOT / "datasets" / "notices.jsonl", "kept.feather"),
    ],
)
def test_an_output_whose_name_misleads(tmp_path, monkeypatch, job, source, name):
    monkeypatch.chdir(tmp_path)
    with pytest.warns(GraphsimWarning, match="what its name says|a file called -"):
        run(job, source, "--output-file", name)
    assert (tmp_path / name).stat().st_size


def test_a_table_among_texts_is_counted_once(tmp_path):
    (tmp_path / "a.txt").write_text("one text")
    (tmp_path / "b.csv").write_text("x,y\n1,2\n")
    with pytest.warns(GraphsimWarning, match="--text-field names: 1$"):
        run(MRDedupe, tmp_path)
