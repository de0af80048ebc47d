"""`graphsim recommend-items`: collaborative filtering, by similar items or by similar users."""

from graphsim.algorithms.similarity.items import METHODS, ItemQuery
from graphsim.commands import options
from graphsim.commands.inputs import add_reading, reading_of
from graphsim.commands.items import add_learning
from graphsim.commands.job import Job
from graphsim.io.storage.files import STDIN
from graphsim.kernels.measures import MEASURES
from graphsim.mapreduce.plan import Plan
from graphsim.plans.items import ItemsPlan
from graphsim.plans.ratings_input import RatingsInput


class MRRecommendItems(Job):
    """Suggest items from lines of user, item and perhaps rating. Prints: user, item, score, because."""

    NAME = "recommend-items"

    def add_options(self, parser: options.Options) -> None:
        add = parser.section("recommendations")
        add("--method", choices=METHODS, default=ItemQuery.method, help="by similar items (default), or similar users")
        add("--measure", metavar="M", choices=MEASURES, default=ItemQuery.measure, help="as in jaccard (cosine)")
        add_learning(add)
        add("--top-k", metavar="K|all", type=options.count_or_all, default=ItemQuery.top_k, help="items a user (10)")
        add("--nodes", metavar="FILE", help="only for the users in FILE, one a line")
        add_reading(parser)

    def make_plan(self) -> Plan:
        given = self.options
        query = ItemQuery(
            given.method, given.measure, given.nearest, given.min_common, given.min_weight, given.weighted, given.top_k
        )
        ratings = RatingsInput(given.args or [STDIN], reading_of(given, query.cleaning.reads_weights), query.cleaning)
        return ItemsPlan(ratings, query, given.nodes)


main = MRRecommendItems.run

if __name__ == "__main__":
    main()
