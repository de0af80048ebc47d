"""Tables that split into columns as an edge list does, but hold no edge in each row, are never read in silence."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import ROOT, arcs_of

import graphsim
from graphsim import Graph, GraphsimWarning, InputError

RATINGS = pd.read_csv(ROOT / "datasets" / "ratings.csv")
NUMBERED = pd.DataFrame({"user": [10, 10, 20, 20, 30, 30, 30], "item": [101, 102, 101, 103, 101, 102, 104]})
UNLABELLED = pd.DataFrame(RATINGS.to_numpy()[:, :2])
LISTS = NUMBERED.groupby("user")["item"].apply(list)
CROSS_TABLES = pd.crosstab(RATINGS["user"], RATINGS["film"]), pd.crosstab(NUMBERED["user"], NUMBERED["item"])
KARATE, WOMEN, GRID = nx.karate_club_graph(), nx.davis_southern_women_graph(), nx.grid_2d_graph(3, 3)

DOUBTED = {
    "films.parquet": (CROSS_TABLES[0].to_parquet, "may be a matrix"),
    "ids.parquet": (CROSS_TABLES[1].rename(columns=str).to_parquet, "may be a matrix"),
    "reset.csv": (RATINGS[RATINGS["rating"] > 2].reset_index().to_csv, "may number the rows"),
    "reset.xlsx": (RATINGS[RATINGS["rating"] > 2].reset_index().to_excel, "may number the rows"),
    "row.csv": (RATINGS.rename_axis("row").to_csv, "may number the rows"),
    "keyed.parquet": (RATINGS.rename_axis("nr").reset_index().to_parquet, "may number the rows"),
    "bare.csv": (lambda path: RATINGS.to_csv(path, header=False), "may number the rows"),
    "printed.txt": (RATINGS.to_string, "may number the rows"),
    "unlabelled.csv": (lambda path: UNLABELLED.to_csv(path, index=False), "--header"),
    "lists.csv": (LISTS.to_csv, "may be a list"),
    "women.txt": (lambda path: nx.write_weighted_edgelist(WOMEN, path), "may be one name"),
    "grid.txt": (lambda path: nx.write_edgelist(GRID, path), "may be part of one"),
}
REFUSED = {
    "ids.csv": (CROSS_TABLES[1].to_csv, "auto", "looks like a matrix"),
    "films.parquet": (CROSS_TABLES[0].to_parquet, "matrix", "is for text"),
    "pivot.csv": (NUMBERED.assign(n=1).pivot(index="user", columns="item").to_csv, "matrix", "the same label"),
    "karate.txt": (lambda path: nx.write_multiline_adjlist(KARATE, path), "auto", "multi-line adjacency list"),
}


@pytest.mark.parametrize("name", DOUBTED)
def test_a_doubt_is_told_unless_the_user_settles_it(tmp_path, name):
    write, doubt = DOUBTED[name]
    write(tmp_path / name)
    with pytest.warns(GraphsimWarning, match=doubt):
        graph = graphsim.read(tmp_path / name)
    columns = "2,3" if name.startswith("reset") else "1,2"
    assert arcs_of(graphsim.read(tmp_path / name, columns=columns)) == arcs_of(graph)


@pytest.mark.parametrize("name", REFUSED)
def test_refusals(tmp_path, name):
    write, format, message = REFUSED[name]
    write(tmp_path / name)
    with pytest.raises(InputError, match=message):
        graphsim.read(tmp_path / name, format=format)


@pytest.mark.parametrize("matrix", [*CROSS_TABLES, nx.to_pandas_adjacency(KARATE), nx.to_numpy_array(KARATE)])
def test_a_matrix_in_memory(matrix):
    with pytest.warns(GraphsimWarning, match="may be a matrix"):
        Graph.from_edges(matrix)


def test_lists_of_neighbours(tmp_path):
    LISTS.to_csv(tmp_path / "lists.csv")
    with pytest.warns(GraphsimWarning, match="may be a list"):
        graphsim.read(tmp_path / "lists.csv", format="adjacency")
    with pytest.warns(GraphsimWarning, match="to_frame"):
        Graph.from_edges(LISTS[:2])
    assert arcs_of(Graph.from_edges(LISTS.to_frame())) == arcs_of(Graph.from_edges(NUMBERED))


def test_a_frame_without_labels_but_with_its_index(tmp_path):
    UNLABELLED.to_csv(tmp_path / "frame.csv")
    assert arcs_of(graphsim.read(tmp_path / "frame.csv")) == arcs_of(Graph.from_edges(UNLABELLED))


@pytest.mark.parametrize("graph", [nx.path_graph(9), nx.star_graph(9), nx.star_graph(9).to_directed(), KARATE])
def test_regular_graphs_raise_no_doubt(tmp_path, graph):
    rows = [(u, v, 2) for u, v in graph.edges]
    np.savetxt(tmp_path / "edges.txt", rows, "%d")
    frame = pd.DataFrame(rows, columns=["source", "target", "weight"]).assign(time=0)
    for read in graphsim.read(tmp_path / "edges.txt"), *map(Graph.from_edges, (np.array(rows), frame)):
        assert read.num_edges == len(rows)


def test_numbered_labels_make_no_cross_table(tmp_path):
    (tmp_path / "edges.csv").write_text("_c0,_c1,_c2,_c3\n5,0,2,9\n7,5,3,9\n6,7,1,9\n")
    assert set(arcs_of(graphsim.read(tmp_path / "edges.csv", header=True))) == {("5", "0"), ("7", "5"), ("6", "7")}


def test_options_that_do_not_fit(tmp_path):
    RATINGS.to_parquet(tmp_path / "ratings")
    with pytest.warns(GraphsimWarning, match="--format had no effect"):
        graphsim.read(tmp_path / "ratings", format="graphml")
    for header in 0, "infer":
        with pytest.warns(GraphsimWarning, match="True, False or None"):
            graphsim.read(ROOT / "datasets" / "ratings.csv", header=header)
