"""The options that say how to read a graph, and the input that they describe."""

import argparse

from graphsim.commands import options
from graphsim.io.detect.dialect import FORMATS, ON_BAD_LINE, ReadOptions
from graphsim.io.storage.files import STDIN
from graphsim.plans.graph_input import GraphInput


def add_reading(parser: options.Options) -> None:
    add = parser.section("input (files, folders, globs, -, hdfs://, s3://; all of this is detected by default)")
    add("--format", metavar="F", choices=FORMATS, default="auto", help=", ".join(FORMATS))
    add("--delimiter", metavar="CHARS", help="what separates fields; also tab or space")
    add("--header", action=argparse.BooleanOptionalAction, help="the first row names the columns")
    add("--columns", metavar="S,T[,W]", help="source, target and weight, by name or by number from 1")
    add("--encoding", metavar="NAME", help="such as cp1252")
    add("--comment", metavar="CHARS|none", help="what starts a comment line (# and %%)")
    add("--on-bad-line", choices=ON_BAD_LINE, default="fail", help="default: fail")


def reading_of(given: argparse.Namespace, weights: bool) -> ReadOptions:
    columns = None if given.columns is None else tuple(name.strip() for name in given.columns.split(","))
    return ReadOptions(
        given.format, given.delimiter, given.header, columns, given.encoding, given.comment, given.on_bad_line, weights
    )


def add_graph(parser: options.Options) -> None:
    options.add_cleaning(parser)
    add_reading(parser)


def graph_input(given: argparse.Namespace) -> GraphInput:
    cleaning = options.cleaning_of(given)
    return GraphInput(given.args or [STDIN], reading_of(given, cleaning.reads_weights), cleaning)
