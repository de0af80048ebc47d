"""What the two runners on this machine share."""

from typing import Any

from graphsim.mapreduce.runners.driver import Driver


class SimulatedDriver(Driver):
    def _run_step(self, step: dict[str, Any], step_num: int) -> None:
        self.job.progress(self.step_name(step_num), step_num, self._num_steps())
        super()._run_step(step, step_num)

    def _input_paths_for_step(self, step_num: int) -> list[str]:
        """mrjob would take brackets in a folder's name for a pattern, and find nothing."""
        folders = [self._output_dir_for_step(step_num - 1)] if step_num else self._input_paths
        return [file.path for file in self.storage.files(folders)]
