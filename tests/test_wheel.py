"""A wheel and a git URL each install into a clean environment, and run every command without compiling."""

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT

from benchmarks.startup import examples

pytestmark = pytest.mark.wheel

ENV = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "GRAPHSIM_KERNEL_CALLS"))}
UNLISTED = "import graphsim.kernels.csr as csr, numpy; print(csr.tally(numpy.array([1], 'int8'), 2))"


def call(*command, env=ENV, **how):
    return subprocess.run(command, env=env, text=True, stdout=subprocess.PIPE, check=True, **how).stdout


def find_python(version):
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    for python in filter(None, [shutil.which(f"python{version}"), *pyenv.glob(f"versions/{version}.*/bin/python")]):
        if subprocess.run([python, "-c", "import ensurepip"], capture_output=True).returncode == 0:
            return python
    pytest.skip(f"this machine has no Python {version}")


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built from the source distribution, so that is whole too. Every build reuses this machine's kernel cache."""
    folder = tmp_path_factory.mktemp("dist")
    call(sys.executable, "-m", "build", "--outdir", folder, ROOT)
    (wheel,) = folder.glob("graphsim-*-py3-none-*.whl")
    assert wheel.name.endswith(f"_{platform.machine()}.whl")
    return wheel


@pytest.mark.parametrize("version", ["3.11", "3.12", "3.13"])
def test_install_and_run(tmp_path, wheel, version):
    programs, cache = tmp_path / "venv" / "bin", tmp_path / "cache"
    call(find_python(version), "-m", "venv", "--without-pip", programs.parent)
    shutil.copytree(ROOT / "datasets", tmp_path / "datasets")
    pip = sys.executable, "-m", "pip", "--quiet", "--python", programs / "python"
    fresh = {"cwd": tmp_path, "env": ENV | {"GRAPHSIM_KERNEL_CACHE": str(cache)}}

    for source in wheel, f"git+{ROOT.resolve().as_uri()}":
        call(*pip, "install", "--no-compile", source)
        assert list(programs.parent.glob("lib/*/site-packages/graphsim/py.typed"))
        for args in examples().values():
            assert call(programs / "graphsim", *args, **fresh), args
        for how in [], ["-r", "local", "--partitions", "2"]:
            pairs = call(programs / "graphsim", "jaccard", *how, input="A 1\nA 2\nA 3\nA 4\nB 2\n", **fresh)
            assert pairs == "A\tB\t0.25\n"
        assert list(cache.glob("*")) == []

        if source == wheel:  # this Python can compile too, and that shows in the cache
            assert call(programs / "python", "-c", UNLISTED, **fresh) == "[0 1]\n"
            next(cache.iterdir()).unlink()
            call(*pip, "uninstall", "--yes", "graphsim")
    shutil.rmtree(programs.parent)  # half a gigabyte
