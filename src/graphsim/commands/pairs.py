"""The options that jaccard and histogram share, and the plan that they ask for."""

from dataclasses import replace

from graphsim.algorithms.similarity.query import PAIRS, check_pairs
from graphsim.commands import options
from graphsim.commands.inputs import graph_input
from graphsim.commands.job import Job
from graphsim.core.cleaning import Cleaning
from graphsim.io.detect.dialect import ReadOptions
from graphsim.plans.blocked import BlockedPlan
from graphsim.plans.graph_input import GraphInput
from graphsim.plans.pairs import Outcome, PairsPlan

NOT_IN_PAPER = ("measure", "weighted", "min_weight", "top_k", "nodes", "pairs", "max_degree", "distance", "min_common")


def pairs_plan(job: Job, outcome: Outcome) -> PairsPlan:
    given = job.options
    graph, against = graph_input(given), getattr(given, "against", None)
    pairs = given.pairs if given.pairs in PAIRS else "edges"  # a file's pairs stand in for the edges
    how = graph, options.query_of(given, pairs), given.nodes, outcome
    if given.plan == "paper":
        from graphsim.plans.paper.jaccard import PaperJaccard

        job.refuse([*NOT_IN_PAPER, "partitions"], "is not part of --plan paper")
        return PaperJaccard(*how)
    if against is None and given.pairs in PAIRS:
        return BlockedPlan(*how, way=given.plan)
    from graphsim.plans.against import AgainstPlan  # here, so that a plain run starts sooner

    options.check_one_pipe(graph.paths, against, given.pairs)
    check_pairs(given.pairs, against is not None)
    other = None if against is None else replace(graph, paths=[against])
    # The list has a layout of its own. Only what cannot be detected is taken over.
    reading = ReadOptions(
        header=given.header and None, encoding=given.encoding, comment=given.comment, on_bad_line=given.on_bad_line
    )
    listed = None if given.pairs in PAIRS else GraphInput([given.pairs], reading, Cleaning())
    return AgainstPlan(*how, way=given.plan, against=other, listed=listed)
