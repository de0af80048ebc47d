"""`graphsim doctor`, and what it says of a Python that cannot run tasks."""

from zipfile import ZipFile

import pytest
from support import cli, run

from graphsim import GraphsimError
from graphsim.tools.doctor import MRDoctor


def findings(*args):
    return {check: finding.strip() for check, finding in (line.split(":", 1) for line in run(MRDoctor, *args).lines)}


def test_this_machine():
    found = findings()
    assert "mrjob 0.7.4" in found["packages"]
    assert found["verdict"] == "ready to run jobs here"


def test_the_tasks_python_is_examined_not_the_drivers(task_python):
    found = findings("-r", "local", "--python-bin", task_python)
    assert task_python in found["tasks' Python"]
    assert task_python not in found["Python"]
    assert found["verdict"] == "ready to run jobs with -r local"


def test_all_missing_packages_are_named(bare_python):
    with pytest.raises(GraphsimError, match="lacks mrjob, numba, numpy, pyarrow"):
        findings("-r", "local", "--python-bin", bare_python)


def test_packages_for_another_python_are_refused(bare_python, tmp_path):
    with ZipFile(tmp_path / "packages.zip", "w") as archive:
        archive.writestr("graphsim-packages/python3.2/numpy.py", "")
    with pytest.raises(GraphsimError, match=r"the packages are for 3\.2; pack them again"):
        findings("-r", "local", "--python-bin", bare_python, "--archives", tmp_path / "packages.zip")


def test_a_missing_hadoop_is_named(tmp_path):
    done = cli("doctor", "-r", "hadoop", "--hadoop-bin", tmp_path / "hadoop", status=1)
    assert f"cannot find the command {tmp_path / 'hadoop'}; set HADOOP_HOME" in done.stderr
    assert "verdict" not in done.stdout
