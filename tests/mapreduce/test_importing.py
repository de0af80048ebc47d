"""What is deferred while mrjob is imported must still work, for mrjob and for everyone else."""

import subprocess
import sys

from graphsim.mapreduce.importing import DEFERRED

PROGRAM = """
import sys
from graphsim.jobs.jaccard import MRJaccard
print(*sorted(set(sys.argv[2:]) & set(sys.modules)))

import mrjob.conf, mrjob.parse, mrjob.util
print(mrjob.conf.load_opts_from_mrjob_conf("local", sys.argv[1])[0][1], mrjob.parse.to_uri("/a b"))

import urllib.request, yaml
print(bool(mrjob.util.which("sh")), bool(urllib.request.__spec__), bool(yaml.__spec__))
"""


def test_deferred_modules_load_when_they_are_used(tmp_path):
    (tmp_path / "conf").write_text("runners:\n  local:\n    num_cores: 3\n")
    printed = subprocess.check_output([sys.executable, "-c", PROGRAM, tmp_path / "conf", *DEFERRED], text=True)
    assert printed.splitlines() == ["", "{'num_cores': 3} file:///a%20b", "True True True"]
