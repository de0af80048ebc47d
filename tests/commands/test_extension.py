"""A subclass appends steps and options, on every runner. Whatever else it overrides takes effect or is refused."""

import json
import subprocess
import sys
from collections import Counter
from fractions import Fraction

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from mrjob.compat import jobconf_from_env
from mrjob.protocol import JSONValueProtocol, PickleProtocol, RawValueProtocol
from mrjob.step import JarStep, MRStep
from support import FRIENDS, ROOT, own_job, partners, run
from ways import TRUSTED, WEB

import graphsim
from graphsim.jobs.components import MRComponents
from graphsim.jobs.dedupe import MRDedupe
from graphsim.jobs.histogram import MRHistogram
from graphsim.jobs.hits import MRHits
from graphsim.jobs.jaccard import MRJaccard
from graphsim.jobs.match import MRMatch
from graphsim.jobs.multiply import MRMultiply
from graphsim.jobs.near_duplicates import MRNearDuplicates
from graphsim.jobs.pagerank import MRPageRank
from graphsim.jobs.recommend import MRRecommend
from graphsim.jobs.recommend_items import MRRecommendItems
from graphsim.jobs.spam_mass import MRSpamMass
from graphsim.jobs.table import MRTable
from graphsim.jobs.tfidf import MRTfidf

PAGES, RATINGS, JOBS = ROOT / "datasets" / "pages", ROOT / "datasets" / "ratings.csv", ROOT / "src/graphsim/jobs"
TWO_FILES = {
    "base.py": """
from mrjob.step import MRStep
from graphsim.jobs.jaccard import MRJaccard

class MRLabelled(MRJaccard):
    def configure_args(self):
        super().configure_args()
        self.arg_parser.add_argument("--prefix", required=True, help="what each line starts with")
        self.add_file_arg("--suffix")

    def label(self, pair, score):
        yield self.options.prefix, open(self.options.suffix).read() + open("extra.txt").read()

    def steps(self):
        return [*super().steps(), MRStep(mapper=self.label)]
""",
    "derived.py": """
from mrjob.step import MRStep
from base import MRLabelled

class MRCounted(MRLabelled):
    FILES = ["extra.txt"]

    def count(self, label, values):
        yield label, sorted(values)

    def steps(self):
        return [*super().steps(), MRStep(reducer=self.count)]

if __name__ == "__main__":
    MRCounted.run()
""",
    "suffix.txt": "!",
    "extra.txt": "?",
}


def records_of(job):
    with job.make_runner() as runner:
        runner.run()
        return list(job.parse_output(runner.cat_output()))


def subclass(base=MRJaccard, append=None, **members):
    steps = {"steps": lambda self: [*base.steps(self), *append(self)]} if append else {}
    return type("MRMine", (base,), {"__module__": __name__, **steps, **members})


@pytest.mark.parametrize("how", [[], ["-r", "inline", "--partitions", 3], ["-r", "local", "--partitions", 2]])
def test_the_guides_example(tmp_path, how):
    assert own_job(tmp_path, FRIENDS, *how) == partners(FRIENDS)


RUNS = [
    (MRJaccard, [FRIENDS, "--top-k", 2]),
    (MRJaccard, [FRIENDS, "--plan", "paper"]),
    (MRHistogram, [FRIENDS, "--from-graph"]),
    (MRRecommend, [FRIENDS]),
    (MRRecommend, [FRIENDS, "--style", "paper"]),
    (MRPageRank, [WEB, "--partitions", 2, "--iterations", 3, "--rounds-per-job", 1]),
    (MRSpamMass, [WEB, "--trusted", TRUSTED, "--top", 3]),
    (MRHits, [WEB]),
    (MRNearDuplicates, [ROOT / "datasets" / "notices.jsonl"]),
    (MRTfidf, [PAGES, "--top-k", 2]),
    (MRComponents, [FRIENDS]),
    (MRDedupe, [ROOT / "datasets" / "notices.jsonl"]),
    (MRMatch, [ROOT / "datasets" / "customers.csv", "--on", "name", "--show"]),
    (MRMultiply, [FRIENDS, FRIENDS]),
    (MRRecommendItems, [RATINGS]),
    (MRTable, ["group", RATINGS, "--by", "film", "--aggregate", "avg(rating),count(*)"]),
]


def test_every_job_is_extended_here():
    assert {job.NAME for job, _ in RUNS} == {path.stem.replace("_", "-") for path in JOBS.glob("[a-z]*.py")}


@pytest.mark.parametrize(("base", "args"), RUNS)
def test_a_step_gets_what_parse_output_gives(base, args):
    echo = subclass(base, lambda _: [MRStep(mapper=lambda key, value: [(repr((key, value)), 1)])])
    expected = sorted(map(repr, records_of(base(list(map(str, args))))))
    assert sorted(json.loads(line.split("\t")[0]) for line in run(echo, *args).lines) == expected != []
    assert sorted(key for key, _ in records_of(echo(list(map(str, args))))) == expected


@pytest.mark.parametrize("how", [[], ["-r", "local"]])
def test_options_files_and_base_classes_travel(tmp_path, how):
    for name, text in TWO_FILES.items():
        (tmp_path / name).write_text(text)
    command = [sys.executable, "derived.py", FRIENDS, "--undirected", "--threshold", "0.7", "--suffix", "suffix.txt"]
    printed = subprocess.check_output([*command, "--prefix", "it's a\" b", *how], cwd=tmp_path, text=True)
    assert list(map(json.loads, printed.split("\t"))) == ["it's a\" b", ["!?"]]
    assert "what each line starts with" in subprocess.check_output(
        [*command, "--prefix=", "-h"], cwd=tmp_path, text=True
    )


def test_protocols_sorting_jobconf_and_counters_take_effect():
    def by_score(self, pair, score):
        self.increment_counter("mine", "pairs")
        yield jobconf_from_env("my.key"), Fraction(score).limit_denominator(99)

    def add(self, key, scores):
        yield None, [key, str(sum(scores))]

    settings = {"INTERNAL_PROTOCOL": PickleProtocol, "OUTPUT_PROTOCOL": JSONValueProtocol, "SORT_VALUES": True}
    step = lambda self: [MRStep(mapper=self.by_score, reducer=self.add)]  # noqa: E731
    job = subclass(append=step, by_score=by_score, add=add, JOBCONF={"my.key": "total"}, **settings)([FRIENDS])
    scores = graphsim.similarity(graphsim.read(FRIENDS))["score"].to_pylist()
    with job.make_runner() as runner:
        runner.run()
        assert json.loads(b"".join(runner.cat_output())) == [
            "total",
            str(sum(Fraction(s).limit_denominator(99) for s in scores)),
        ]
        assert runner.counters()[-1]["mine"] == {"pairs": len(scores)}


def test_an_output_protocol_needs_no_step():
    lines = run(subclass(OUTPUT_PROTOCOL=JSONValueProtocol), FRIENDS).lines
    assert Counter(map(float, lines)) == Counter(score for _, score in records_of(MRJaccard([FRIENDS])))


def test_what_only_tasks_call_takes_effect_without_a_runner():
    steps = []

    def reduce_pairs(self, pairs, step_num=0):
        steps.append(step_num)
        return MRJaccard.reduce_pairs(self, pairs, step_num)

    assert sorted(run(subclass(reduce_pairs=reduce_pairs), FRIENDS).lines) == sorted(run(MRJaccard, FRIENDS).lines)
    assert steps


def test_appended_steps_write_where_results_go(tmp_path):
    counting = subclass(append=lambda _: [MRStep(mapper=lambda *_: [("n", 1)], reducer=lambda k, ns: [(k, sum(ns))])])
    run(counting, FRIENDS, "--output-file", tmp_path / "n.txt")
    run(counting, FRIENDS, "-o", tmp_path / "n")
    line = f'"n"\t{len(run(MRJaccard, FRIENDS).lines)}\n'
    assert (tmp_path / "n.txt").read_text() == (tmp_path / "n" / "part-00000").read_text() == line


def echo(_):
    return [MRStep(mapper=lambda *record: [record])]


@pytest.mark.parametrize(
    ("job", "args", "message"),
    [
        (subclass(steps=lambda self: MRJaccard.steps(self)[:-1]), [], "must start with super"),
        (subclass(steps=lambda self: [*echo(self), *MRJaccard.steps(self)]), [], "must start with super"),
        (subclass(mapper=lambda *_: []), [], "MRMine.mapper is in no step"),
        (subclass(append=echo, reducer_init=lambda _: None), [], "reducer_init is in no step"),
        (subclass(INPUT_PROTOCOL=RawValueProtocol), [], "reads the input itself"),
        (subclass(INTERNAL_PROTOCOL=PickleProtocol), [], "there are none"),
        (subclass(append=lambda _: [JarStep("a.jar")]), [], "only MRSteps"),
        (subclass(append=lambda _: [MRStep(mapper_cmd="cat")]), [], "try -r local"),
        (subclass(append=echo), ["--output-format", "csv"], "OUTPUT_PROTOCOL"),
        (subclass(append=echo), ["-r", "local"], "top of a file"),
    ],
)
def test_refusals(job, args, message):
    with pytest.raises(graphsim.UsageError, match=message):
        run(job, FRIENDS, *args)


@pytest.mark.parametrize("keeps_parts", [False, True])
def test_steps_after_a_table_print_no_header(tmp_path, keeps_parts):
    echo = subclass(MRTable, lambda _: [MRStep(mapper=lambda _, row: [("row", row)])])
    how = ["-o", tmp_path / "out", "--cat-output"] * keeps_parts
    assert run(echo, "group", ROOT / "datasets" / "ratings.csv", *how).lines == ['"row"\t{"count(*)": "26"}']


def test_a_cell_or_a_document_may_hold_a_line_end(tmp_path):
    rows = [{"id": 1, "text": 'a\r\n"b"\tc', "seen": True}, {"id": 2, "text": "d", "seen": None}]
    pq.write_table(pa.Table.from_pylist(rows), tmp_path / "rows.parquet")
    args = ["project", str(tmp_path / "rows.parquet"), "--columns", "id,text,seen"]
    assert sorted(map(repr, records_of(subclass(MRTable, echo)(args)))) == sorted(map(repr, records_of(MRTable(args))))
    assert [json.loads(line) for _, line in records_of(subclass(MRDedupe, echo)(args[1:2]))] == rows


def test_steps_after_dedupe_get_text_files_as_records(tmp_path):
    ids = subclass(MRDedupe, lambda _: [MRStep(mapper=lambda _, line: [(json.loads(line)["id"], 1)])])
    kept = graphsim.dedupe(PAGES)["id"].to_pylist()
    assert sorted(run(ids, PAGES, "-o", tmp_path / "out", "--cat-output").lines) == sorted(f'"{id}"\t1' for id in kept)


@pytest.mark.parametrize("plan", ["blocked", "filter"])
def test_steps_run_though_there_is_no_result(plan):
    counting = subclass(append=lambda _: [MRStep(mapper=lambda *_: [("n", 1)], mapper_final=lambda: [("n", 0)])])
    how = "--threshold", 100, "--measure", "common", "--plan", plan, "--partitions", 5
    assert set(run(counting, FRIENDS, *how).lines) == {'"n"\t0'}


def test_the_summary_has_the_steps_counters(tmp_path):
    def count(self, pair, score):
        self.increment_counter("mine", "pairs seen")
        yield pair, score

    job = subclass(append=lambda self: [MRStep(mapper=self.count)], count=count)
    counts = run(job, FRIENDS, "--output-file", tmp_path / "pairs.jsonl").counts
    assert counts["pairs seen (mine)"] == counts["results"] > 0


def test_step_output_of_earlier_jobs_is_not_promised(tmp_path):
    with pytest.warns(graphsim.GraphsimWarning, match="only the steps of the last"):
        run(subclass(append=echo), FRIENDS, "--step-output-dir", tmp_path / "steps")
