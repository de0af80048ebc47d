"""Components, dedupe, match, and jaccard with further inputs, on real HDFS and YARN."""

import random

import pytest
from plain import as_lines
from support import ROOT, cli, run

from graphsim.io.readers.documents.stored import StoredCorpus
from graphsim.jobs.components import MRComponents
from graphsim.jobs.dedupe import MRDedupe
from graphsim.jobs.jaccard import MRJaccard
from graphsim.jobs.match import MRMatch
from graphsim.plans import components, corpus_input

pytestmark = pytest.mark.cluster
SPREAD = ["--partitions", 2, "-D", "mapreduce.job.reduces=2", "-D", "mapreduce.job.maps=1"]


def test_components_by_stars(hadoop, tmp_path, monkeypatch):
    draw = random.Random(0)
    (local := tmp_path / "graph.txt").write_text("".join(f"{draw.randrange(900)} {n}\n" for n in range(0, 900, 2)))
    monkeypatch.setattr(components, "ITEMS_A_MEGABYTE", 0)
    job = run(MRComponents, hadoop.put(local.name, local), *hadoop.args, *SPREAD, "-o", hadoop.path("out"))
    expected = run(MRComponents, local)
    assert sorted(hadoop.cat("out")) == sorted(expected.lines)
    assert job.counts["in the largest"] == expected.counts["in the largest"] > 2


def test_listed_pairs_of_two_collections(hadoop, tmp_path):
    draw, paths = random.Random(0), [tmp_path / name for name in ("ours", "theirs", "pairs")]
    for path, (source, target) in zip(paths, ["ay", "by", "ab"], strict=True):
        path.write_text("".join(f"{source}{n % 60} {target}{draw.randrange(60)}\n" for n in range(300)))
    options = ["--threshold", 0.2, "--pairs", paths[2], "--against"]
    stored = [hadoop.put(path.name, path) for path in paths[:2]]
    job = run(MRJaccard, stored[0], *options, stored[1], *hadoop.args)
    assert sorted(job.lines) == sorted(run(MRJaccard, paths[0], *options, paths[1]).lines) != []


def test_dedupe_keeps_whole_records_on_the_cluster(hadoop, tmp_path, monkeypatch):
    monkeypatch.setattr(corpus_input, "WORTH_A_CENSUS", 0)
    monkeypatch.delattr(StoredCorpus, "lines")  # by which the driver would read them
    texts = {n: f"Seite {n % 50}\tüber nichts" for n in range(200)}
    corpus = hadoop.put("texts.jsonl", as_lines(texts).replace(", ", ",\t"))
    run(MRDedupe, corpus, *hadoop.args, "-o", hadoop.path("out"), "--removed", tmp_path / "removed.tsv")
    assert hadoop.cat("out") == as_lines(texts).replace(", ", ",\t").splitlines()[:50]
    assert (tmp_path / "removed.tsv").read_text() == "".join(f"{n}\t{n % 50}\n" for n in range(50, 200))


def test_match_merges_its_tiles(hadoop):
    args = *(ROOT / "datasets" / name for name in ("customers.csv", "invoices.csv")), "--on", "name", "--show"
    lines = cli("match", *args, *hadoop.args, *SPREAD).stdout.splitlines()
    assert sorted(lines) == run(MRMatch, *args).lines
    assert len(lines) == 8
