"""`recommend-items` beside implicit's item models, for quality and for speed; and `evaluate links` beside a paper."""

import os
from pathlib import Path

import numpy as np
import polars as pl
from implicit.nearest_neighbours import BM25Recommender, CosineRecommender
from scipy.sparse import csr_matrix

import graphsim
from benchmarks.harness import agree, command, note, process, race, scratch
from benchmarks.implicit_peer import NEAREST, matrix_of, top_ten

DATA = Path(os.environ.get("GRAPHSIM_DATA", ""))
RATINGS = 10_000_000
MEASURES = ["common", "jaccard", "adamic-adar", "resource-allocation"]
PUBLISHED = {  # Zhang and Chen 2018, table 1
    "USAir": [93.80, 89.79, 95.06, 95.77],
    "PB": [92.04, 87.41, 92.36, 92.46],
    "Yeast": [89.37, 89.32, 89.43, 89.45],
}


def links() -> None:
    print(f"\n### AUC of 30 repeats (published)\n\n| | {' | '.join(MEASURES)} |\n|---|---:|---:|---:|---:|")
    for name, published in PUBLISHED.items():
        table = graphsim.evaluate_links(graphsim.read(DATA / "link-prediction" / f"{name}.edges"), repeats=30)
        ours = {row["measure"]: 100 * row["auc"] for row in table.to_pylist()}
        cells = (f"{ours[measure]:.2f} ({theirs:.2f})" for measure, theirs in zip(MEASURES, published, strict=True))
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def ndcg(offers: pl.DataFrame, test: pl.DataFrame) -> float:
    gains = 1 / np.log2(np.arange(10) + 2)
    lists, wanted = (dict(table.group_by("user").agg("item").iter_rows()) for table in (offers, test))
    found = {user: np.isin(lists.get(user, []), items) for user, items in wanted.items()}
    return np.mean([gains[: len(hits)] @ hits / gains[: len(wanted[user])].sum() for user, hits in found.items()])


def quality() -> None:
    ratings = pl.read_csv(DATA / "movielens" / "ratings.csv", new_columns=["user", "item", "stars", "time"]).drop(
        "time"
    )
    ratings = ratings.with_columns(pl.col("user", "item").rank("dense") - 1)  # BM25 would take gaps for items
    hide = np.random.default_rng(0).random(len(ratings)) < 0.1
    known, test = ratings.filter(~hide), ratings.filter(hide)
    users, items, stars = (column.to_numpy() for column in known)
    figures = {"graphsim": ndcg(pl.from_arrow(graphsim.recommend_items(known)), test)}
    own = {row[:2]: row[2] for row in pl.from_arrow(graphsim.evaluate_items(known, test=test, measure="cosine")).rows()}
    agree("nDCG", plain=round(figures["graphsim"], 9), evaluate=round(own["items", "cosine"], 9))
    figures |= {"graphsim --method users": own["users", "cosine"], "popularity": own["popularity", "none"]}
    for given, matrix in ("ones", matrix_of(users, items)), ("stars", csr_matrix((stars, (users, items)))):
        for model in CosineRecommender, BM25Recommender:
            for k in 20, NEAREST:
                figures[f"{model.__name__}, K={k}, on {given}"] = ndcg(top_ten(model(K=k), matrix.astype(float)), test)
    print("\n### MovieLens, a tenth hidden\n\n| | nDCG at 10 |\n|---|---:|")
    print("\n".join(f"| {name} | {figure:.4f} |" for name, figure in figures.items()), flush=True)


def generated_ratings(users: int, items: int) -> Path:
    """Distinct ratings in random order. Users' activity is log-normal, and items' popularity follows Zipf's law."""
    path = scratch(f"ratings-{users}-{items}.tsv")
    if not path.exists():
        random = np.random.default_rng(1)
        chances = random.lognormal(0, 1, users), random.permutation(1 / (np.arange(items) + 50))
        user, item = (random.choice(len(each), RATINGS * 3 // 2, p=each / each.sum()) for each in chances)
        table = pl.DataFrame({"user": user, "item": item}).unique(maintain_order=True).head(RATINGS)
        table.write_csv(path, separator="\t", include_header=False)
    return path


def speed(users: int, items: int) -> None:
    path, ours, theirs = generated_ratings(users, items), scratch("offers.tsv"), scratch("offers-by-implicit.tsv")
    race(
        f"Ten items for each of {users:,} users, from {RATINGS:,} ratings of {items:,} items, whole process",
        {
            "graphsim, with reasons": command("recommend-items", path, "--output-file", ours),
            "implicit, without": process("-m", "benchmarks.implicit_peer", path, theirs),
        },
    )
    rows = [len(path.read_bytes().splitlines()) for path in (ours, theirs)]
    note(f"graphsim gave {rows[0]:,} rows, and implicit {rows[1]:,}.")


def main() -> None:
    if (DATA / "link-prediction").exists() and (DATA / "movielens").exists():
        links()
        quality()
    else:
        note("GRAPHSIM_DATA lacks link-prediction/ or movielens/, so only speed is measured.")
    speed(70_000, 10_000)  # the shape of MovieLens 10M
