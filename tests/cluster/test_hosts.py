"""A Hadoop whose master and two workers share nothing but a bridge: see cluster/hadoop/hosts."""

import json
import os
import random
import re
import subprocess
import sys
import time
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from support import ROOT, run

from graphsim.jobs.jaccard import MRJaccard

from .conftest import HOME, Hadoop, running

pytestmark = [
    pytest.mark.cluster,
    pytest.mark.skipif(os.geteuid() != 0, reason="only root can start the hosts"),
    pytest.mark.xdist_group("hosts"),  # one test kills a worker, so they take turns
]
WORKERS = ["worker1", "worker2"]
LOGS = "opt/hadoop/logs/userlogs"

# The first attempt at one of the last reducers does all its work, and then never ends.
STALLING = """#!/bin/bash
python3 "$@" || exit
if [[ $mapreduce_task_attempt_id == *_r_000000_0 && $mapreduce_output_fileoutputformat_outputdir != */step-output/* ]]
then touch /tmp/stalled && exec sleep 600
fi
"""


class Hosts(Hadoop):
    def __init__(self, control):
        super().__init__("python3", HOME / "hosts")
        self.control = control

    def on(self, host, script, stdin=b""):
        """What a shell prints there."""
        if host == "master":
            return self("exec", "sh", "-c", f"PATH=$PATH:/usr/sbin; {script}", stdin=stdin)
        return subprocess.check_output([self.control, "on", host, "sh", "-c", script], input=stdin).decode()


@pytest.fixture(scope="module")
def hosts():
    with running("hosts", HOME / "hosts") as control:
        yield Hosts(control)


@pytest.fixture(scope="module")
def graph(hosts, tmp_path_factory):
    """Partitioned Parquet on HDFS, and its pairs in one process."""
    dice, folder = random.Random(2), tmp_path_factory.mktemp("hosts")
    rows = [{"source": f"李 {dice.randrange(2000)}", "target": dice.randrange(3000), "day": n % 2} for n in range(9000)]
    pq.write_to_dataset(pa.Table.from_pylist(rows), folder / "graph", ["day"], row_group_size=1000)
    hosts("fs", "-mkdir", "-p", hosts.folder)
    hosts("fs", "-put", folder / "graph", hosts.folder)
    run(MRJaccard, folder / "graph", "--output-file", folder / "pairs.parquet")
    return hosts.path("graph"), rows_in(folder / "pairs.parquet")


def rows_in(path):
    return sorted(tuple(row.values()) for row in pq.read_table(path).to_pylist())


def start(hosts, graph, output, log, *args):
    command = [sys.executable, "-m", "graphsim.jobs.jaccard", graph, "-o", hosts.path(output), *args]
    command += ["--output-format", "parquet", "--partitions", "2", "-v"]
    with log.open("w") as file:
        return subprocess.Popen(command, stderr=file, env=os.environ | {"HADOOP_HOME": str(hosts.home)})


def result(hosts, process, output, log):
    try:
        assert process.wait(600) == 0, log.read_text()
    finally:
        process.terminate()
    assert "passes through this machine" not in log.read_text()
    hosts("fs", "-get", hosts.path(output), log.parent / output)
    return rows_in(log.parent / output)


def test_no_link_or_route_leads_out(hosts):
    for host in "master", *WORKERS:
        links, routes = map(json.loads, hosts.on(host, "ip -j -d link show up; ip -j -4 route").splitlines())
        kinds = sorted((link.get("linkinfo", {}).get("info_kind", "lo"), link.get("master")) for link in links)
        inside = [("bridge", None), ("lo", None), ("veth", "hadoop"), ("veth", "hadoop")]
        assert kinds == (inside if host == "master" else [("lo", None), ("veth", None)])
        assert [(route["dst"], route.get("gateway")) for route in routes] == [("192.0.2.0/24", None)]


def test_the_hosts_share_no_files(hosts, tmp_path):
    (tmp_path / "ours").touch()
    hosts.on("worker1", "touch /tmp/theirs /var/tmp/theirs /dev/shm/theirs ~/theirs")
    here = [tmp_path / "ours", ROOT / "src", ROOT / ".venv", Path.home() / ".cache"]
    present = "for path in {}; do [ ! -e $path ] || echo $path; done"
    theirs = present.format("/tmp/theirs /var/tmp/theirs /dev/shm/theirs ~/theirs")
    assert [len(hosts.on(host, theirs).split()) for host in ("master", *WORKERS)] == [0, 4, 0]
    for worker in WORKERS:
        assert hosts.on(worker, present.format(" ".join(map(str, here)))) == ""
        assert "No module named" in hosts.on(worker, "python3 -c 'import numpy, graphsim.jobs' 2>&1; true")
        assert hosts.on(worker, "[ -w /opt/python ] || [ -w /usr ] || hostname") == f"{worker}\n"


def test_parquet_to_parquet(hosts, graph, tmp_path):
    path, pairs = graph
    assert result(hosts, start(hosts, path, "out", tmp_path / "log"), "out", tmp_path / "log") == pairs
    assert len(pairs) > 10_000
    for worker in WORKERS:  # each has run tasks, not only a step's application master
        assert any(not log.name.endswith("_000001") for log in (hosts.home / worker).glob(f"{LOGS}/*/container_*"))


def test_so_it_goes_if_a_worker_dies_with_a_part_written(hosts, graph, tmp_path):
    path, pairs = graph
    for worker in WORKERS:
        hosts.on(worker, "rm -f /tmp/stalled; cat >/tmp/python; chmod +x /tmp/python", STALLING.encode())
    process, stalled = start(hosts, path, "again", tmp_path / "log", "--python-bin", "/tmp/python"), []
    while process.poll() is None and not stalled:
        time.sleep(0.1)
        stalled = [worker for worker in WORKERS if (hosts.home / worker / "tmp" / "stalled").exists()]
    assert stalled, (tmp_path / "log").read_text()
    # The worse of the two to lose is the one with this step's application master.
    application = re.findall(r"application_\d+_\d+", (tmp_path / "log").read_text())[-1]
    (victim,) = [worker for worker in WORKERS if any((hosts.home / worker).glob(f"{LOGS}/{application}/*_01_000001"))]
    subprocess.run([hosts.control, "kill", victim], check=True)
    assert result(hosts, process, "again", tmp_path / "log") == pairs
    assert f"results: {len(pairs):,} in" in (tmp_path / "log").read_text()
