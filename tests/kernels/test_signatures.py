"""The list of what wheels are compiled for keeps up with the kernels and their callers."""

import os
import shutil
import subprocess
import sys

import pytest
from support import ROOT

from graphsim.kernels.runtime import convention, signatures


def test_the_list_has_every_kernel_and_no_other():
    listed, kernels = signatures.listed(), signatures.all_kernels()
    assert [call for call in listed if not signatures.fits(call)] == [], "run `make kernels`"
    assert kernels.keys() == {name for name, _ in listed}, "run a test that calls the kernel, and then `make kernels`"
    for name, signature in listed:
        assert convention.flatten(signatures.example(kernels[name], signature), []) == signature


@pytest.mark.parametrize("signature", ["(u4[])", "(u4[],i8[],int)", "((u4[],u4[]),i8[])", "()"])
def test_a_signature_must_fit_the_parameters(signature):
    assert signatures.fits(("csr._tally", "(u4[],i8[])"))
    assert not signatures.fits(("csr._tally", signature))


UNLISTED = """
import numpy
from graphsim.kernels.csr import tally

def test_tally():
    assert tally(numpy.array([1], "int8"), 2).tolist() == [0, 1]
"""


def test_an_unlisted_call_fails_the_run_until_the_list_is_updated(tmp_path):
    listed = shutil.copytree(ROOT / "src" / "graphsim", tmp_path / "graphsim") / "kernels/runtime/signatures.txt"
    listed.write_text("csr._tally (f8[],i8[])\ncsr._tally (u4[],i8[])\ncsr.gone (int)\n")
    shutil.copy(ROOT / "tests" / "kernel_calls.py", tmp_path)
    (tmp_path / "test_it.py").write_text(UNLISTED)

    def python(*args):
        env = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
        return subprocess.run([sys.executable, "-m", *args], cwd=tmp_path, env=env, capture_output=True, text=True)

    failed = python("pytest", "-p", "kernel_calls")
    assert (failed.returncode, "1 passed" in failed.stdout, "`make kernels`" in failed.stdout) == (1, True, True)
    assert python("graphsim.kernels.runtime.precompile", "--update", "build/kernel-calls.txt").returncode == 0
    assert listed.read_text() == "csr._tally (i1[],i8[])\ncsr._tally (u4[],i8[])\n"
    assert python("pytest", "-p", "kernel_calls").returncode == 0
