"""A wheel and a git URL each install into a clean environment, and run the main job outside the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT

pytestmark = pytest.mark.wheel

ENV = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


def call(*command, **how):
    return subprocess.run(command, env=ENV, text=True, stdout=subprocess.PIPE, check=True, **how).stdout


def find_python(version):
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    for python in filter(None, [shutil.which(f"python{version}"), *pyenv.glob(f"versions/{version}.*/bin/python")]):
        if subprocess.run([python, "-c", "import ensurepip"], capture_output=True).returncode == 0:
            return python
    pytest.skip(f"this machine has no Python {version}")


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    call(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", folder, ROOT)
    return next(folder.glob("graphsim-*-py3-none-any.whl"))


@pytest.mark.parametrize("source", ["wheel", "git"])
@pytest.mark.parametrize("version", ["3.11", "3.12", "3.13"])
def test_install_and_run(tmp_path, wheel, version, source):
    programs = tmp_path / "venv" / "bin"
    call(find_python(version), "-m", "venv", "--without-pip", programs.parent)
    install = sys.executable, "-m", "pip", "--python", programs / "python", "install", "--quiet", "--no-compile"
    call(*install, wheel if source == "wheel" else f"git+{ROOT.resolve().as_uri()}")
    assert list(programs.parent.glob("lib/*/site-packages/graphsim/py.typed"))

    for how in [], ["-r", "local", "--partitions", "2"]:
        pairs = call(programs / "graphsim", "jaccard", *how, input="A 1\nA 2\nA 3\nA 4\nB 2\n", cwd=tmp_path)
        assert pairs == "A\tB\t0.25\n"
    shutil.rmtree(programs.parent)  # half a gigabyte
