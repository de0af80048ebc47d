"""A user's subclass, and a site that compresses every job's output, on real engines."""

import subprocess
import sys

import pyarrow.parquet as pq
import pytest
from support import FRIENDS, cli, own_job, partners, rows_of, run
from ways import WEB, assert_close, scores_in

from graphsim.jobs.histogram import MRHistogram
from graphsim.jobs.pagerank import MRPageRank

from .test_spark import spark  # noqa: F401

pytestmark = pytest.mark.cluster
COMPRESS = ["-D", "mapreduce.output.fileoutputformat.compress=true"]
NOTES = """
from mrjob.step import MRStep
from graphsim.jobs.table import MRTable

class MRNotes(MRTable):
    def note(self, _, row):
        self.increment_counter("mine", "notes")
        yield row["id"], row["note"]

    def end(self):
        yield "end", None

    def steps(self):
        return [*super().steps(), MRStep(mapper=self.note, mapper_final=self.end)]

if __name__ == "__main__":
    MRNotes.run()
"""


def test_the_guides_example_on_hadoop(hadoop, tmp_path):
    assert own_job(tmp_path, FRIENDS, *hadoop.args, *COMPRESS) == partners(FRIENDS)


def test_the_guides_example_on_spark(spark, tmp_path):  # noqa: F811
    assert own_job(tmp_path, FRIENDS, *spark, "--partitions", 2) == partners(FRIENDS)


def notes(folder, where, *how):
    (folder / "notes.py").write_text(NOTES)
    (folder / "notes.csv").write_bytes(b'id,note\n1,"a\r\nb"\n')
    command = [sys.executable, "notes.py", "select", "notes.csv", "--where", where, *map(str, how)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)


def test_cells_reach_a_step_whole_and_only_its_counters_are_shown(hadoop, tmp_path):
    done = notes(tmp_path, "id = 1", *hadoop.args)
    assert set(done.stdout.splitlines()) == {'"1"\t"a\\r\\nb"', '"end"\tnull'}
    (counted,) = (line for line in done.stderr.splitlines() if line.startswith("counted:"))
    assert [count for count in counted.split(", ") if "(" in count] == ["1 notes (mine)"]


def test_a_step_runs_on_spark_though_there_is_no_result(spark, tmp_path):  # noqa: F811
    assert notes(tmp_path, "id = 2", *spark).stdout == '"end"\tnull\n'


def test_compressed_parts_are_read_back_and_parquet_parts_reach_hdfs(hadoop, tmp_path):
    parquet = ["-o", hadoop.path("out"), "--output-format", "parquet"]
    cli("pagerank", WEB, *hadoop.args, *COMPRESS, *parquet)
    hadoop("fs", "-get", hadoop.path("out"), tmp_path / "out")
    ranks = {row["node"]: (row["rank"],) for row in pq.read_table(tmp_path / "out").to_pylist()}
    assert_close(ranks, scores_in(rows_of(run(MRPageRank, WEB))))
    scores = hadoop.put("scores.txt", "a\tb\t0.5\n")
    assert run(MRHistogram, scores, "--exact", *hadoop.args, *COMPRESS).lines == ["0.5\t1"]
