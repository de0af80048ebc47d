"""`recommend-items` prints what plain Python finds, in one process and on a runner."""

import random

import collaborative
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import as_files, assert_same_scores, data, rows_of, run

import graphsim
from graphsim.algorithms.similarity import items
from graphsim.jobs.recommend_items import MRRecommendItems

INLINE = ["-r", "inline", "--partitions", 3]


def check(job, expected):
    rows = [(user, item, score, because.split(",")) for user, item, score, because in rows_of(job)]
    assert_same_scores(rows, expected, ranked=True)
    users = [row[0] for at, row in enumerate(rows) if not at or rows[at - 1][0] != row[0]]
    assert len(users) == len(set(users)), "a user's rows stand together"


@settings(max_examples=50)
@given(collaborative.cases(), st.integers(0, 5))
def test_it_equals_the_oracle(case, partitions):
    ratings, options = case
    with as_files(ratings, options) as args:
        job = run(MRRecommendItems, *args, *(["-r", "inline", "--partitions", partitions] if partitions else []))
    check(job, expected := collaborative.recommend_items(ratings, **options))
    users, counts = set(options["nodes"] or (row[0] for row in ratings)), job._plan.context.counts
    assert counts["users"] == len(users)
    assert counts["users without a candidate"] == len(users - {row[0] for row in expected})


@pytest.mark.parametrize("method", items.METHODS)
@pytest.mark.parametrize("how", [[], INLINE], ids=str)
def test_all_similarities_are_never_held_at_once(monkeypatch, method, how):
    draw = random.Random(0)
    ratings = [(f"u{n}", name, 1) for n in range(40) for name in ("all", f"i{n}", f"i{draw.randrange(40)}")]
    ratings += [("everyone", f"i{n}", 1) for n in range(40)]
    sizes, square = [], items._square
    monkeypatch.setattr(items, "_square", lambda held, size: sizes.append(sum(map(len, held))) or square(held, size))
    monkeypatch.setattr(items, "BLOCK", 1)
    monkeypatch.setattr("graphsim.algorithms.similarity.join.CHUNK", 1)
    with as_files(ratings, {"method": method, "nearest": "all"}) as args:
        check(run(MRRecommendItems, *args, *how), collaborative.recommend_items(ratings, method, nearest="all"))
    assert max(sizes) < 40 * 40 / 4


@pytest.mark.parametrize("method", items.METHODS)
def test_movielens(method):
    args = data("movielens/ratings.csv"), "--method", method, "--min-weight", 4, "--weighted"
    rows = rows_of(run(MRRecommendItems, *args))
    with open(args[0]) as file:
        assert not {tuple(line.split(",")[:2]) for line in file} & {row[:2] for row in rows}
    assert len(rows) == 6090  # one of the 610 users liked nothing
    assert sorted(rows_of(run(MRRecommendItems, *args, *INLINE))) == sorted(rows)


@pytest.mark.parametrize("how", [[], INLINE, ["--method", "users", *INLINE]], ids=str)
def test_unknown_users(how):
    ratings = [("ann", "x", 1), ("ann", "y", 1), ("bob", "x", 1)]
    with as_files(ratings, {"nodes": ["bob", "x"]}) as args, pytest.warns(graphsim.GraphsimWarning, match="1 of the 2"):
        assert [row[:2] for row in rows_of(run(MRRecommendItems, *args, *how))] == [("bob", "y")]
    with as_files(ratings, {"nodes": ["x"]}) as args, pytest.raises(graphsim.InputError, match="lists only nodes"):
        run(MRRecommendItems, *args, *how)


@pytest.mark.parametrize("how", [[], INLINE], ids=str)
def test_empty_and_undirected_input(tmp_path, how):
    (tmp_path / "none").touch()
    with pytest.warns(graphsim.GraphsimWarning, match="the input is empty"):
        assert run(MRRecommendItems, tmp_path / "none", *how).lines == []
    (tmp_path / "a.mtx").write_text("%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n")
    with pytest.raises(graphsim.InputError, match="does not tell users from items"):
        run(MRRecommendItems, tmp_path / "a.mtx", *how)


def test_a_graph_that_has_lost_its_low_ratings_draws_a_warning():
    with pytest.warns(graphsim.GraphsimWarning, match="rated items may be offered"):
        graphsim.recommend_items(graphsim.read("datasets/ratings.csv", min_weight=3))
