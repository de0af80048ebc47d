"""The scores in `jaccard`'s own output, whose names are never quoted and may start with anything."""

from dataclasses import replace

import numpy as np

from graphsim.core.edges import NamedEdges
from graphsim.core.names import Names
from graphsim.io.detect.dialect import BLANKS, Dialect
from graphsim.io.detect.numbers import parse_numbers
from graphsim.io.detect.rows import Rows
from graphsim.io.detect.sample import Sample


def dialect_of(sample: Sample) -> Dialect:
    options = sample.options
    if sample.line(1) == "u,v,score" and options.header is not False:  # from --output-format csv
        options = replace(options, delimiter=options.delimiter or ",", header=True)
    delimiters = options.delimiters or ("\t" if sample.holds("\t") else BLANKS)
    comments = options.comments if options.comment else ""
    return Dialect("scores", delimiters, comments, quoted="\t" not in delimiters, skip_lines=int(bool(options.header)))


def parse(rows: Rows, with_weights: bool) -> NamedEdges:
    """No edges, only their weights."""
    scores = parse_numbers(rows.column(2))
    bad = ~np.isfinite(scores)
    rows.refuse(bad, "expected u, v and a score, as jaccard prints them", "Use --from-graph if this is the graph")
    return NamedEdges(Names.of([]), Names.of([]), scores[~bad])
