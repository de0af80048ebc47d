"""The filter plan gives the oracle's rows, shuffles little, and is taken where it is the cheaper."""

import random
from contextlib import ExitStack
from fractions import Fraction
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import FRIENDS, SLASHDOT, as_files, cases, cli, data, run

import graphsim
from graphsim.algorithms.similarity import candidates
from graphsim.algorithms.similarity.whole_sets import WholeSets
from graphsim.jobs.histogram import MRHistogram
from graphsim.jobs.jaccard import MRJaccard
from graphsim.jobs.near_duplicates import MRNearDuplicates
from graphsim.mapreduce import pooling, routing
from graphsim.plans import filtering, join

from .test_blocked import check

TINY = [
    (routing, "BLOCK_BYTES", 64),
    (pooling, "POOL", 9),
    (filtering, "POOL", 9),
    (filtering, "FEWEST_GUESTS", 1),
    (filtering, "SPOOL", 1),
    (candidates, "MEETINGS_A_CHUNK", 3),
    (candidates, "MOST_HELD", 4),
]


def with_threshold(case):
    edges, options = case
    return edges, options | {"pairs": "all", "threshold": Fraction(options["threshold"] or 0) or "0.5"}


@st.composite
def long_sets(draw):
    """Near copies of sets that are long enough to demand several meetings, and a threshold that one pair just has."""
    dice, weighted = random.Random(draw(st.integers(0, 10**6))), draw(st.booleans())
    sets = []
    for _ in range(4):
        model = {y: dice.choice([1, 1, 2]) if weighted else 1 for y in dice.sample(range(200), dice.randint(10, 110))}
        for _ in range(4):
            kept = dice.choice([0.6, 0.8, 0.95, 1])
            sets.append({y: w for y, w in model.items() if dice.random() < kept} | {dice.randrange(999): 1})
    a, b = dice.sample(sets[:4], 2)
    shared, n, m = sum(min(a[y], b[y]) for y in a.keys() & b.keys()), sum(a.values()), sum(b.values())
    exact = {"jaccard": (shared, n + m - shared), "dice": (2 * shared, n + m), "overlap": (shared, min(n, m))}
    exact |= {"common": (shared, 1), "cosine": (4, 5)}
    measure = draw(st.sampled_from(list(exact)))
    edges = [(f"s{x}", str(y), w) for x, held in enumerate(sets) for y, w in held.items()]
    return edges, {"measure": measure, "weighted": weighted, "threshold": Fraction(*exact[measure]) or "0.5"}


def plan_of(job):
    return dict(job._plan.context.notes)["plan"].split(",")[0]


@settings(max_examples=80)
@given(cases().map(with_threshold) | long_sets(), st.integers(1, 9))
def test_the_filter_is_exact(case, partitions):
    here, there = check(*case, "--plan", "filter", "--partitions", partitions)
    for name in "edges over --max-degree", "edges under --min-weight":
        assert there.counts[name] == here.counts[name]


@settings(max_examples=25)
@given(cases().map(with_threshold) | long_sets(), st.integers(2, 6))
def test_every_limit_may_be_reached(case, partitions):
    with ExitStack() as stack:
        for patch in TINY:
            stack.enter_context(mock.patch.object(*patch))
        check(*case, "--plan", "filter", "--partitions", partitions)


@settings(max_examples=30)
@given(cases().map(with_threshold) | long_sets())
def test_tiles_may_take_over_from_the_stored_sets(case):
    with mock.patch.object(filtering, "forecast", return_value=candidates.Forecast(filtering=2, tiles=1)):
        check(*case, "-r", "inline", "--partitions", join.FEW_PARTITIONS + 1)


@settings(max_examples=25)
@given(cases().map(with_threshold) | long_sets(), st.integers(1, 6))
def test_a_histogram_counts_the_same(case, partitions):
    with as_files(*case) as args:
        args += ["--from-graph", "--exact"]
        assert (
            run(MRHistogram, *args, "--plan", "filter", "--partitions", partitions).lines
            == run(MRHistogram, *args).lines
        )


@settings(max_examples=25)
@given(
    st.lists(st.text("ab ", min_size=1, max_size=60).map("a{}".format), min_size=2),
    st.integers(1, 6),
    st.integers(1, 10),
)
def test_near_duplicates_are_the_same(tmp_path_factory, texts, partitions, tenths):
    folder = tmp_path_factory.mktemp("texts")
    for number, text in enumerate(texts):
        (folder / f"{number}.txt").write_text(text)
    args = folder, "--shingle", "chars:4", "--threshold", f"{tenths}/10"
    found = run(MRNearDuplicates, *args, "--plan", "filter", "--partitions", partitions)
    assert sorted(found.lines) == sorted(run(MRNearDuplicates, *args).lines)


@settings(max_examples=1)
@given(long_sets())
def test_on_the_local_runner(case):
    check(*case, "-r", "local", "--plan", "filter", "--partitions", 5)


@pytest.mark.parametrize(
    ("others", "threshold", "cheaper"), [(3000, "0.8", "filter"), (12_000, "0.01", "blocked")], ids=["high", "low"]
)
def test_the_cheaper_plan_is_taken(others, threshold, cheaper):
    dice = random.Random(1)
    edges = [(x, f"y{dice.randrange(others)}", 1) for x in range(400) for _ in range(30)]
    with as_files(edges, {"threshold": threshold}) as args:
        jobs = {plan: run(MRJaccard, *args, "-r", "inline", "--partitions", 16, "--plan", plan) for plan in join.WAYS}
    assert plan_of(jobs.pop("auto")) == min(jobs, key=lambda plan: jobs[plan].counts["shuffled edges"]) == cheaper


def test_identical_sets_make_no_meetings_and_no_task_holds_them_all():
    sets, partitions = 20_000, 16
    edges = [(x, f"y{y}", 1) for x in range(sets) for y in range(3)]
    with (
        as_files(edges, {"threshold": 0.8}) as args,
        mock.patch.multiple(filtering, FEWEST_GUESTS=1),
        mock.patch.object(pooling, "POOL", 1),
        mock.patch.object(WholeSets, "to_sets", autospec=True, side_effect=WholeSets.to_sets) as joins,
    ):
        job = run(MRHistogram, *args, "--from-graph", "--exact", "--plan", "filter", "--partitions", partitions)
    assert job.lines == [f"1\t{sets * (sets - 1) // 2}"]
    assert job.counts["shuffled edges"] < (partitions / 2 + 5) * len(edges)
    assert max(len(call.args[0]) for call in joins.call_args_list) < len(edges) / 4


@pytest.mark.parametrize(("threshold", "most"), [(0.8, 6), (0.5, 8)])
def test_slashdots_shuffle_is_a_few_records_an_edge(threshold, most):
    args = data(SLASHDOT), "--threshold", threshold
    job = run(MRJaccard, *args, "-r", "inline", "--partitions", 64)
    assert sorted(job.lines) == sorted(run(MRJaccard, *args).lines)
    assert (plan_of(job), job.counts["shuffled edges"] <= most * job.counts["edges"]) == ("filter", True)


def test_the_summary_names_the_plan_and_the_bytes():
    summary = cli("jaccard", FRIENDS, "--threshold", 0.5, "--plan", "filter", "--partitions", 2).stderr
    assert "plan:    filter, in 2 partitions" in summary
    assert "shuffled bytes" in summary


@pytest.mark.parametrize(
    ("job", "args"),
    [
        (MRJaccard, []),
        (MRJaccard, ["--threshold", 0.5, "--pairs", "edges"]),
        (MRHistogram, []),
        (MRNearDuplicates, ["--method", "minhash"]),
    ],
)
def test_the_filter_is_refused_where_it_cannot_work(job, args):
    with pytest.raises(graphsim.UsageError, match="--plan filter needs"):
        run(job, FRIENDS, "--plan", "filter", *args)


@pytest.mark.parametrize("weights", [(1e30, 1), (1, 1e-30), (1e290, 1e-300)])
def test_a_set_whose_weights_lie_far_apart(tmp_path, weights):
    heavy, light = weights
    (tmp_path / "graph").write_text(f"a x {heavy}\na y {light}\nb y {light}\n")
    query = "--weighted", "--measure", "overlap", "--threshold", 0.5
    assert run(MRJaccard, tmp_path / "graph", *query, "--plan", "filter").lines == ["a\tb\t1"]
