"""The build: hatchling's, but a wheel also gets the kernels' machine code. An editable install skips that."""

import os
import subprocess
import sys
import sysconfig
import tempfile
import tomllib
from pathlib import Path

from hatchling import build
from hatchling.build import *  # noqa: F403 (the backend's other functions)
from hatchling.builders.hooks.plugin.interface import BuildHookInterface


def get_requires_for_build_wheel(config_settings=None):
    """Asked for here, since the hook's own dependencies would slow an editable install too."""
    needs = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    compiler = [need for need in needs if need.startswith(("numba", "numpy"))]
    return [*build.get_requires_for_build_wheel(config_settings), *compiler]


class Kernels(BuildHookInterface):
    def initialize(self, version, build_data):
        if version == "editable":
            return
        self.folder = tempfile.TemporaryDirectory()  # removed at exit
        env = {name: value for name, value in os.environ.items() if not name.startswith(("NUMBA_", "PYTHONSAFEPATH"))}
        self.app.display_info("compiling graphsim's kernels, which takes a minute or two")
        command = [sys.executable, "-B", "-m", "graphsim.kernels.runtime.precompile", self.folder.name]
        # Not by PYTHONPATH, from which pip's isolation drops a checkout that is also installed as editable.
        if subprocess.call(command, env=env, cwd=Path(self.root, "src")):
            self.app.abort("graphsim's kernels could not be compiled")
        build_data["force_include"][self.folder.name] = "graphsim/kernels/runtime/compiled"
        # Any Python can load the code, but only on this system and architecture.
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data.update(pure_python=False, tag=f"py3-none-{platform}")
