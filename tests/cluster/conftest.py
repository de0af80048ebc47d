"""The one-machine Hadoop, for tests marked `cluster`.

def test_something(hadoop):
    graph = hadoop.put("graph.txt", "a b\\n")
    cli("jaccard", graph, *hadoop.args, "-o", hadoop.path("out"))
    assert hadoop.cat("out") == [...]
"""

import fcntl
import gzip
import os
import subprocess
import sys
import sysconfig
import uuid
import venv
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
from support import ROOT

from graphsim.kernels.runtime import cache

HOME = ROOT.resolve() / ".hadoop"
SESSION = f"hdfs:///tests/{uuid.uuid4().hex[:8]}"  # several may use one Hadoop at once


class Hadoop:
    """A fresh folder on HDFS, and `args` that run a job on YARN."""

    def __init__(self, python, home=HOME):
        self.home, self.command = home, [home / "bin" / "hadoop"]
        self.folder = f"{SESSION}/{uuid.uuid4().hex[:8]}"
        self.args = ["-r", "hadoop", "--python-bin", python, "--hadoop-tmp-dir", self.path("tmp")]
        self.args += ["--cmdenv", f"GRAPHSIM_KERNEL_CACHE={cache.folder()}"]  # already compiled

    def __call__(self, *args, stdin=b""):
        """Run the `hadoop` command, and return what it prints."""
        done = subprocess.run([*self.command, *map(str, args)], input=stdin, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()
        return done.stdout.decode()

    def path(self, name):
        return f"{self.folder}/{name}"

    def put(self, name, content):
        """Store text, bytes, or the file at a `Path`. Returns its URI."""
        content = content.read_bytes() if isinstance(content, Path) else content
        self("fs", "-put", "-", self.path(name), stdin=content.encode() if isinstance(content, str) else content)
        return self.path(name)

    def cat(self, name):
        """The lines in a folder's parts."""
        return self("fs", "-cat", self.path(f"{name}/part-*")).split("\n")[:-1]

    def files(self):
        """The size of each file in the folder, by its name there."""
        rows = [line.split(None, 7) for line in self("fs", "-ls", "-R", self.folder).splitlines()]
        return {row[7].removeprefix(self.path("")): int(row[4]) for row in rows if row[0].startswith("-")}


@pytest.fixture(autouse=True)
def _short_lived_spark(monkeypatch):
    """Over a few seconds, Java's optimising compiler and parallel collector cost more than they save."""
    monkeypatch.setenv("SPARK_SUBMIT_OPTS", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:-UsePerfData -Xms256m")


@pytest.fixture(scope="session")
def bare_python(tmp_path_factory):
    """A Python with nothing but its standard library."""
    folder = tmp_path_factory.mktemp("bare")
    venv.create(folder, symlinks=True)
    return str(folder / "bin" / "python")


@pytest.fixture(scope="session")
def task_python(tmp_path_factory):
    """A Python with graphsim's dependencies but without graphsim, which must therefore travel with the job."""
    folder = tmp_path_factory.mktemp("tasks")
    venv.create(folder, symlinks=True)
    (packages,) = folder.glob("lib/*/site-packages")
    for entry in Path(sysconfig.get_path("purelib")).iterdir():
        if "graphsim" not in entry.name:
            (packages / entry.name).symlink_to(entry)
    python = str(folder / "bin" / "python")
    assert subprocess.run([python, "-I", "-c", "import graphsim"], capture_output=True).returncode
    return python


@contextmanager
def running(script, home):
    """Starts a Hadoop unless it is up. In that case the last session to leave it stops it."""
    if sys.platform != "linux":
        pytest.skip("the test Hadoop needs Linux")
    control, command = ROOT / "cluster" / "hadoop" / script, home / "bin" / "hadoop"
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | {"PYTHON": sys.executable}
    borrowed = home / "run" / "started-by-tests"  # `down` removes it
    home.mkdir(parents=True, exist_ok=True)
    with open(home / "sessions.lock", "w") as sessions:
        fcntl.flock(sessions, fcntl.LOCK_SH)
        was_up = command.exists() and not subprocess.run([command, "version"], capture_output=True).returncode
        subprocess.run([control, "up"], env=env, check=True)  # it may still be starting, or have lost a worker
        if not was_up:
            borrowed.touch()
        try:
            yield control
            subprocess.run([command, "fs", "-rm", "-r", "-f", SESSION], capture_output=True)
        finally:
            fcntl.flock(sessions, fcntl.LOCK_UN)
            with suppress(BlockingIOError):
                fcntl.flock(sessions, fcntl.LOCK_EX | fcntl.LOCK_NB)
                if borrowed.exists():
                    subprocess.run([control, "down"], check=True)


@pytest.fixture(scope="session")
def _cluster():
    with running("cluster", HOME):
        yield


@pytest.fixture
def hadoop(_cluster, task_python, monkeypatch):
    monkeypatch.setenv("HADOOP_HOME", str(HOME))
    return Hadoop(task_python)


@pytest.fixture(scope="session")
def cut_gzip():
    """A download that ends early, but later than the driver looks."""
    whole = gzip.compress("".join(f"{n}\t{n + 1}\n" for n in range(400_000)).encode(), 1)
    return whole[: len(whole) * 9 // 10]
