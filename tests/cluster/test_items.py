"""`recommend-items` on real HDFS and YARN."""

import random

import collaborative
import pytest
from support import assert_same_scores, cli

pytestmark = pytest.mark.cluster


def test_recommend_items(hadoop):
    draw = random.Random(0)
    ratings = [(str(draw.randrange(50)), str(draw.randrange(80)), draw.randint(1, 5)) for _ in range(600)]
    path = hadoop.put("ratings.csv", "user,item,rating\n" + "".join(f"{u},{i},{r}\n" for u, i, r in ratings))
    options = ["--nearest", "7", "--min-weight", "2", "--weighted", "--partitions", "2"]
    options += ["-D", "mapreduce.job.reduces=1", "-D", "mapreduce.job.maps=1", "-o", hadoop.path("out")]
    done = cli("recommend-items", path, *options, *hadoop.args)
    rows = [(*row[:3], row[3].split(",")) for row in (line.split("\t") for line in hadoop.cat("out"))]
    expected = collaborative.recommend_items(ratings, "items", nearest=7, min_weight=2, weighted=True)
    assert_same_scores(rows, expected, ranked=True)
    assert "50 users" in done.stderr
