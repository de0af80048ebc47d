"""What the two runners on this machine share."""

import os
from collections import defaultdict
from typing import Any

from graphsim.mapreduce.runners.driver import Driver

SMALLEST_SPLIT = 1 << 20  # bytes; with fewer, starting another task costs more than it saves
BUFFER = 1 << 20

Place = tuple[str, int, int]  # of a record: its file, start and length


class SimulatedDriver(Driver):
    def _run_step(self, step: dict[str, Any], step_num: int) -> None:
        self.context.workers.progress(self.step_name(step_num), step_num, self._num_steps())
        super()._run_step(step, step_num)

    def _pick_mapper_split_size(self, input_paths: list[str], step_num: int) -> int:
        """A split for each task that can run at once. mrjob would cut even a tiny input into two for each core."""
        size = sum(map(os.path.getsize, input_paths))
        return max(size // self.capacity()[0] + 1, SMALLEST_SPLIT)

    def _split_mapper_input(self, input_paths: list[str], step_num: int) -> list[Any]:
        """Where there is no mapper, the shuffle can read the files as they are."""
        if "mapper" in self._get_step(step_num):
            return super()._split_mapper_input(input_paths, step_num)
        for number, path in enumerate(input_paths):
            os.makedirs(self._task_dir("mapper", step_num, number))
            os.symlink(os.path.abspath(path), self._task_input_path("mapper", step_num, number))
        return [None] * len(input_paths)

    @property
    def _shuffles_blocks(self) -> bool:
        return not (
            self.appended or self.request.plan.RECORD_BY_RECORD or self._sort_values or self._opts.get("sort_bin")
        )

    def _sort_reducer_input(self, step_num: int, num_map_tasks: int) -> None:
        """Blocks are few and long, so only their places are sorted."""
        if not self._shuffles_blocks:
            return super()._sort_reducer_input(step_num, num_map_tasks)
        self._places: dict[bytes, list[Place]] = defaultdict(list)
        for path in (self._task_output_path("mapper", step_num, number) for number in range(num_map_tasks)):
            with open(path, "rb", BUFFER) as file:
                for line in file:
                    self._places[line[: line.index(b"\t")]].append((path, file.tell() - len(line), len(line)))
        return None

    def _split_reducer_input(self, step_num: int) -> int:
        """Deal the keys to as many reducers as were asked for or can run at once, evenly."""
        if not self._shuffles_blocks:
            return super()._split_reducer_input(step_num)
        sizes = {key: sum(length for *_, length in places) for key, places in self._places.items()}
        reducers = int(self._opts["jobconf"].get("mapreduce.job.reduces") or 0) or self.capacity()[0]
        # Without input there is still one, as on Hadoop. Its empty part makes the next step run.
        shares: list[list[Place]] = [[] for _ in range(min(reducers, len(sizes)) or 1)]
        loads = [0] * len(shares)
        for key in sorted(sizes, key=lambda key: (-sizes[key], key)):
            least = loads.index(min(loads))
            shares[least] += self._places[key]
            loads[least] += sizes[key]
        for places, share in zip(shares, self._yield_split_fileobjs("reducer", step_num), strict=False):
            with share:
                for path, start, length in places:
                    with open(path, "rb", 0) as file:
                        share.write(os.pread(file.fileno(), length, start))
        return len(shares)

    def _input_paths_for_step(self, step_num: int) -> list[str]:
        """mrjob would take brackets in a folder's name for a pattern, and find nothing."""
        folders = [self._output_dir_for_step(step_num - 1)] if step_num else self._input_paths
        return [file.path for file in self.storage.files(folders)]
