"""Command-line options that several commands share, and a help text short enough to read."""

import argparse
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NoReturn

from graphsim.algorithms.similarity.query import NEIGHBORS, Query
from graphsim.core.cleaning import SELF_LOOPS, Cleaning
from graphsim.errors import UsageError
from graphsim.io.storage.files import STDIN
from graphsim.io.writers.encoder import FORMATS
from graphsim.kernels.measures import MEASURES

Add = Callable[..., None]


class Options(argparse.ArgumentParser):
    """A parser that raises UsageError. Each option is also added to `mirror`, mrjob's parser of 150 more."""

    def __init__(self, command: str, purpose: str, mirror: argparse.ArgumentParser | None = None) -> None:
        super().__init__(
            command,
            usage="%(prog)s [options] INPUT ..." if mirror else None,
            description=purpose,
            add_help=mirror is None,
            allow_abbrev=False,
            formatter_class=lambda prog: argparse.HelpFormatter(prog, max_help_position=32, width=110),
        )
        self._mirror = mirror

    def section(self, title: str) -> Add:
        """A function like `add_argument`, for a titled group of options."""
        group = self.add_argument_group(title)

        def add(*flags: str, **details: Any) -> None:
            group.add_argument(*flags, **details)
            if self._mirror and flags[0] not in self._mirror._option_string_actions:
                self._mirror.add_argument(*flags, **details)

        return add

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}; see {self.prog} --help")


def count(text: str) -> int:
    if not text.isascii() or not text.isdigit() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number of at least 1, not {text!r}")
    return int(text)


def count_or_all(text: str) -> int | str:
    return text if text == "all" else count(text)


def exact_number(text: str) -> str:
    """A decimal or a fraction, kept as text so that nothing is rounded."""
    try:
        float(Fraction(text))
    except (ValueError, ArithmeticError):
        raise argparse.ArgumentTypeError(f"expected a number such as 0.5 or 2/3, not {text!r}") from None
    return text


def files_apart(args: list[Any]) -> tuple[list[Any], list[str]]:
    """Of the arguments that mrjob would pass to tasks: the options that name a file to upload, and the others.

    >>> files_apart(["--top", "3", "--names", {"path": "names.txt"}])
    (['--names', {'path': 'names.txt'}], ['--top', '3'])
    """
    places = [at for i, arg in enumerate(args) if isinstance(arg, dict) for at in (i - 1, i)]
    return [args[i] for i in places], [arg for i, arg in enumerate(args) if i not in places]


def check_one_pipe(paths: list[str], *more: str | None) -> None:
    if [STDIN in paths, *(path == STDIN for path in more)].count(True) > 1:
        raise UsageError("standard input can be only one of the inputs")


def add_scoring(add: Add) -> None:
    add("--threshold", metavar="T", type=exact_number, help="only scores of at least T")
    add("--min-common", metavar="N", type=count, help="only pairs that share at least N neighbours")
    add("--top-k", metavar="K", type=count, help="each node's K best partners, best first")
    add("--nodes", metavar="FILE", help="only rows for the nodes in FILE, one a line")
    add("--measure", metavar="M", choices=MEASURES, default=Query.measure, help=", ".join(MEASURES))
    add(
        "--neighbors",
        choices=NEIGHBORS,
        default=Query.neighbors,
        help="compare what nodes point to (out), or the reverse",
    )
    add(
        "--pairs",
        metavar="all|edges|FILE",
        default=Query.pairs,
        help="all that share a neighbour, the input's edges, or FILE's",
    )
    add("--max-degree", metavar="D", type=count, help="ignore neighbours that more than D sets hold")
    add("--distance", action="store_true", help="print 1 - score")


def add_groups(add: Add) -> None:
    add("--groups", action="store_true", help="print node and group: the components of the pairs")


def query_of(options: argparse.Namespace, pairs: str | None = None) -> Query:
    return Query(
        options.measure,
        options.weighted,
        options.neighbors,
        pairs or options.pairs,
        None if options.threshold is None else Fraction(options.threshold),
        options.top_k,
        None,  # the plan reads the nodes
        options.max_degree,
        options.distance,
        options.min_common,
        against=getattr(options, "against", None) is not None,
    )


def add_cleaning(parser: Options) -> None:
    add = parser.section("graph")
    add("--undirected", action="store_true", help="every edge goes both ways")
    add("--weighted", action="store_true", help="use the edges' weights; those of repeated lines add up")
    add("--min-weight", metavar="W", type=float, help="drop edges lighter than W")
    add("--self-loops", choices=SELF_LOOPS, default=Cleaning.self_loops, help="default: keep")


def cleaning_of(options: argparse.Namespace) -> Cleaning:
    return Cleaning(options.undirected, options.weighted, options.min_weight, options.self_loops)


def add_plan(add: Add, plans: Sequence[str] = ("blocked", "paper")) -> None:
    """Which of the plans a runner takes; by default the cheapest."""
    add("--plan", metavar="P", choices=("auto", *plans), default="auto", help=f"on a runner: {', '.join(plans)}")


def add_sizing(add: Add) -> None:
    add("--partitions", metavar="G", type=count, help="on a runner (default: from the input's size)")
    add("--task-memory", metavar="MB", type=count, help="the most that a runner's task may use (2048)")


def add_verbosity(add: Add) -> None:
    add("-q", "--quiet", action="store_true", help="only warnings and errors")
    add("-v", "--verbose", action="store_true", help="logs and tracebacks")


def add_output(add: Add) -> None:
    add("--output-file", metavar="FILE", help="text, .gz or .parquet, instead of standard output")
    add("--output-format", metavar="F", choices=FORMATS, help="tsv (default), csv, jsonl or parquet")


def add_running(parser: Options) -> None:
    add = parser.section("output and running")
    add_output(add)
    add("-o", metavar="DIR", help="a new folder of part files and _SUCCESS")
    add("--threads", metavar="N", type=count, help="default: all cores; with a runner, for each task")
    add("-r", metavar="RUNNER", help="inline, local, hadoop, emr or spark; with --help, lists its options")
    add_sizing(add)
    add_verbosity(add)
