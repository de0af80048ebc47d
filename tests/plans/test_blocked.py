"""Both plans, every runner on this machine and any number of partitions give the oracle's rows."""

from unittest import mock

import oracles
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import THRESHOLDS, as_files, assert_same_scores, cases, edges_of, graphs, maybe, rows_of, run

from graphsim.algorithms.similarity import join
from graphsim.jobs.jaccard import MRJaccard
from graphsim.mapreduce import pooling, routing
from graphsim.mapreduce.runners.simulated import SimulatedDriver
from graphsim.plans import tiles as tiling

COUNTS = ("nodes", "edges", "repeated edges", "self-loops", "self-loops dropped", "results")
paper_options = st.fixed_dictionaries(
    {
        "undirected": st.booleans(),
        "neighbors": st.sampled_from(["out", "in"]),
        "self_loops": st.sampled_from(["keep", "drop"]),
        "threshold": maybe(st.sampled_from(THRESHOLDS)),
    }
)


def check(edges, options, *how):
    with as_files(edges, options) as args:
        here, there = run(MRJaccard, *args), run(MRJaccard, *args, *how)
    assert_same_scores(rows_of(there), oracles.similarity(edges, **options), ranked=bool(options.get("top_k")))
    assert sorted(there.lines) == sorted(here.lines)
    assert [there.counts[name] for name in COUNTS] == [here.counts[name] for name in COUNTS]
    return here, there


@settings(max_examples=80)
@given(cases(), st.integers(1, 10))
def test_blocked_plan_inline(case, partitions):
    here, there = check(*case, "-r", "inline", "--partitions", partitions, "--plan", "blocked")
    for name in "edges over --max-degree", "edges under --min-weight":
        assert there.counts[name] == here.counts[name]


@settings(max_examples=40)
@given(cases(), st.sampled_from([1, 3, 5]))
def test_blocks_may_be_cut_anywhere(case, partitions):
    with (
        mock.patch.object(routing, "BLOCK_BYTES", 64),
        mock.patch.object(tiling, "MOST_FLAGS", 8),
        mock.patch.object(pooling, "POOL", 9),
        mock.patch.object(SimulatedDriver, "_pick_mapper_split_size", return_value=5000),
    ):
        check(*case, "-r", "inline", "--partitions", partitions)


@settings(max_examples=60)
@given(cases(), st.integers(2, 4))
def test_tiles_may_filter_by_prefix(case, partitions):
    edges, options = case
    with mock.patch.object(join, "FILTER_SET_UP", 0), mock.patch.object(join, "FILTER_GAIN", 0):
        check(edges, options | {"threshold": options["threshold"] or "0.5"}, "-r", "inline", "--partitions", partitions)


@settings(max_examples=3)
@given(cases(), st.integers(2, 5))
def test_blocked_plan_local(case, partitions):
    check(*case, "-r", "local", "--partitions", partitions)


@settings(max_examples=60)
@given(graphs, paper_options)
def test_paper_plan_inline(edges, options):
    check(edges, options, "--plan", "paper")


@settings(max_examples=2)
@given(graphs, paper_options)
def test_paper_plan_local(edges, options):
    check(edges, options, "--plan", "paper", "-r", "local")


def test_split_emits_every_suffix():
    """With only the whole list, as the paper prints it, the three pairs without `a` would be lost."""
    _, job = check(edges_of("a>y b>y c>y d>y"), {}, "--plan", "paper")
    assert ["".join(row[:2]) for row in sorted(rows_of(job))] == ["ab", "ac", "ad", "bc", "bd", "cd"]
    assert job.counts["shuffled pairs"] == 6


def test_the_stages_carry_the_papers_names():
    names = [step[role].__name__ for step in MRJaccard(["--plan", "paper"]).steps() for role in ("mapper", "reducer")]
    assert names == ["xy", "count_cardinal", "from_xy_to_yx", "split", "collect_all_pairs", "compute_jaccard"]


def test_a_neighbour_with_one_member_reaches_no_tile():
    _, job = check([(x, f"own{x}", 1) for x in "abcdef"], {}, "-r", "inline", "--partitions", 6)
    assert job.counts["shuffled edges"] == 2 * 6


@pytest.mark.parametrize(("partitions", "copies"), [(1, 1), (4, 4), (6, 2 + 6)])
def test_a_hub_costs_one_copy_of_its_edges_for_each_partition(partitions, copies):
    _, job = check([(str(x), "hub", 1) for x in range(100)], {}, "-r", "inline", "--partitions", partitions)
    assert job.counts["shuffled edges"] == copies * 100
