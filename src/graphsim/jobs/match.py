"""`graphsim match`. See `plans.match`."""

from fractions import Fraction

from graphsim.algorithms.matching.matches import Matching
from graphsim.algorithms.tables.request import names_in
from graphsim.commands import options
from graphsim.commands.job import Job
from graphsim.errors import UsageError
from graphsim.io.detect.dialect import TABLE_FORMATS, TableOptions
from graphsim.io.storage.files import STDIN
from graphsim.mapreduce.plan import Plan
from graphsim.plans.components import Components
from graphsim.plans.match import Match, RowsInput


class MRMatch(Job):
    """Find the rows of two tables, or of one, that mean the same but are spelled otherwise. Prints: left, right, score.

    >>> job = MRMatch(["datasets/customers.csv", "datasets/invoices.csv", "--on", "name", "--threshold", "1"])
    >>> with job.make_runner() as runner:
    ...     runner.run()
    ...     min(job.parse_output(runner.cat_output()))
    (('c2', 'i5'), 1.0)
    """

    NAME = "match"

    def add_options(self, parser: options.Options) -> None:
        parser.usage = "%(prog)s LEFT [RIGHT] --on COLUMNS [options]"
        add = parser.section("matching")
        add("--on", metavar="A,B", action="append", help="the columns to compare, by name or by number from 1")
        add("--right-on", metavar="C,D", action="append", help="those of RIGHT, if they differ")
        add("--id-field", metavar="NAME", help="the column that names a row (id, or else its number from 1)")
        add("--right-id-field", metavar="NAME", help="that of RIGHT, if it differs")
        add("--top-k", metavar="K|all", type=options.count_or_all, help="partners for each left row, best first (1)")
        add("--threshold", metavar="T", type=options.exact_number, help="only scores of at least T")
        add("--one-to-one", action="store_true", help="take the best first, and no row twice; --top-k is then 10")
        add("--show", action="store_true", help="add the two compared texts to each row")
        options.add_groups(add)
        add = parser.section("input (CSV, TSV, JSON Lines, Parquet or workbooks; all of this is detected by default)")
        add("--format", metavar="F", choices=TABLE_FORMATS, default="auto", help=", ".join(TABLE_FORMATS))
        add("--delimiter", metavar="CHARS", help="what separates fields; also tab or space")
        add("--encoding", metavar="NAME", help="such as cp1252")

    def make_plan(self) -> Plan:
        given = self.options
        paths = given.args or [STDIN]
        options.check_one_pipe(paths[:1], *paths[1:])
        if len(paths) > 2:
            raise UsageError("name one table or two; for a table in many files, name their folder or a quoted pattern")
        if not given.on:
            raise UsageError("name the columns to compare with --on")
        reading = TableOptions(given.format, given.delimiter, encoding=given.encoding)
        left, right = RowsInput(paths[:1], reading, names_in(",".join(given.on)), given.id_field), None
        if paths[1:]:
            on = names_in(",".join(given.right_on or given.on))
            right = RowsInput(paths[1:], reading, on, given.right_id_field or given.id_field, "right-")
        else:
            self.refuse(["right_on", "right_id_field"], "needs a second table")
        threshold = None if given.threshold is None else Fraction(given.threshold)
        matching = Matching(right is not None, given.top_k, threshold, given.one_to_one, given.show, given.groups)
        plan = Match(left, right, matching)
        return Components(plan) if given.groups else plan


main = MRMatch.run

if __name__ == "__main__":
    main()
