"""Input that stays where it is: the first mappers get only the names of their splits."""

import logging
import math
import os
from collections.abc import Iterable
from typing import Any

from graphsim.io.storage.files import STDIN, File, Storage, is_remote
from graphsim.io.storage.splits import Split, cut
from graphsim.mapreduce.blocks import BlockProtocol
from graphsim.mapreduce.context import Driver, Feed, pattern_of

log = logging.getLogger(__name__)

LARGE = 256 << 20  # bytes; less of this machine's input is staged, which checks more and costs little
MOST_A_TASK = 128 << 20


def within_reach(files: list[File], driver: Driver) -> bool:
    """Can the tasks open these files, and should they?"""
    if driver.READS_REMOTE:
        far = next((file.path for file in files if not driver.reaches(file.path)), None)
        if far and is_remote(far):
            log.info("the input passes through this machine first, because tasks may have no connector for %s", far)
        return not far and any(file.size for file in files)
    are_plain = all(file.path != STDIN and os.path.isfile(file.path) for file in files)
    return are_plain and sum(file.size for file in files) >= LARGE


def deal(files: list[File], tasks: int) -> list[list[Split]]:
    """The splits of each of about so many tasks, or of more if the files are large. They stay in order.

    >>> [[split.name for split in task] for task in deal([File("a", 20), File("b", 5), File("c", 5)], 3)]
    [['a'], ['a'], ['b', 'c']]
    """
    total = sum(file.size for file in files)
    size, done = total / max(tasks, math.ceil(total / MOST_A_TASK)), 0.0
    dealt: dict[int, list[Split]] = {}
    for file in files:
        for split in cut(file, file.path if is_remote(file.path) else os.path.abspath(file.path), size):
            own = file.size / split.share.parts
            dealt.setdefault(int((done + own / 2) / size), []).append(split)
            done += own
    return list(dealt.values())


def announce(tasks: Iterable[Iterable[Any]], storage: Storage, driver: Driver) -> Feed:
    """Write each task's blocks to a file, since every engine gives each file a mapper."""
    folder, protocol = driver.shared(f"splits-{os.urandom(4).hex()}"), BlockProtocol()
    for number, values in enumerate(tasks):
        with storage.create(f"{folder}/part-{number:05}") as write:
            write(b"".join(protocol.write(None, value) + b"\n" for value in values))
    return Feed([pattern_of(folder)], in_place=True)
