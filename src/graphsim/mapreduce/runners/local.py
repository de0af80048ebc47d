"""Tasks as processes on this machine."""

import os
import subprocess
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from functools import partial
from pathlib import Path
from typing import IO

from mrjob.local import LocalMRJobRunner

from graphsim.core.threads import usable_cores
from graphsim.errors import GraphsimError
from graphsim.mapreduce.launcher import LIFELINE
from graphsim.mapreduce.runners.failures import task_error
from graphsim.mapreduce.runners.simulated import SimulatedDriver


class LocalDriver(SimulatedDriver, LocalMRJobRunner):
    def _num_cores(self) -> int:
        return self._opts["num_cores"] or usable_cores()

    def capacity(self) -> tuple[int, int]:
        return self._num_cores(), 1

    def _run_multiple(self, funcs: Iterable[Callable[[], None]], num_processes: int | None = None) -> None:
        """Unlike mrjob's pool of processes, stop at the first failure and leave no task behind."""
        self._lifeline, held = os.pipe()
        pool = ThreadPoolExecutor(self._num_cores())
        try:
            for task in wait([pool.submit(func) for func in funcs], return_when=FIRST_EXCEPTION).done:
                task.result()
        finally:
            os.close(held)  # every task ends when it sees this
            pool.shutdown(cancel_futures=True)
            os.close(self._lifeline)

    def _invoke_task_func(self, task_type: str, step_num: int, task_num: int) -> Callable[..., None]:
        return partial(self._invoke, self._substep_args(step_num, task_type), f"a {task_type} of step {step_num + 1}")

    def _invoke(
        self,
        args: list[str],
        task: str,
        stdin: IO[bytes],
        stdout: IO[bytes],
        stderr: IO[bytes],
        folder: str,
        env: dict[str, str],
    ) -> None:
        env = env | {LIFELINE: str(self._lifeline)}
        status = subprocess.call(
            args, stdin=stdin, stdout=stdout, stderr=stderr, cwd=folder, env=env, pass_fds=[self._lifeline]
        )
        if status:
            log = Path(stderr.name).read_text(errors="replace")
            guess = "it may have run out of memory; raise --partitions" if not 0 < status < 128 else "it gave no reason"
            unexplained = GraphsimError(f"{task} ended with status {status}: {(log.splitlines() or [guess])[-1]}")
            unexplained.add_note(log)  # shown with -v
            raise task_error(log) or unexplained

    def _sort_bin(self) -> list[str]:
        return self._opts["sort_bin"] or [*super()._sort_bin(), "-S", "128M"]  # or it takes most of the memory
