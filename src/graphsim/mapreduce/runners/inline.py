"""Every task in this process, one after the other."""

from mrjob.inline import InlineMRJobRunner

from graphsim.mapreduce.runners.simulated import SimulatedDriver
from graphsim.parallel import usable_cores


class InlineDriver(SimulatedDriver, InlineMRJobRunner):
    def capacity(self) -> tuple[int, int]:
        return 1, usable_cores()

    def ship_package(self, path: str) -> None:
        """It is already imported."""
