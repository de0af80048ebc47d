"""Which pairs to score, how, and which of them to keep."""

import math
import os
from dataclasses import dataclass
from fractions import Fraction
from numbers import Real

from graphsim.core.names import Names
from graphsim.errors import InputError, UsageError, check_choice, check_count, warn
from graphsim.kernels.measures import MEASURES, Measure, round_sum

NEIGHBORS = ("out", "in")
PAIRS = ("all", "edges")
LISTED = "listed nodes"


@dataclass(frozen=True)
class Query:
    measure: str = "jaccard"
    weighted: bool = False
    neighbors: str = "out"
    pairs: str = "all"
    threshold: Fraction | float | None = None
    top_k: int | None = None
    nodes: Names | None = None  # distinct
    max_degree: int | None = None
    distance: bool = False
    min_common: int | None = None
    strangers: bool = False  # a recommendation: leave out pairs that are edges, and list what the others share
    against: bool = False  # two collections: only pairs from side 0 to side 1

    def __post_init__(self) -> None:
        check_choice("--measure", self.measure, MEASURES)
        check_choice("--neighbors", self.neighbors, NEIGHBORS)
        check_choice("--pairs", self.pairs, PAIRS)
        check_count("--top-k", self.top_k)
        check_count("--min-common", self.min_common)
        check_count("--max-degree", self.max_degree)
        if self.weighted and self.definition.rarity:
            raise UsageError(f"--measure {self.measure} weighs neighbours itself, so --weighted has no meaning")
        if self.distance and not self.definition.normalized:
            raise UsageError(f"--distance has no meaning for --measure {self.measure}, whose scores can exceed 1")
        highest = 1 if self.definition.normalized else math.inf
        if self.threshold is not None and not (
            isinstance(self.threshold, Real) and 0 <= self.threshold <= highest and self.threshold < math.inf
        ):
            span = "between 0 and 1" if self.definition.normalized else "of at least 0"
            text = ", and not text; pass a float or a Fraction" if isinstance(self.threshold, str) else ""
            raise UsageError(f"--threshold takes a number {span} for --measure {self.measure}{text}")

    @property
    def definition(self) -> Measure:
        return MEASURES[self.measure]

    @property
    def sums_floats(self) -> bool:
        return self.weighted or self.definition.rarity is not None

    @property
    def dot_product(self) -> bool:
        return self.weighted and self.definition.dot_product

    def reverses(self, undirected: bool) -> bool:
        """Is a node's set what points to it, rather than its row of the graph?"""
        return self.neighbors == "in" and not undirected

    @property
    def by_node(self) -> bool:
        """Does each node get rows of its own, so that a pair may come twice?"""
        return self.top_k is not None or self.nodes is not None

    @property
    def cutoff(self) -> float:
        """The lowest float that stands for a score at or above the threshold.

        >>> Query(threshold=Fraction("0.3333333333333333334")).cutoff > 1 / 3 == Query(threshold=1 / 3).cutoff
        True
        """
        cutoff = float(self.threshold or 0)
        if self.sums_floats:
            return round_sum(cutoff)
        if isinstance(self.threshold, Fraction):
            # Only one fraction this simple rounds to the cutoff. Is it just below the threshold?
            nearest = self.threshold.limit_denominator(2**26)
            if float(nearest) == cutoff and nearest < self.threshold:
                return math.nextafter(cutoff, math.inf)
        return cutoff


def check_pairs(pairs: object, against: bool) -> None:
    """What --pairs was given. A bare word that names no file is a slip of the pen."""
    if isinstance(pairs, str) and pairs.isalpha() and pairs not in PAIRS and not os.path.exists(pairs):
        raise UsageError(f"--pairs must be one of all, edges or a file, not {pairs!r}")
    if against and isinstance(pairs, str) and pairs == "edges":
        raise UsageError("--pairs edges lie within one graph; with --against, list the pairs in a file")


def check_listed(listed: Names, found: int, graph_names: Names | None = None, what: str = "--nodes") -> None:
    """Complain about listed nodes that the graph lacks. A runner knows only how many it found."""
    if found == len(listed):
        return
    missing = listed[~listed.isin(graph_names)] if graph_names is not None else listed[: 0 if found else 3]
    examples = f", such as {', '.join(map(repr, missing[:3].tolist()))}" if len(missing) else ""
    if not found:
        raise InputError(f"{what} lists only nodes that are not in the graph{examples}")
    warn(f"{len(listed) - found:,} of the {len(listed):,} nodes in {what} are not in the graph{examples}")
