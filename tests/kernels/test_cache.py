"""Kernels compile once, load without numba, and survive a cache that is damaged or cannot be used."""

import os
import py_compile
import re
import shutil
import subprocess
import sys
from importlib import import_module
from zipfile import ZipFile

import numpy as np
import pytest
from support import FRIENDS, ROOT, cli, run

from graphsim.jobs.jaccard import MRJaccard
from graphsim.kernels import csr
from graphsim.kernels.runtime import cache, processor, signatures
from graphsim.mapreduce.shipping import write_package

SCRIPT = """
import sys, numpy
from graphsim.kernels.csr import tally
print(tally(numpy.array([1, 1, 0], "uint32"), 2).tolist(), "numba" in sys.modules)
"""


@pytest.fixture(autouse=True)
def _not_for_wheels(monkeypatch):
    monkeypatch.delenv(signatures.RECORD)


def python(script, folder, **env):
    env = os.environ | {"GRAPHSIM_KERNEL_CACHE": str(folder)} | env
    return subprocess.run([sys.executable, "-c", script], env=env, capture_output=True, text=True)


def compiles(folder, before="", **env):
    """Run a kernel in a new process. Returns what was announced, if anything."""
    done = python(before + SCRIPT, folder, **env)
    assert done.stdout == f"[1, 2] {bool(done.stderr)}\n"
    return done.stderr


def test_compiled_once_and_again_if_damaged(tmp_path):
    assert re.fullmatch("graphsim is compiling kernels .* later runs reuse them\n", compiles(tmp_path))
    assert not compiles(tmp_path)
    (entry,) = tmp_path.iterdir()
    entry.write_bytes(entry.read_bytes()[:-1])
    assert compiles(tmp_path)
    assert not compiles(tmp_path)


@pytest.mark.parametrize("obstacle", ["cannot be made", "others can write there"])
def test_without_a_private_folder_nothing_is_kept(tmp_path, obstacle):
    tmp_path.chmod(0o777)
    folder = tmp_path if obstacle == "others can write there" else f"{os.devnull}/kernels"
    assert "set GRAPHSIM_KERNEL_CACHE" in compiles(folder)
    assert os.listdir(tmp_path) == []


OLD_PROCESSOR = """
import os; os.environ["NPY_DISABLE_CPU_FEATURES"] = "X86_V3"
from llvmlite import binding as llvm
llvm.get_host_cpu_name = lambda: "x86-64"
llvm.get_host_cpu_features = lambda: llvm.FeatureMap(sse2=True, avx2=False)
"""
NEW_PROCESSOR = """
import os; os.environ["NPY_DISABLE_CPU_FEATURES"] = "X86_V3"
from llvmlite import binding as llvm
features = llvm.get_host_cpu_features()
features["avx512f"] = not features["avx512f"]
llvm.get_host_cpu_name, llvm.get_host_cpu_features = lambda: "another", lambda: features
"""


@pytest.fixture
def shipped(tmp_path):
    """Lines that import graphsim from a job's zip."""
    csr.tally(np.zeros(1, np.uint32), 1)
    write_package(tmp_path / "graphsim.zip", MRJaccard)
    return f"import sys; sys.path[0] = '{tmp_path}/graphsim.zip'; import graphsim; assert '.zip' in graphsim.__file__"


def test_a_fresh_node_compiles_nothing(tmp_path, shipped):
    assert not compiles(tmp_path / "cache", shipped)
    assert os.listdir(tmp_path) == ["graphsim.zip"]


@pytest.mark.skipif(processor.target().name != "x86-64-v3", reason="the processors are of that family")
def test_code_serves_all_processors_of_a_level_and_no_other(tmp_path, shipped):
    assert not compiles(tmp_path / "cache", shipped + NEW_PROCESSOR)
    assert "compiling kernels" in compiles(tmp_path / "cache", shipped + OLD_PROCESSOR)
    assert not compiles(tmp_path / "cache", shipped + OLD_PROCESSOR)
    assert "compiling kernels" in compiles(tmp_path / "cache")  # nor does the other's code come back here


def test_a_job_takes_along_only_bytecode_that_is_current(tmp_path, monkeypatch):
    source = tmp_path / "edited" / "__init__.py"
    source.parent.mkdir()
    source.write_text("class Job: answer = 1")
    py_compile.compile(source, invalidation_mode=py_compile.PycInvalidationMode.TIMESTAMP)
    monkeypatch.syspath_prepend(tmp_path)
    job, archive = import_module("edited").Job, tmp_path / "job.zip"
    for answer, has_bytecode in (1, True), (22, False):
        write_package(archive, job)
        assert ("edited/__init__.pyc" in ZipFile(archive).namelist()) == has_bytecode
        assert python("import edited; print(edited.Job.answer)", "", PYTHONPATH=archive).stdout == f"{answer}\n"
        source.write_text("class Job: answer = 22")


OTHER_NUMBA = """
import numba.core.callconv
from numba.core.datamodel import default_manager, models

class Array(models.ArrayModel):
    def __init__(self, manager, kind):
        super().__init__(manager, kind)
        fields = list(zip(self._fields, self._members))
        {}
        models.StructModel.__init__(self, manager, kind, fields)

default_manager.register(numba.types.Array, Array)
"""


@pytest.mark.parametrize(
    ("change", "finding"),
    [
        ("fields[-2:] = fields[-1], fields[-2]", "gave a wrong answer"),  # strides before shape
        ("fields[1], fields[4] = fields[4], fields[1]", "gave a wrong answer"),  # the data where we pass a null
        ("fields.append(('flags', numba.int64))", "take other parameters"),
    ],
)
def test_a_numba_that_lays_arrays_out_otherwise_is_refused(tmp_path, change, finding):
    done = python(OTHER_NUMBA.format(change) + SCRIPT, tmp_path)
    assert done.returncode == 1
    assert re.search(f"GraphsimError: graphsim cannot call what numba .* {finding}; install numba", done.stderr)
    assert [entry.read_bytes() for entry in tmp_path.iterdir()] == [b""]


NESTED = """
from graphsim.kernels.runtime.jit import kernel
from graphsim.kernels.deep.down import (
    ANSWER,
)

@kernel
def answer(times: int) -> int:
    return times * ANSWER
"""


def test_a_change_to_what_a_kernel_imports_compiles_it_again(tmp_path):
    deep = shutil.copytree(ROOT / "src" / "graphsim", tmp_path / "graphsim") / "kernels" / "deep"
    deep.mkdir()
    (deep / "__init__.py").touch()
    (deep / "nested.py").write_text(NESTED)
    command = [sys.executable, "-Bc", "from graphsim.kernels.deep.nested import answer; print(answer(1))"]
    env = os.environ | {"GRAPHSIM_KERNEL_CACHE": str(tmp_path / "cache")}
    for answer in 41, 42:
        (deep / "down.py").write_text(f"ANSWER = {answer}")
        assert subprocess.check_output(command, cwd=tmp_path, env=env, text=True) == f"{answer}\n"


def test_an_inline_task_may_be_the_first_to_compile(tmp_path):
    run(MRJaccard, FRIENDS, "-r", "inline")
    for call in signatures.listed():
        if call[0] != "text.write_pairs":  # which only a task calls
            (tmp_path / cache.entry_name(*call)).write_bytes(cache.cached(cache.entry_name(*call)))
    env = os.environ | {"GRAPHSIM_KERNEL_CACHE": str(tmp_path)}
    assert "compiling kernels" in cli("jaccard", FRIENDS, "-r", "inline", env=env).stderr


def test_an_inline_task_may_print_to_stderr():
    class Chatty(MRJaccard):
        def reduce_pairs(self, pairs, step_num=0):
            print("é", file=sys.stderr)
            return super().reduce_pairs(pairs, step_num)

    assert run(Chatty, FRIENDS, "-r", "inline").counts["results"] == len(run(MRJaccard, FRIENDS).lines) > 0


def test_numbas_switch_for_debugging_does_not_reach_the_kernels(tmp_path):
    assert compiles(tmp_path, NUMBA_DISABLE_JIT="1")


FORK = """
import logging, os, signal, threading, numpy
from graphsim.kernels.csr import tally

compiling = threading.Event()
logging.getLogger("graphsim").setLevel("INFO")
logging.getLogger("graphsim.kernels.runtime.cache").addFilter(lambda _: compiling.set())
thread = threading.Thread(target=tally, args=[numpy.array([0], "uint32"), 1])
thread.start()
compiling.wait()
child = os.fork()
signal.alarm(100)
counts = tally(numpy.array([1], "int64" if child else "int32"), 2).tolist()
if child:
    os.wait()  # so that the two do not print at once
print(counts, flush=True)
if not child:
    os._exit(0)
"""


def test_a_fork_while_another_thread_compiles(tmp_path):
    env = os.environ | {"GRAPHSIM_KERNEL_CACHE": str(tmp_path)}
    assert subprocess.check_output([sys.executable, "-c", FORK], env=env, text=True) == "[0, 1]\n" * 2
