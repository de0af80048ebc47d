"""A plan says what a job reads, how it runs in one process, and what its steps are on a runner.

Plans and inputs are dataclasses, and their fields travel to the tasks. So whatever the driver finds out while it
prepares a run, it keeps in a field.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, groupby
from typing import Any, ClassVar, NamedTuple

from mrjob.step import MRStep

from graphsim.core.results import Columns
from graphsim.io.storage.files import File
from graphsim.io.storage.splits import Split
from graphsim.io.writers.encoder import Encoder
from graphsim.mapreduce import in_place, staging
from graphsim.mapreduce.context import Context, Driver, Feed, Records


class Staged(NamedTuple):
    input: str
    piece: Any


@dataclass
class Input:
    """Files of one format, which a plan knows by the name of the field that holds them."""

    paths: list[str]
    context: Context = field(init=False, repr=False)

    @cached_property
    def files(self) -> list[File]:
        return self.context.storage.files(self.paths)

    def in_place(self, driver: Driver) -> Feed | None:
        """The files, if the engine can split them into lines for `pieces_of`."""
        return None

    def splits(self, driver: Driver) -> list[list[Split]]:
        """For each task, what it should read with `pieces_in`. Without any, the driver stages the `pieces`."""
        return []

    def pieces(self) -> Iterable[Any]:
        """The input as the driver stages it, in pieces of a few megabytes."""
        raise NotImplementedError

    def pieces_of(self, lines: Iterator[bytes]) -> Iterator[Any]:
        raise NotImplementedError

    def pieces_in(self, split: Split) -> Iterable[Any]:
        raise NotImplementedError

    def batches(self, pieces: Iterator[Any]) -> Iterator[Any]:
        """What the first mapper gets."""
        return pieces

    def size(self, feed: Feed) -> tuple[int, bool]:
        """How many edges the input is worth, once it is staged, and whether they have weights."""
        raise NotImplementedError

    def finish(self) -> None:
        """Tell the summary and the user what reading has shown."""


@dataclass
class Plan:
    """The first mapper gets (an input's name, a batch of it). The last step's values are results, or rows.

    A plan that holds another, to go on from its results, leaves the input and all that concerns it to that one.
    """

    context: Context = field(init=False, repr=False)

    RECORD_BY_RECORD: ClassVar[bool] = False  # the steps pass JSON instead of blocks, and have no `compute`
    OPENS_FILES: ClassVar[bool] = False  # the steps use `side_files`

    @property
    def columns(self) -> Columns:
        raise NotImplementedError

    def compute(self) -> Iterable[Any]:
        """The results, made in this process."""
        raise NotImplementedError

    def steps(self) -> list[MRStep]:
        raise NotImplementedError

    def prepare(self, driver: Driver) -> Feed:
        """Bring the input within the tasks' reach, and size the run. A plan may also run jobs of its own here."""
        if self._inner:
            return self._inner.prepare(driver)
        inputs = self.inputs
        feed = next(iter(inputs.values())).in_place(driver) if len(inputs) == 1 and driver.READS_REMOTE else None
        feed = feed or self._split_or_stage(driver)
        sizes = [each.size(feed) for each in inputs.values()]
        self.context.layout = driver.layout(sum(edges for edges, _ in sizes), any(weighted for _, weighted in sizes))
        return feed

    def _split_or_stage(self, driver: Driver) -> Feed:
        splits = {name: each.splits(driver) for name, each in self.inputs.items()}
        staged = {name: each for name, each in self.inputs.items() if not splits[name]}
        pieces = (Staged(name, piece) for name, each in staged.items() for piece in each.pieces())
        tasks = [[Staged(name, split) for split in task] for name in splits for task in splits[name]]
        paths = staging.stage(pieces, driver.scratch("input")) if staged or not tasks else []
        if tasks:
            paths += in_place.announce(tasks, self.context.storage, driver).paths
        return Feed(paths, in_place=bool(tasks))

    def finish(self, driver: Driver | None) -> None:
        """Runs once the counts are complete, and before the results are published."""
        if self._inner:
            self._inner.finish(driver)
        else:
            for each in self.inputs.values():
                each.finish()

    def encoder(self, format: str) -> Encoder:
        return Encoder(self.columns, format)

    def hand_over(self) -> str:
        """Get ready for steps that a subclass appends. Returns the format in which they get a result on each line."""
        return "tsv"

    @property
    def needs_runner(self) -> bool:
        return self.RECORD_BY_RECORD or bool(self._inner and self._inner.needs_runner)

    @property
    def side_inputs(self) -> list[str]:
        """Other files that the run reads, which output must not overwrite."""
        return self._inner.side_inputs if self._inner else []

    @property
    def side_outputs(self) -> list[str]:
        return []

    @property
    def inputs(self) -> dict[str, Input]:
        if self._inner:
            return self._inner.inputs
        return {name: held for name, held in vars(self).items() if isinstance(held, Input)}

    @property
    def _inner(self) -> "Plan | None":
        return next((held for held in vars(self).values() if isinstance(held, Plan)), None)

    def files_read(self) -> list[str]:
        return [*(file.path for each in self.inputs.values() for file in each.files), *self.side_inputs]

    def bind(self, context: Context) -> None:
        self.context = context
        for each in self.inputs.values():
            each.context = context
        if self._inner:
            self._inner.bind(context)

    def read(self, records: Records, raw: bool) -> Records:
        """From what the engine hands the first mapper, to what that takes. Blocks of an earlier job pass through."""
        if raw:
            ((name, only),) = self.inputs.items()
            yield from ((name, batch) for batch in only.batches(only.pieces_of(line for _, line in records)))
            return
        for name, some in groupby(records, lambda record: record[1].input if isinstance(record[1], Staged) else ""):
            yield from self._batches(name, some)

    def _batches(self, name: str, records: Records) -> Records:
        if not name:
            return records
        source, given = self.inputs[name], (staged.piece for _, staged in records)
        pieces = chain.from_iterable(source.pieces_in(each) if isinstance(each, Split) else [each] for each in given)
        return ((name, batch) for batch in source.batches(pieces))
