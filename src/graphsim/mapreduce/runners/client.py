"""Run an engine's client, such as `hadoop jar`, and follow what it says."""

import logging
import shlex
import subprocess
from collections.abc import Callable

log = logging.getLogger("mrjob.client")  # shown with -v, like mrjob's own


def run(command: list[str], follow: Callable[[str], None], env: dict[str, str] | None = None) -> int:
    """Pass each line to `follow`, and return the exit status. However this ends, the client has ended."""
    log.debug("> %s", shlex.join(command))
    with subprocess.Popen(
        command, env=env, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, errors="replace"
    ) as process:
        assert process.stdout
        try:
            for line in process.stdout:
                log.info("%s", line.rstrip())
                follow(line)
        except BaseException:
            process.terminate()
            for line in process.stdout:  # it may just have submitted a job
                follow(line)
            raise
    return process.returncode
