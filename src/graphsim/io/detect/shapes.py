"""Tables that split into columns as an edge list does, but are something else."""

import re
from collections import Counter

from graphsim.errors import warn
from graphsim.io.detect.dialect import BLANKS
from graphsim.io.detect.header import KNOWN, WEIGHT, default_labels, shape, words
from graphsim.io.detect.numbers import is_number
from graphsim.io.detect.sample import Row, Sample, column

ARROWS = {"->", "-->", "=>", "→"}
# Too common as names of nodes to decide that a row is a header, but enough to ask.
NOUNS = KNOWN | WEIGHT
NOUNS |= {"employee", "skill", "student", "course", "actor", "artist", "song", "track", "playlist", "book", "title"}
NOUNS |= {"tag", "category", "company", "member", "group", "team", "player", "order", "basket", "city", "country"}
NOUNS |= {"drug", "disease", "patient", "recipe", "ingredient", "package", "dependency", "caller", "callee", "email"}


def doubt_first_row(sample: Sample, rows: list[Row]) -> None:
    """Warn if the first row was taken for an edge, though it stands apart from the others as a header would."""
    if sample.options.header is None and len(rows) > 2 and _stands_apart(sample, rows[0], rows[1:]):
        warn(
            f"{sample.chunk.place(rows[0].line)}: took {', '.join(rows[0].fields[:2])!r} for an edge, though neither "
            "name comes again. Say which it is with --header or --no-header."
        )


def _stands_apart(sample: Sample, first: Row, rows: list[Row]) -> bool:
    names, body = first.fields[:2], [row for row in rows if len(row.fields) > 1]
    if len(names) < 2 or not body:
        return False
    if first.fields == default_labels(len(first.fields)):
        return not any(is_number(name) for row in body for name in row.fields[:2])
    if any(map(is_number, first.fields)) or not all(re.fullmatch(r"[^\W\d][\w ./()-]+", name) for name in names):
        return False
    uses = Counter(name for row in body for name in row.fields[:2])
    shapes = set(map(shape, uses))
    if any(shape(name) in shapes or _recurs(name, sample.chunk.data) for name in names):
        return False
    alone = sum(uses[row.fields[0]] == uses[row.fields[1]] == 1 for row in body)
    unlike = any(_style(name) not in set(map(_style, column(body, index))) for index, name in enumerate(names))
    apart = alone <= len(body) / 4 and sample.line(first.line).split(" ") != first.fields  # spaces seldom have one
    return apart or (unlike and len(body) > 4) or all(words(name) & NOUNS for name in names)


def _recurs(name: str, text: bytes) -> bool:
    ends, word = rb'[^\s,;|"\x01\xbf]', re.escape(name.encode())
    return len(re.findall(rb"%b(?<!%b%b)(?!%b)" % (word, ends, word, ends), text)) > 1  # a leading word is found fast


def _style(name: str) -> tuple[bool, ...]:
    return name.islower(), name.isupper(), bool(re.search(r"[\d@]", name))


def has_arrows(rows: list[Row]) -> bool:
    """As in `a -> b`."""
    return bool(rows) and all(len(row.fields) > 2 and row.fields[1] in (*ARROWS, "--") for row in rows)


def refuse_multiline_lists(sample: Sample, rows: list[Row]) -> None:
    """networkx writes a node and its degree, and then a line for each neighbour with its attributes."""
    if not (rows and rows[0].fields[-1].isdecimal() and sample.holds("{")):
        return
    for row in rows:
        if row.fields[1:] and row.fields[1].startswith(("{'", "{}")):
            raise sample.error(row.line, "this is a multi-line adjacency list", "Write the graph with write_edgelist")


def doubt_relations(sample: Sample, rows: list[Row]) -> None:
    """Warn if the second column seems to say how the first and the third are related, as in `ann likes bob`."""
    if len(rows) < 3 or any(len(row.fields) < 3 or is_number(row.fields[2]) for row in rows):
        return
    firsts, seconds, thirds = (set(column(rows, index)) for index in range(3))
    if any(name.startswith(("{", "#")) for name in thirds) or not seconds.isdisjoint(firsts):
        return
    if len(seconds) == 1 < len(thirds) or not thirds.isdisjoint(firsts) or set(column(rows, 3)) == {"."}:
        warn(
            f"{sample.chunk.place(rows[0].line)}: took {rows[0].fields[1]!r} for a node, though it may name a "
            "relation. Say which columns hold the nodes, as in --columns 1,3."
        )


def doubt_split_names(sample: Sample, rows: list[Row]) -> None:
    """Warn if spaces seem to have cut the first name in two, as in `Ann Lee chess`: each source has one target."""
    if sample.delimiters != BLANKS or len(rows) < 4 or any(len(row.fields) < 3 for row in rows):
        return
    ends, triples = ({tuple(row.fields[:count]) for row in rows} for count in (2, 3))
    if (
        not any(map(is_number, column(rows, 2)))
        and 2 * len(ends) <= len(triples)
        and len(set(column(rows, 0))) >= 0.8 * len(ends)
    ):
        warn(
            f"{sample.chunk.place(rows[0].line)}: took {' '.join(rows[0].fields[:2])!r} for an edge, though it may "
            "be one name. If it is, separate the names with tabs. If not, say --columns 1,2."
        )
