"""`graphsim recommend`. The blocked plan is jaccard's, with friends left out and a merge of the tiles' best."""

from graphsim.algorithms.similarity.recommend import FRIENDSHIP, MEASURES, TOP_K, friends_query
from graphsim.commands import options
from graphsim.commands.inputs import add_reading, reading_of
from graphsim.commands.job import Job
from graphsim.io.storage.files import STDIN
from graphsim.mapreduce.plan import Plan
from graphsim.plans.blocked import BlockedPlan
from graphsim.plans.graph_input import GraphInput
from graphsim.plans.pairs import Outcome
from graphsim.plans.paper.recommend import PaperRecommend
from graphsim.plans.paper.sorters import SORTERS
from graphsim.plans.ratings_input import FriendsInput


class MRRecommend(Job):
    """Suggest the non-friends with the most mutual friends. Prints: user, candidate, score, mutual friends."""

    NAME = "recommend"

    def add_options(self, parser: options.Options) -> None:
        add = parser.section("recommendations")
        add("--top-k", metavar="K|all", type=options.count_or_all, default=TOP_K, help="candidates for each user (10)")
        add("--measure", metavar="M", choices=MEASURES, default=MEASURES[0], help=", ".join(MEASURES))
        add("--min-mutual", metavar="N", type=options.count, default=1, help="the fewest mutual friends (1)")
        add("--nodes", metavar="FILE", help="only for the users in FILE, one a line")
        add("--style", choices=("rows", "paper"), default="rows", help="paper: one line for every user")
        options.add_plan(add)
        add("--sorter", metavar="S", choices=SORTERS, help="with --plan paper: merge (default) or two-three-tree")
        add("--undirected", action="store_true", help="always the case; it says that the edges are not ratings")
        add_reading(parser)

    def make_plan(self) -> Plan:
        given = self.options
        query = friends_query(given.top_k, given.measure, given.min_mutual, None)
        kind = GraphInput if given.undirected else FriendsInput
        friends = kind(given.args or [STDIN], reading_of(given, weights=False), FRIENDSHIP)
        how = friends, query, given.nodes, Outcome(lists_every_node=given.style == "paper")
        if given.plan == "paper":
            self.refuse(["measure", "nodes", "partitions"], "is not part of --plan paper")
            return PaperRecommend(*how, given.sorter or PaperRecommend.sorter)
        self.refuse(["sorter"], "needs --plan paper")
        return BlockedPlan(*how)


main = MRRecommend.run

if __name__ == "__main__":
    main()
