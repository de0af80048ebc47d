"""The loop of a plan that iterates: job after job, each of which reads the blocks of the one before.

All that steers the loop is read from records, because not every runner returns counters.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import closing
from typing import Any, TypeVar

from graphsim.errors import GraphsimError
from graphsim.io.storage.files import File, is_remote
from graphsim.mapreduce import delivery
from graphsim.mapreduce.blocks import BlockProtocol
from graphsim.mapreduce.context import Context, Driver, Feed, pattern_of
from graphsim.mapreduce.plan import Plan
from graphsim.plans.checkpoint import Checkpoint, Saved, side_folder

State = TypeVar("State")


class Loop:
    """`run` jobs, perhaps after a `resume`. `feed` is always what the next one reads."""

    def __init__(self, driver: Driver, context: Context, feed: Feed, checkpoint: Checkpoint | None = None) -> None:
        self.driver, self.context, self.checkpoint = driver, context, checkpoint
        self.feed, self._name = feed, os.urandom(4).hex()
        self.jobs = 0  # that have finished
        self._folder: str | None = None  # with the output of the last of them
        self.side_folders: list[str] = []  # in `home`, with the side files that the next job needs
        self._made: set[str] = set()

    @property
    def home(self) -> str:
        home = self.checkpoint.folder if self.checkpoint else self.driver.shared(f"side-files-{self._name}")
        return home if is_remote(home) else os.path.abspath(home.removeprefix("file://"))

    def new_side_folder(self) -> str:
        """A name in `home`. The folder is removed once a job ends without it in `side_folders`."""
        self._made.add(name := side_folder(self.jobs + 1))
        return name

    def resume(self) -> Saved | None:
        saved = self.checkpoint.open() if self.checkpoint else None
        if saved:
            self.jobs, self._folder, self.feed = saved.number, saved.folder, Feed([pattern_of(saved.folder)])
            self.side_folders, self._made = saved.side_folders, set(saved.side_folders)
            self.context.counts.update(saved.counts)
        return saved

    def run(self, plan: Plan, judge: Callable[[Iterator[Any]], State]) -> State:
        """Run one job, and return what `judge` makes of its blocks. If that raises, the job before stays the last."""
        number, context = self.jobs + 1, self.context
        output = (
            self.checkpoint.folder_for(number) if self.checkpoint else self.driver.shared(f"job-{self._name}-{number}")
        )
        self.driver.run_job(plan, self.feed, output)
        parts = self.driver.parts(output)
        try:
            state = self.read(parts, judge)
        except GraphsimError:
            context.storage.remove(output)
            raise
        if self.checkpoint:
            self.checkpoint.save(number, output, parts, context.layout.shards, context.counts, self.side_folders)
        spent = [f"{self.home}/{name}" for name in self._made - {*self.side_folders}]
        for folder in filter(None, [self._folder, *spent]):
            context.storage.remove(folder)
        self._made = set(self.side_folders)
        self.jobs, self._folder, self.feed = number, output, Feed([pattern_of(output)])
        return state

    def read(self, parts: list[File], judge: Callable[[Iterator[Any]], State]) -> State:
        """Only as much is fetched as `judge` looks at."""
        with closing(delivery.lines_of(parts, self.context.storage)) as lines:
            return judge(BlockProtocol().read(line)[1] for line in lines)
