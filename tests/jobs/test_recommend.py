"""Recommendations equal plain Python's, whichever plan, runner or sorter makes them."""

import random
import resource
from collections import defaultdict
from functools import partial

import numpy as np
import oracles
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from support import as_files, assert_same_scores, cli, data, graphs, maybe, rows_of, run

import graphsim
from graphsim.jobs.recommend import MRRecommend
from graphsim.plans.paper.sorters import SORTERS, TwoThreeTree

PAPER = [["--plan", "paper", "--sorter", sorter] for sorter in SORTERS]
choices = {"top_k": st.sampled_from([1, 2, 10, "all"]), "min_mutual": st.integers(1, 3)}


@st.composite
def cases(draw):
    edges = draw(graphs)
    present = sorted({name for edge in edges for name in edge[:2]})
    more = {
        "measure": st.sampled_from(["common", "jaccard", "adamic-adar", "resource-allocation"]),
        "nodes": maybe(st.lists(st.sampled_from(present), min_size=1, max_size=4)),
    }
    return edges, draw(st.fixed_dictionaries(choices | more))


def check(job, expected):
    rows = [(user, other, score, mutual.split(",")) for user, other, score, mutual in rows_of(job)]
    assert_same_scores(rows, expected, ranked=True)
    users = [row[0] for at, row in enumerate(rows) if not at or rows[at - 1][0] != row[0]]
    assert len(users) == len(set(users)), "a user's rows stand together"


@settings(max_examples=150)
@given(cases())
def test_python(case):
    edges, options = case
    table = graphsim.recommend(graphsim.Graph.from_edges(edges), **options)
    assert_same_scores([tuple(row.values()) for row in table.to_pylist()], oracles.recommend(edges, **options), True)


@settings(max_examples=80)
@given(cases(), st.integers(0, 6))
def test_blocked_plan(case, partitions):
    edges, options = case
    with as_files(edges, options) as args:
        job = run(MRRecommend, *args, *(["-r", "inline", "--partitions", partitions] if partitions else []))
    check(job, oracles.recommend(edges, **options))


@settings(max_examples=40)
@given(graphs, st.fixed_dictionaries(choices), st.sampled_from(PAPER))
def test_paper_plan(edges, options, how):
    with as_files(edges, options) as args:
        check(run(MRRecommend, *args, *how), oracles.recommend(edges, **options))


@pytest.mark.parametrize("how", [[], ["-r", "inline", "--partitions", "3"], *PAPER, [*PAPER[1], "-r", "local"]])
def test_the_papers_style_has_a_line_for_every_user(tmp_path, how):
    """The lists are one-sided, 9 has no friends, and -1 is a name here though it is the paper's marker."""
    (tmp_path / "lists").write_text("0\t1,5,-1\n4\t1,5\n7\t-1\n9\t\n")
    assert sorted(run(MRRecommend, tmp_path / "lists", "--style", "paper", "--top-k", 2, *how).lines) == [
        "-1 1 (1) [0]; 5 (1) [0];",
        "0 4 (2) [1,5]; 7 (1) [-1];",
        "1 5 (2) [0,4]; -1 (1) [0];",
        "4 0 (2) [1,5];",
        "5 1 (2) [0,4]; -1 (1) [0];",
        "7 0 (1) [-1];",
        "9",
    ]


@pytest.fixture(scope="module")
def livejournal():
    """The expected lines. Plain Python would take half a minute to count the mutual friends, so scipy does."""
    with open(data("soc-LiveJournal1Adj.txt")) as file:
        lists = [list(map(int, line.replace(",", " ").split())) for line in file]
    friends = defaultdict(set)
    for user, *others in lists:
        for other in set(others) - {user}:
            friends[user].add(other)
            friends[other].add(user)
    ends = np.array([(user, friend) for user in friends for friend in friends[user]]).T
    links, lines = sparse.csr_array((np.ones(ends.shape[1], int), tuple(ends))), []
    shared = links @ links
    for user, own in sorted(friends.items()):
        row = slice(*shared.indptr[user : user + 2])
        others = shared.indices[row]
        ranked = others[np.argsort(others - shared.data[row] * links.shape[0])][: len(own) + 11].tolist()
        for other in [other for other in ranked if other != user and other not in own][:10]:
            mutual = sorted(own & friends[other])
            lines.append(f"{user}\t{other}\t{len(mutual)}\t{','.join(map(str, mutual))}")
    return lines


@pytest.mark.xdist_group("livejournal")
@pytest.mark.parametrize("how", [[], ["-r", "inline", "--partitions", "3"], ["-r", "local"]], ids=str)
def test_livejournal(livejournal, how):
    job = run(MRRecommend, data("soc-LiveJournal1Adj.txt"), *how)
    published = [27552, 7785, 27573, 27574, 27589, 27590, 27600, 27617, 27620, 27667]
    assert [int(line.split("\t")[1]) for line in job.lines if line.startswith("11\t")] == published
    assert sorted(job.lines, key=lambda line: int(line.partition("\t")[0])) == livejournal


@pytest.mark.parametrize("how", [[], ["-r", "local", "--partitions", "2"]], ids=str)
def test_a_celebritys_fans_are_ranked_in_bounded_memory(tmp_path, how):
    """Their 400 million candidates would take 5 GB if they were all held."""
    (tmp_path / "fans").write_text("".join(f"0 {fan}\n" for fan in range(1, 20_001)))
    limit = partial(resource.setrlimit, resource.RLIMIT_DATA, (1 << 30, 1 << 30))
    lines = cli("recommend", tmp_path / "fans", "--top-k", 1, "--threads", 2, *how, preexec_fn=limit).stdout
    assert sorted(lines.splitlines()) == sorted(f"{fan}\t{1 + (fan == 1)}\t1\t0" for fan in range(1, 20_001))


WAYS = [[], ["-r", "inline", "--partitions", "3"]]


def rated(users, items, prefix=""):
    """Some users rate more than others, and some items are rated more."""
    draw = random.Random(0)
    keen, liked = ([draw.lognormvariate(0, 1) for _ in range(size)] for size in (users, items))
    pairs = zip(draw.choices(range(users), keen, k=20_000), draw.choices(range(items), liked, k=20_000), strict=True)
    return [(str(user), f"{prefix}{item}") for user, item in set(pairs)]


@pytest.mark.parametrize("ratings", [rated(200, 900), rated(900, 400), rated(4, 4, "film ")], ids=len)
def test_ratings_draw_a_warning(ratings):
    with as_files(ratings, {"top_k": 1}) as args:
        for how in WAYS:
            with pytest.warns(graphsim.GraphsimWarning, match="looks like ratings.*use recommend-items"):
                run(MRRecommend, *args, *how)
        assert run(MRRecommend, *args, "--undirected").lines
    with pytest.warns(graphsim.GraphsimWarning, match="use recommend-items"):
        graphsim.recommend(graphsim.Graph.from_edges(ratings))


@pytest.mark.parametrize("how", [*WAYS, PAPER[0]], ids=str)
def test_a_heading_of_items_draws_the_warning(tmp_path, how):
    (tmp_path / "few.csv").write_text("userId,movieId,rating\n1,2,5\n2,1,4\n")
    with pytest.warns(graphsim.GraphsimWarning, match="it has a column 'movieId'"):
        run(MRRecommend, tmp_path / "few.csv", *how)


def test_movielens_draws_the_warning():
    with pytest.warns(graphsim.GraphsimWarning, match="use recommend-items"):
        graphsim.recommend(graphsim.read(data("movielens/ratings.csv")), nodes=[1])


@pytest.mark.parametrize(
    "name",
    [
        *("soc-Slashdot0902.txt.gz", "facebook_combined.txt.gz", "Wiki-Vote.txt", "karate.mtx", "quaker-edges.csv"),
        *("marsden-edges.csv", "out.opsahl-powergrid", "link-prediction/PB.edges"),
    ],
)
def test_friendships_draw_none(name):
    """A warning would be an error here."""
    assert run(MRRecommend, data(name), "--top-k", 1).lines


def leaves(node, height, is_root=False):
    """The records under a node, once its invariants are checked."""
    assert (0 if is_root and height == 1 else 2) <= len(node.children) <= 3
    below = [leaves(child, height - 1) if height > 1 else [child] for child in node.children]
    assert node.maxima == list(map(max, below))
    return [record for records in below for record in records]


@given(st.lists(st.integers(0, 50), max_size=200))
def test_sorters(records):
    tree = TwoThreeTree(records)
    assert leaves(tree.root, tree.height, is_root=True) == sorted(records)
    for sorter in SORTERS.values():
        assert list(sorter(iter(records))) == sorted(records)


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["--sorter", "merge"], "--sorter needs --plan paper"),
        (["--plan", "paper", "--measure", "jaccard"], "--measure is not part of --plan paper"),
        (["--style", "paper", "--output-file", "out.parquet"], "--style paper is text"),
        (["--top-k", "0"], "at least 1"),
    ],
)
def test_usage_errors(args, message):
    with pytest.raises(graphsim.UsageError, match=message):
        run(MRRecommend, "datasets/friends.txt", *args)
