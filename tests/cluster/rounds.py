"""A job from outside the package, which iterates: each round adds 1 to a number."""

from dataclasses import dataclass

from mrjob.step import MRStep

from graphsim.commands.job import Job
from graphsim.mapreduce import staging
from graphsim.mapreduce.context import Feed
from graphsim.mapreduce.plan import Plan
from graphsim.plans.iteration import Loop


@dataclass
class Rounds(Plan):
    last: bool

    columns = {"number": "int"}  # noqa: RUF012

    def prepare(self, driver):
        loop = Loop(driver, self.context, Feed(staging.stage([0], driver.scratch("start"))))
        assert loop.run(Rounds(last=False), list) == [1]
        return loop.feed

    def steps(self):
        return [MRStep(mapper=self.add_one)]

    def add_one(self, _, number):
        yield None, (number + 1,) if self.last else number + 1


class MRRounds(Job):
    """Count to 2 in two jobs."""

    NAME = "rounds"

    def make_plan(self):
        return Rounds(last=True)
