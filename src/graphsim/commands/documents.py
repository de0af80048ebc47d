"""The options that near-duplicates and dedupe share, and the plan that they ask for."""

import argparse
from dataclasses import replace
from fractions import Fraction

from graphsim.algorithms.documents.near_duplicates import METHODS, Search
from graphsim.commands import options
from graphsim.commands.corpus import corpus_input
from graphsim.plans.near_duplicates import NearDuplicates


def add_search(add: options.Add, against: str) -> None:
    add("--shingle", metavar="UNIT:N", default=Search.shingle, help="runs of N words or chars (words:5)")
    add(
        "--threshold",
        metavar="T",
        type=options.exact_number,
        default=str(Search.threshold),
        help="the lowest score (0.8)",
    )
    add("--method", choices=METHODS, default=Search.method, help="minhash may miss a pair; scores are always exact")
    add(
        "--recall",
        metavar="P",
        type=float,
        default=Search.recall,
        help="minhash's chance of finding a pair at T (0.99)",
    )
    add("--seed", metavar="S", type=int, default=Search.seed, help="chooses minhash's permutations (0)")
    options.add_plan(add, ("blocked", "filter"))
    add("--against", metavar="OTHER", help=against)


def near_duplicates_plan(given: argparse.Namespace, answer: str) -> NearDuplicates:
    threshold, corpus = Fraction(given.threshold), corpus_input(given)
    search = Search(given.shingle, threshold, given.method, given.recall, given.seed, given.against is not None)
    options.check_one_pipe(corpus.paths, given.against)
    other = replace(corpus, paths=[given.against]) if search.against else None
    return NearDuplicates(corpus, search, other, answer, way=given.plan)
