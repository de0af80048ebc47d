"""`graphsim multiply`. See `plans.product` and `plans.paper.product`."""

from dataclasses import replace

from graphsim.algorithms.product import TRANSPOSES, transposed_sides
from graphsim.commands import options
from graphsim.commands.inputs import add_reading, reading_of
from graphsim.commands.job import Job
from graphsim.core.cleaning import Cleaning
from graphsim.errors import UsageError
from graphsim.io.readers.matrices import vector_options
from graphsim.io.storage.files import STDIN
from graphsim.mapreduce.plan import Plan
from graphsim.plans.paper.product import OneStep, TwoSteps
from graphsim.plans.product import MatrixInput, Stripes, Tiles, VectorInput


class MRMultiply(Job):
    """Multiply a sparse matrix by another, or by a vector. Prints: row, column, value.

    >>> job = MRMultiply(["datasets/ratings.csv", "datasets/ratings.csv", "--transpose", "right"])
    >>> with job.make_runner() as runner:
    ...     runner.run()
    ...     min(job.parse_output(runner.cat_output()))
    (('ann', 'ann'), 70.0)
    """

    NAME = "multiply"

    def add_options(self, parser: options.Options) -> None:
        parser.usage = "%(prog)s [options] A B"
        add = parser.section("product")
        add("--vector", action="store_true", help="B is `index value`; prints `row value`")
        add("--transpose", choices=TRANSPOSES, help="transpose A, B or both first")
        options.add_plan(add)
        add("--steps", type=int, choices=(1, 2), help="of the paper's plan: 2 to join and then sum (default), or 1")
        add_reading(parser)

    def make_plan(self) -> Plan:
        given = self.options
        if len(given.args) != 2 or given.args == [STDIN, STDIN]:
            raise UsageError("multiply takes two inputs, A and B. Each may be a folder or a quoted pattern, and one -")
        reading = replace(reading_of(given, weights=True), signed=True)
        sides = zip(given.args, transposed_sides(given.transpose, given.vector), strict=True)
        left, right = (MatrixInput([path], reading, Cleaning(weighted=True), transposed=flag) for path, flag in sides)
        vector = VectorInput(right.paths, vector_options(reading))
        if given.plan == "paper":
            return (OneStep if given.steps == 1 else TwoSteps)(left, vector if given.vector else right)
        self.refuse(["steps"], "is for --plan paper")
        return Stripes(left, vector) if given.vector else Tiles(left, right, given.partitions)


main = MRMultiply.run

if __name__ == "__main__":
    main()
