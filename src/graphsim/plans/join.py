"""A join on a runner, by tiles or by the filter plan: whichever shuffles less."""

from collections.abc import Iterator
from dataclasses import dataclass

from mrjob.step import MRStep

from graphsim.algorithms.similarity.candidates import can_filter
from graphsim.algorithms.similarity.collections import across
from graphsim.algorithms.similarity.query import Query
from graphsim.algorithms.similarity.sets import Sets
from graphsim.algorithms.similarity.whole_sets import WholeSets
from graphsim.errors import UsageError
from graphsim.mapreduce.context import Driver, Feed, Records, pattern_of
from graphsim.mapreduce.plan import Plan
from graphsim.mapreduce.routing import Key, to_shards
from graphsim.plans.filtering import Census, Filtering, Meeting, sampling_rate
from graphsim.plans.iteration import Loop
from graphsim.plans.tiles import Block, Tiling

WAYS = AUTO, BLOCKED, FILTER = "auto", "blocked", "filter"
FEW_PARTITIONS = 4  # with no more, tiles shuffle about as little as the filter does, and in far fewer steps
STORED_EDGE = 5  # bytes, roughly

# What the steps of a job do: tile the input; store its sets; tile the stored sets; or verify them.
TILE, STORE, TILE_STORED, VERIFY = range(4)


@dataclass(kw_only=True)
class JoinPlan(Plan):
    """A subclass says how its input becomes tiles, or neighbours with their holders, and what to make of sets."""

    way: str = AUTO
    stage: int = TILE

    def __post_init__(self) -> None:
        if self.way == FILTER and not self.can_filter:
            raise UsageError("--plan filter needs a --threshold above 0, and an exact search among all pairs")

    @property
    def joining(self) -> Query:
        """The query for the sets that the steps make."""
        raise NotImplementedError

    def tile_steps(self) -> list[MRStep]:
        """From the input to the tiles' results."""
        raise NotImplementedError

    def holders_step(self) -> MRStep:
        """From the input to `filtering.to_sets`."""
        raise NotImplementedError

    def score(self, sets: Sets, partitions: Key = ()) -> Records:
        """Join a tile's sets, which are of these partitions, or a home's."""
        raise NotImplementedError

    @property
    def can_filter(self) -> bool:
        return can_filter(self.joining)

    @property
    def needs_runner(self) -> bool:
        return self.way == FILTER

    @property
    def tiling(self) -> Tiling:
        return Tiling(self.context, self.joining)

    def prepare(self, driver: Driver) -> Feed:
        feed, layout = super().prepare(driver), self.context.layout
        if self.way == FILTER or (self.way == AUTO and self.can_filter and layout.partitions > FEW_PARTITIONS):
            feed = self._filter(driver, feed)
        way = FILTER if self.stage == VERIFY else BLOCKED
        self.context.notes.append(("plan", f"{way}, in {layout.partitions} partition{'s' * (layout.partitions > 1)}"))
        return feed

    def _filter(self, driver: Driver, feed: Feed) -> Feed:
        """Store the sets, and let their prefixes meet unless tiles would be cheaper from there on."""
        self.stage, stored, met = STORE, driver.shared("sets"), driver.shared("meetings")
        driver.run_job(self, feed, stored)
        sets = Feed([pattern_of(stored)])
        if self.way == AUTO:
            edges = sum(part.size for part in driver.parts(stored)) / STORED_EDGE
            forecasts = Loop(driver, self.context, sets).run(Census(self.joining, sampling_rate(edges)), list)
            if any(each.tiles < each.filtering for each in forecasts):
                self.stage = TILE_STORED
                return sets
        driver.run_job(Meeting(self.joining), sets, met)
        self.stage = VERIFY
        return Feed([*sets.paths, pattern_of(met)])

    def steps(self) -> list[MRStep]:
        if self.stage == STORE:
            return [self.holders_step(), MRStep(reducer=self._filtering.assemble)]
        if self.stage == VERIFY:
            return [MRStep(reducer=self._filtering.dispatch), MRStep(reducer=self.verify)]
        if self.stage == TILE_STORED:
            return [MRStep(mapper=self.by_neighbour, reducer=self.tiling.split), self.last_tile_step()]
        return self.tile_steps()

    def last_tile_step(self) -> MRStep:
        return MRStep(mapper=self.tiling.collect_all_pairs, reducer=self.score_tile)

    def by_neighbour(self, _: Key, sets: WholeSets) -> Records:
        edges = sets.to_edges()
        return to_shards(edges, edges.targets, self.context.layout.shards)

    def score_tile(self, key: Key, blocks: Iterator[Block]) -> Records:
        for sets in across(self.tiling.tile(key, blocks), self.joining):
            yield from self.score(sets, key[1:])

    def verify(self, key: Key, blocks: Iterator[WholeSets]) -> Records:
        for held in self._filtering.at_home(key, blocks):
            for sets in across(held, self.joining):
                yield from self.score(sets)

    @property
    def _filtering(self) -> Filtering:
        return Filtering(self.context, self.joining)
