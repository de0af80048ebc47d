"""`graphsim evaluate`: which measure works best on my data?"""

import argparse
import os
import sys

from graphsim.algorithms.evaluation import items, links
from graphsim.algorithms.evaluation.trials import TOP, Trials, chosen_measures
from graphsim.algorithms.similarity.items import ItemQuery
from graphsim.algorithms.similarity.recommend import FRIENDSHIP
from graphsim.commands import options
from graphsim.commands.console import ProgressBar, run_command
from graphsim.commands.inputs import add_reading, reading_of
from graphsim.commands.items import add_learning
from graphsim.core.cleaning import Cleaning
from graphsim.core.graph import Graph
from graphsim.core.results import Frame
from graphsim.core.threads import Workers
from graphsim.errors import UsageError
from graphsim.io.writers.comparison import draw_comparison
from graphsim.io.writers.destination import Destination
from graphsim.io.writers.encoder import Encoder
from graphsim.io.writers.plot import check_plot
from graphsim.kernels.measures import MEASURES
from graphsim.mapreduce.context import Context
from graphsim.plans.graph_input import GraphInput
from graphsim.plans.ratings_input import RatingsInput

PURPOSE = (
    "Hide some of the data, predict it in every way, and print the mean figures, best first. "
    "For links: measure, auc, precision. For items: method, measure, ndcg, recall."
)
ONLY_FOR_ITEMS = ("test", "nearest", "min_common", "min_weight", "weighted")
AXES = {"links": ["AUC", f"Precision at {TOP}"], "items": [f"nDCG at {TOP}", f"Recall at {TOP}"]}


def parse(args: list[str]) -> argparse.Namespace:
    parser = options.Options("graphsim evaluate", PURPOSE)
    add = parser.section("the trials")
    add("kind", choices=AXES, help="the edges of an undirected graph, or users' items")
    add("inputs", metavar="INPUT", nargs="+")
    add("--hold-out", metavar="SHARE", type=float, default=Trials.hold_out, help="of the edges, to hide (0.1)")
    add("--repeats", metavar="N", type=options.count, default=Trials.repeats, help="default: 5")
    add("--seed", metavar="S", type=int, default=Trials.seed, help="the same seed gives the same result (0)")
    add("--measure", metavar="M", choices=MEASURES, action="append", help="try only M; may be repeated")
    add("--undirected", action="store_true", help="for links, where it is always the case")
    add = parser.section("for items")
    add("--test", metavar="FILE", help="hide these ratings, instead of random ones")
    add_learning(add)
    add_reading(parser)
    add = parser.section("output and running")
    options.add_output(add)
    add("--plot", metavar="FILE", help="also draw a .png, .svg or .pdf")
    add("--threads", metavar="N", type=options.count, help="default: all cores")
    options.add_verbosity(add)
    given = parser.parse_intermixed_args(args)
    for dest in ONLY_FOR_ITEMS if given.kind == "links" else ():
        if getattr(given, dest) != parser.get_default(dest):
            raise UsageError(f"--{dest.replace('_', '-')} is only for evaluate items")
    if given.kind == "items" and given.undirected:
        raise UsageError("--undirected is only for evaluate links")
    return given


def evaluate(args: list[str]) -> None:
    given = parse(args)
    bar = ProgressBar(shown=not given.quiet)
    context = Context(Workers(given.threads, bar))
    destination = Destination(sys.stdout.buffer, given.output_file, None, given.output_format)
    if given.plot:
        check_plot(given.plot)
    files = context.storage.files([*given.inputs, *filter(None, [given.test])])
    destination.check([file.path for file in files], filter(None, [given.plot]))
    try:
        table = _compare(given, context)
    finally:
        bar.close()
    encoder = Encoder(links.COLUMNS if given.kind == "links" else items.COLUMNS, destination.format)
    with destination.open(encoder) as write:
        write(destination.pack(encoder(table).stored))
        if given.plot:
            title = f"Finding the hidden {given.kind} of {os.path.basename(given.inputs[0].rstrip('/'))}"
            draw_comparison(table, given.plot, title, AXES[given.kind])


def _compare(given: argparse.Namespace, context: Context) -> Frame:
    def read(kind: type[GraphInput], paths: list[str], cleaning: Cleaning) -> Graph:
        source = kind(paths, reading_of(given, cleaning.reads_weights), cleaning)
        source.context = Context(context.workers, context.storage)
        graph = source.read()
        source.finish()
        return graph

    how = chosen_measures(given.measure), Trials(given.hold_out, given.repeats, given.seed), context.workers
    if given.kind == "links":
        return links.evaluate_links(read(GraphInput, given.inputs, FRIENDSHIP), *how)
    query = ItemQuery(
        nearest=given.nearest, min_common=given.min_common, min_weight=given.min_weight, weighted=given.weighted
    )
    test = read(RatingsInput, [given.test], items.for_test(query).cleaning) if given.test else None
    return items.evaluate_items(read(RatingsInput, given.inputs, query.cleaning), test, query, *how)


def main() -> None:
    run_command(lambda: evaluate(sys.argv[1:]))
