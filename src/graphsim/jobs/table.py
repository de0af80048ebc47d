"""`graphsim table`. See `plans.table`."""

import argparse
from dataclasses import replace

from graphsim.algorithms.tables.request import OPERATIONS, Request, names_in
from graphsim.commands import options
from graphsim.commands.job import Job
from graphsim.errors import UsageError
from graphsim.io.detect.dialect import TABLE_FORMATS, TableOptions
from graphsim.io.storage.files import STDIN
from graphsim.mapreduce.plan import Plan
from graphsim.plans.table import TablePlan
from graphsim.plans.table_input import TableInput


class MRTable(Job):
    """Select, project, combine, join or group tables. Prints a table, with a header.

    >>> job = MRTable(["group", "datasets/ratings.csv", "--aggregate", "count(*),max(rating)"])
    >>> with job.make_runner() as runner:
    ...     runner.run()
    ...     list(job.parse_output(runner.cat_output()))
    [(None, {'count(*)': '26', 'max(rating)': '5'})]
    """

    NAME = "table"

    def add_options(self, parser: options.Options) -> None:
        parser.usage = f"%(prog)s {'|'.join(OPERATIONS)} [options] TABLE ..."
        self.arg_parser.parse_args = self.arg_parser.parse_intermixed_args  # options may follow the operation
        add = parser.section("operations")
        add("--where", metavar="'A >= 4'", action="append", help="select: rows that pass every --where; = != < <= > >=")
        add("--columns", metavar="A,B", action="append", help="project: the columns to keep")
        add("--by", metavar="A,B", action="append", help="group: by these columns (default: one group)")
        add("--aggregate", metavar="'sum(A),..'", action="append", help="group: sum, avg, min, max, count (count(*))")
        add = parser.section("input (each table a file, folder, glob, -, hdfs:// or s3://; detected by default)")
        add("--schema", metavar="A,B", action="append", help="once for each table: names for its columns")
        add("--format", metavar="F", choices=TABLE_FORMATS, default="auto", help=", ".join(TABLE_FORMATS))
        add("--delimiter", metavar="CHARS", help="what separates fields; also tab or space")
        add("--header", action=argparse.BooleanOptionalAction, help="with --schema: the first row is a header")
        add("--encoding", metavar="NAME", help="such as cp1252")

    def make_plan(self) -> Plan:
        given = self.options
        if not given.args:
            raise UsageError(f"name an operation: {', '.join(OPERATIONS)}; see graphsim table --help")
        operation, paths = given.args[0], given.args[1:] or ([] if self.stdin.isatty() else [STDIN])
        columns, by = (names_in(",".join(lists or ())) for lists in (given.columns, given.by))
        request = Request(operation, given.where or (), columns, by, given.aggregate or ())
        request.check(len(paths), len(given.schema or ()))
        if paths.count(STDIN) > 1:
            raise UsageError("standard input can be only one of the tables")
        reading = TableOptions(given.format, given.delimiter, encoding=given.encoding, empty_rows=True)
        tables = [
            TableInput([path], replace(reading, header=given.header, names=names or None))
            for path, names in zip(paths, map(names_in, given.schema or [None] * len(paths)), strict=True)
        ]
        return TablePlan(tables, request, given.partitions)


main = MRTable.run

if __name__ == "__main__":
    main()
