"""Both methods against a comparison of every two documents, in this process and on the runners."""

import random
import tracemalloc
from fractions import Fraction
from unittest import mock

import plain
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import THRESHOLDS, assert_same_scores, cli, flags, rows_of, run

import graphsim
from graphsim.algorithms.documents import passages
from graphsim.algorithms.documents.minhash import Banding
from graphsim.algorithms.documents.shingles import Shingling
from graphsim.algorithms.similarity import join
from graphsim.io.readers.documents import reader
from graphsim.jobs.near_duplicates import MRNearDuplicates
from graphsim.mapreduce import routing
from graphsim.mapreduce.context import SHUFFLED

NOTICES = "datasets/notices.jsonl"
methods = pytest.mark.parametrize("method", ["exact", "minhash"])


def found(texts, threshold="0.8", **options):
    return plain.rows_in(graphsim.near_duplicates(texts, threshold=Fraction(threshold), **options))


def words(*spans):
    return " ".join(f"w{number}" for span in spans for number in span)


@settings(max_examples=150)
@given(plain.corpora(), plain.shinglings, st.sampled_from(THRESHOLDS), st.sampled_from([1, 2]))
def test_exact_equals_brute_force(texts, shingle, threshold, threads):
    with mock.patch.object(reader, "BATCH", 300), mock.patch.object(passages, "PART", 20):
        rows = found(texts, threshold, shingle=shingle, threads=threads)
    assert sorted(rows) == sorted(plain.near_duplicates(texts, shingle, threshold))


@settings(max_examples=60)
@given(plain.corpora(), plain.shinglings, st.sampled_from(THRESHOLDS[1:]), st.integers(0, 9))
def test_minhash_equals_brute_force_when_asked_to_miss_next_to_nothing(texts, shingle, threshold, seed):
    rows = found(texts, threshold, shingle=shingle, method="minhash", recall=1 - 1e-9, seed=seed)
    assert sorted(rows) == sorted(plain.near_duplicates(texts, shingle, threshold))


@given(st.lists(st.text(st.characters(), max_size=40), min_size=1, max_size=4), plain.shinglings)
def test_any_text_has_one_hash_for_each_shingle(texts, shingle):
    sets = [plain.shingles(text, shingle) if text.strip() else set() for text in texts]
    hashes = Shingling.parse(shingle).sets(texts)
    assert hashes.lengths().tolist() == list(map(len, sets))
    assert len(set(hashes.columns.tolist())) == len(set().union(*sets))


@settings(max_examples=40)
@given(plain.corpora(), plain.shinglings, st.sampled_from(THRESHOLDS[1:]), st.booleans(), st.integers(1, 5))
def test_any_partitions_give_the_lines_of_one_process(texts, shingle, threshold, by_minhash, partitions):
    # At this recall MinHash misses many pairs, and it must miss the same ones.
    options = flags({"shingle": shingle, "threshold": threshold, "method": "minhash" if by_minhash else "exact"})
    with plain.as_file(texts) as path, mock.patch.object(routing, "BLOCK_BYTES", 256):
        args = [path, *options, *["--recall", 0.5] * by_minhash]
        on_runner = run(MRNearDuplicates, *args, "-r", "inline", "--partitions", partitions)
        assert sorted(on_runner.lines) == sorted(run(MRNearDuplicates, *args).lines)


@methods
def test_local_runner(method):
    args = [NOTICES, "--method", method, "--threshold", 0.5]
    lines = cli("near-duplicates", *args, "-r", "local", "--partitions", 2, "--num-cores", 1).stdout.splitlines()
    assert sorted(lines) == sorted(run(MRNearDuplicates, *args).lines)
    assert len(lines) == 7


def test_debians_copyright_files(copyrights):
    expected = set(plain.near_duplicates(copyrights))
    assert any(score < 1 for _, _, score in expected)
    assert sorted(found(copyrights)) == sorted(expected)
    by_minhash = found(copyrights, method="minhash")
    assert set(by_minhash) <= expected
    assert len(set(by_minhash)) == len(by_minhash) >= 0.99 * len(expected)


@pytest.mark.parametrize(("threshold", "recall"), [("0.8", 0.99), ("0.5", 0.9), ("0.8", 0.5)])
def test_pairs_at_the_threshold_are_found_as_often_as_theory_says(threshold, recall):
    pairs, shared, texts = 3000, int(20 * Fraction(threshold)), {}
    for pair in range(pairs):
        union = range(20 * pair, 20 * pair + 20)
        texts[2 * pair], texts[2 * pair + 1] = words(union[: 10 + shared // 2]), words(union[10 - shared // 2 :])
    banding = Banding.reaching(float(threshold), recall)
    chance = 1 - (1 - float(threshold) ** banding.rows) ** banding.bands
    runs = [found(texts, threshold, shingle="words:1", method="minhash", recall=recall, seed=seed) for seed in (0, 1)]
    assert chance >= recall
    assert runs[0] != runs[1]
    for rows in runs:
        assert len(rows) / pairs == pytest.approx(chance, abs=4 * (chance * (1 - chance) / pairs) ** 0.5)


@methods
def test_identical_documents_at_threshold_one(method):
    texts = {1: "Short one", 2: " short\nONE ", 3: "short one more", 4: "short"}
    assert found(texts, "1", method=method) == [(1, 2, 1.0)]


@pytest.mark.parametrize(("threshold", "pairs"), [("1/3", 1), ("0.3333333333333", 1), ("0.33333333333334", 0)])
def test_the_threshold_is_compared_exactly(threshold, pairs):
    assert len(found({1: "a b", 2: "b c"}, threshold, shingle="words:1")) == pairs


@methods
def test_thousands_of_copies_take_little_memory_and_shuffle(method, tmp_path, monkeypatch):
    monkeypatch.setattr(join, "CHUNK", 1 << 18)  # so that two million pairs are many chunks
    copies, page = 2000, words(range(300))
    path = tmp_path / "copies.jsonl"
    path.write_text(plain.as_lines({number: f"{page} copy{number}" for number in range(copies)}))
    args = [path, "--method", method, "--threads", 1]
    run(MRNearDuplicates, NOTICES, "--method", method)  # so that loading kernels is not measured
    tracemalloc.start()
    job = run(MRNearDuplicates, *args, "--output-file", tmp_path / "pairs.tsv")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert job.counts["results"] == copies * (copies - 1) // 2
    assert peak < 30e6  # as 16 bytes each, the pairs alone would take more

    job = run(MRNearDuplicates, *args, "-r", "inline", "--partitions", 2, "-o", tmp_path / "parts")
    assert job.counts["results"] == copies * (copies - 1) // 2
    assert job.counts[SHUFFLED] < 1.2 * copies * 300  # each shingle once, and then little


def test_a_footer_that_all_share_does_not_hide_the_real_pairs():
    draw = random.Random(0)
    texts = {name: words(draw.sample(range(10**6), 30), range(20)) for name in range(5000)}
    texts[5000] = texts[17] + " more"
    assert_same_scores(found(texts), [(17, 5000, 46 / 47)])


def test_parquet_from_a_runner(tmp_path):
    import pyarrow.parquet as pq

    run(MRNearDuplicates, NOTICES, "-r", "inline", "--output-file", tmp_path / "pairs.parquet")
    assert sorted(plain.rows_in(pq.read_table(tmp_path / "pairs.parquet"))) == sorted(found(NOTICES))


def test_a_tab_in_an_id_is_escaped():
    with plain.as_file({"a\tb": "same", "c": "same"}) as path:
        assert rows_of(run(MRNearDuplicates, path)) == [("a\\tb", "c", "1")]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shingle": "5"}, "--shingle takes words:N or chars:N"),
        ({"shingle": "words:0"}, "at least 1"),
        ({"threshold": 80}, "between 0 and 1"),
        ({"method": "simhash"}, "minhash"),
        ({"recall": 1}, "--method exact misses nothing"),
        ({"method": "minhash", "threshold": 0}, "too low for MinHash"),
        ({"seed": 0.5}, "--seed"),
        ({"encoding": "klingon"}, "klingon"),
        ({"format": "xml"}, "jsonl"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(graphsim.UsageError, match=message):
        graphsim.near_duplicates(NOTICES, **options)
    with pytest.raises(graphsim.UsageError, match=message):
        run(MRNearDuplicates, NOTICES, *flags(options))


@pytest.mark.parametrize(("name", "value"), [("recall", 0.5), ("seed", 3)])
def test_options_of_minhash_draw_a_warning_without_it(name, value):
    texts, message = {"a": "one text", "b": "one text"}, f"--{name} has no effect without --method minhash"
    with pytest.warns(graphsim.GraphsimWarning, match=message):
        graphsim.dedupe(texts, **{name: value})
    with plain.as_file(texts) as path, pytest.warns(graphsim.GraphsimWarning, match=message) as warned:
        run(MRNearDuplicates, path, f"--{name}", value, "-r", "inline")
    assert sum(each.category is graphsim.GraphsimWarning for each in warned) == 1
