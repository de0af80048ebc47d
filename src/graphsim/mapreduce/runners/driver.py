"""What graphsim adds to every mrjob runner."""

import logging
import os
import posixpath
import re
import secrets
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from mrjob.runner import MRJobRunner

from graphsim.errors import UsageError, warn
from graphsim.io.storage import publish
from graphsim.io.storage.files import File, Storage, is_remote, literal
from graphsim.io.writers.destination import Destination
from graphsim.io.writers.encoder import Encoder
from graphsim.mapreduce import blocks, delivery, launcher, shipping
from graphsim.mapreduce.context import Feed, Records, pattern_of
from graphsim.mapreduce.lines import LinesProtocol
from graphsim.mapreduce.plan import Plan
from graphsim.mapreduce.sizing import Layout, choose_layout
from graphsim.mapreduce.task import COUNTER_GROUP, ORDERS, Orders, describe

log = logging.getLogger(__name__)

COMPRESS = "mapreduce.output.fileoutputformat.compress"
HADOOPS_COUNTERS = re.compile(".* Counters ?|Map-Reduce Framework|Shuffle Errors")
# A subclass sets these for the steps that it appends.
FOR_THE_LAST_JOB = {"sort_values": None, "partitioner": None, "hadoop_output_format": None, "step_output_dir": None}


@dataclass(frozen=True)
class Request:
    """What a command asks of a runner."""

    name: str
    task_class: type
    plan: Plan
    destination: Destination
    stdin: IO[bytes]
    args: list[str]  # the job's own options, for its tasks
    partitions: int | None = None
    task_memory: int | None = None
    threads: int | None = None
    appended: list[dict[str, Any]] = field(default_factory=list)  # a subclass's steps, described


class Driver(MRJobRunner):
    """`run` checks the output, has the plan prepare its input, ships it, runs its steps and publishes the result.

    For what a plan may ask of it, see `context.Driver`.
    """

    READS_REMOTE = False
    KNOWS_SPLITS = True
    opens_files = False  # do this job's tasks? On a cluster, each then starts a second JVM
    _ran_others = False  # jobs, before its own
    _output_dir: str

    def __init__(self, request: Request, root: Any = None, **kwargs: Any) -> None:
        self.root = root or self  # the driver of the whole run, if this one runs a part of it
        self.request, self.context, self._kwargs = request, request.plan.context, kwargs
        self._published = kwargs["output_dir"]
        self._started = False  # may there be files in the temporary folder?
        self._printed = ""  # the folder of the plan's results
        self._earlier_counters: list[Any] = []
        label = kwargs["label"] or f"graphsim-{request.name}"
        super().__init__(**{**kwargs, "mr_job_script": None, "steps": None, "label": label})
        self.storage = self.context.storage = root.storage if root else self.make_storage()

    @classmethod
    def _default_opts(cls) -> dict[str, Any]:
        # Errors are reported in full, so a failed run need not leave gigabytes behind.
        ours = {"bootstrap_mrjob": False, "check_input_paths": False, "cleanup_on_failure": ["JOB", "TMP"]}
        return super()._default_opts() | ours

    def _make_unique_job_key(self, *args: Any, **kwargs: Any) -> str:
        """It names the temporary folders, and two runs may start in the same microsecond."""
        return f"{super()._make_unique_job_key(*args, **kwargs)}{secrets.randbelow(10**6):06}"

    def make_storage(self) -> Storage:
        return Storage(stdin=self.request.stdin)

    # Temporary files

    def scratch(self, name: str) -> str:
        return os.path.join(os.path.abspath(self._get_local_tmp_dir()), name)

    def shared(self, name: str) -> str:
        return posixpath.join(self.temporary_folder(), name)

    def temporary_folder(self) -> str:
        return self.scratch("")

    def remove_temporary_folder(self) -> None:
        if self._started:
            with publish.tidying():
                self.storage.remove(self.temporary_folder())

    def _cleanup_mode(self, mode: list[str] | None = None) -> list[str]:
        return mode or self._opts["cleanup" if self._ran_job else "cleanup_on_failure"]

    # Before the run

    def check_set_up(self) -> dict[str, str]:
        return {}

    def check_job(self) -> None:
        shipping.check_shippable(self.request.task_class)

    def check_unused(self, folder: str) -> None:
        if not is_remote(folder):
            publish.check_folder(folder)
        elif not self.READS_REMOTE:
            raise UsageError(f"-r {self.alias} writes on this machine, not to {folder}")
        elif self.storage.find(literal(folder), hidden=True):
            raise publish.used_folder(folder)

    def reaches(self, path: str) -> bool:
        """S3 may be open to this machine alone, unless the engine keeps its own files there, or is Spark on s3a."""
        own, scheme = self.temporary_folder(), path.partition("://")[0]
        has_connector = own.startswith(f"{scheme}://") or ((self.alias, scheme) == ("spark", "s3a") and is_remote(own))
        return self.READS_REMOTE and is_remote(path) and (has_connector or self.storage.through_hadoop(path))

    def capacity(self) -> tuple[int, int]:
        """How many tasks are worth running at once, and the threads that each should use."""
        return 32, 1

    def layout(self, edges: int, weighted: bool = False, partitions: int | None = None) -> Layout:
        request, jobconf = self.request, self._opts["jobconf"]
        reducers, memory, vcores = (
            int(jobconf.get(f"mapreduce.{name}") or 0) or None
            for name in ("job.reduces", "reduce.memory.mb", "reduce.cpu.vcores")
        )
        tasks, threads = self.capacity()
        return choose_layout(
            edges,
            weighted=weighted,
            parallel_tasks=tasks,
            task_memory=request.task_memory or memory,
            partitions=partitions or request.partitions,
            reducers=reducers,
            threads=request.threads or vcores or threads,
        )

    # The run

    def run(self) -> None:
        plan, destination, final = self.request.plan, self.request.destination, self._output_dir
        self.check_set_up()
        self.check_job()
        for folder in filter(None, [self._published and final, self._step_output_dir]):
            self.check_unused(folder)
        destination.check(plan.files_read(), plan.side_outputs)
        format = plan.hand_over() if self.request.appended else destination.format
        self.context.encoder, self._started = plan.encoder(format), True
        feed = plan.prepare(self)

        with self.storage.new_folder(final) if self._published else nullcontext(final) as self._output_dir:
            if self.request.appended:
                self._run_with_appended(plan, feed, format)
            elif self._published and format == "parquet":
                self._run_into_parquet(plan, feed)
            else:
                self._run_steps(plan, feed, format)
                self._printed = self._output_dir
            plan.finish(self)
        self._output_dir = final or self._output_dir
        if self._published and self._published.rstrip("/") != final.rstrip("/"):
            log.info("the results are in %s", final)
        if destination.file:
            self.deliver()

    def _run_with_appended(self, plan: Plan, feed: Feed, format: str) -> None:
        self._printed = self.shared("results")
        earlier = self.run_job(plan, feed, self._printed, format)
        self._run_steps(plan, Feed([pattern_of(self._printed)]), format, appended=True)
        self.context.notes.append(("steps", f"{len(self.request.appended)} appended, to which the results went"))
        for group, counts in (each for step in self.counters() for each in step.items()):
            if group != COUNTER_GROUP and not HADOOPS_COUNTERS.fullmatch(group):
                self.context.counts.update({f"{name} ({group})": count for name, count in counts.items()})
        self._earlier_counters = earlier  # only now, since mrjob logs a step's by its number

    def _run_into_parquet(self, plan: Plan, feed: Feed) -> None:
        self._printed, self._output_dir = self._output_dir.rstrip("/"), self.shared("receipts")
        is_near = not is_remote(self._printed) or self.reaches(self._printed)
        folder = self._printed if is_near else self.shared("parquet")
        self._run_steps(plan, feed, "parquet", folder=folder)
        delivery.commit_parquet(self.parts(self._output_dir), folder, self.context)
        if not is_near:
            delivery.copy_parts(self.parts(folder), self._printed, self.storage)

    def run_job(self, plan: Plan, feed: Feed, output: str, format: str | None = None) -> list[Any]:
        """Returns the counters."""
        plan.bind(self.context)
        if self._step_output_dir and not self._ran_others:
            warn("this run has several jobs, and --step-output-dir keeps only the steps of the last")
        self._ran_others = True
        with type(self)(self.request, self.root, **self._kwargs | FOR_THE_LAST_JOB | {"output_dir": output}) as part:
            # Nobody else looks into the run's own folder, so a job may write there directly.
            private = output.startswith(self.root.temporary_folder())
            part._started, part._published = True, None
            with nullcontext(output) if private else self.storage.new_folder(part._output_dir) as part._output_dir:
                part._run_steps(plan, feed, format)
            return part.counters()

    def _run_steps(
        self, plan: Plan, feed: Feed, format: str | None, appended: bool = False, folder: str | None = None
    ) -> None:
        self.opens_files = bool(folder) or feed.in_place or plan.OPENS_FILES
        self.feed, self._input_paths, self.appended = feed, feed.paths, appended
        self._steps = self.request.appended if appended else describe(plan)
        how = self.context.layout, self.alias, self.request.args, bool(feed.raw)
        self._ship(Orders(plan, *how, format, with_header=bool(self._published), appended=appended, folder=folder))
        super().run()
        for counters in super().counters():
            self.context.counts.update(counters.get(COUNTER_GROUP, {}))

    def _ship(self, orders: Orders) -> None:
        path, self._script_path = self.scratch("orders.txt"), self.scratch("graphsim_task.py")
        Path(path).write_bytes(blocks.encode(orders))
        shipping.write_launcher(self._script_path, self.request.task_class)
        self._extra_args += [ORDERS, {"type": "file", "path": path, "name": None}]
        for each in path, self._script_path:
            self._working_dir_mgr.add("file", each)
        self.ship_package(self.scratch(launcher.PACKAGE))
        self._opts["jobconf"] = self.jobconf() | self._opts["jobconf"]

    def ship_package(self, path: str) -> None:
        shipping.write_package(path, self.request.task_class)
        self._working_dir_mgr.add("file", path)

    def upload_inputs(self) -> None:
        for path, uri in self._upload_mgr.path_to_uri().items() if self._upload_mgr else ():
            self.storage.upload(path, uri)

    def step_name(self, number: int) -> str:
        return f"step {number + 1} of {self._num_steps()}"

    def jobconf(self) -> dict[str, str]:
        """Defaults, which the user's override. A site may compress parts with a codec that only it can read."""
        return {} if self._published and self.request.destination.format != "parquet" else {COMPRESS: "false"}

    # Afterwards

    def counters(self) -> list[Any]:
        return [*self._earlier_counters, *super().counters()]

    def parts(self, folder: str) -> list[File]:
        return self.storage.find(pattern_of(folder)) or []

    @property
    def _header(self) -> bytes:
        """With which each part of the plan's results starts."""
        return self.context.encoder.header if self._published and not self.request.appended else b""

    def results(self) -> Records:
        lines = delivery.lines_of(self.parts(self._printed), self.storage, self._header)
        return LinesProtocol(self.context.encoder).records(lines)

    def cat_output(self) -> Iterator[bytes]:
        """A header comes once, since a later one could not be told from a row."""
        yield from filter(None, [self._header])
        yield from delivery.lines_of(self.parts(self._output_dir), self.storage, self._header)

    def deliver(self) -> None:
        """Copy the parts, in order, to standard output or --output-file."""
        parts = self.parts(self._output_dir)
        encoder = Encoder({}) if self.request.appended else self.context.encoder  # their lines have no header
        delivery.deliver(parts, self.request.destination, encoder, self.context, kept=bool(self._published))
