"""Every task in this process, one after the other."""

import copy
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager, nullcontext
from typing import IO, Any

from mrjob.inline import InlineMRJobRunner

from graphsim.core.threads import usable_cores
from graphsim.errors import UsageError
from graphsim.mapreduce.runners.simulated import SimulatedDriver

_surroundings = threading.RLock()


class InlineDriver(SimulatedDriver, InlineMRJobRunner):
    _first_task: Any = None  # which is only copied, and never run

    def capacity(self) -> tuple[int, int]:
        return 1, usable_cores()

    def check_job(self) -> None:
        try:
            for number, step in enumerate(self.request.appended, 1):
                self._script_path = self.scratch("graphsim_task.py")
                self._check_step(step, number)
        except NotImplementedError as error:
            raise UsageError(f"appended {error}") from None

    def ship_package(self, path: str) -> None:
        """It is already imported."""

    def _invoke_task_func(self, task_type: str, step_num: int, task_num: int) -> Callable[..., None]:
        """mrjob would replace sys.stdout and change the folder, under the feet of every other thread."""
        args = [f"--step-num={step_num}", f"--{task_type}", *self._mr_job_extra_args(local=True)]
        is_ours = self.request.task_class.__module__.startswith("graphsim.") and not self._opts["cmdenv"]

        def invoke(stdin: IO[bytes], stdout: IO[bytes], stderr: IO[bytes], folder: str, env: dict[str, str]) -> None:
            with nullcontext() if is_ours else self._as_on_a_node(folder, env):
                task = self._like_the_first(args) if is_ours else self.request.task_class(args)
                task.sandbox(stdin, stdout, stderr).execute()

        return invoke

    def _like_the_first(self, args: list[str]) -> Any:
        """Declaring mrjob's options takes longer than a small task runs, so tasks share one parser."""
        self._first_task = self._first_task or self.request.task_class(args)
        task = copy.copy(self._first_task)
        task.load_args(args)
        return task

    @contextmanager
    def _as_on_a_node(self, folder: str, env: dict[str, str]) -> Iterator[None]:
        """A user's code may look for its jobconf in the environment, and for uploaded files in its folder."""
        uploads = any(self._opts[f"upload_{kind}"] for kind in ("files", "dirs", "archives"))
        with _surroundings, chdir(folder) if uploads else nullcontext():
            before = {name: os.environ.get(name) for name, value in env.items() if os.environ.get(name) != value}
            os.environ.update(env)
            sys.path.insert(0, folder)
            try:
                yield
            finally:
                sys.path.remove(folder)
                for name, value in before.items():
                    os.environ.pop(name) if value is None else os.environ.update({name: value})
