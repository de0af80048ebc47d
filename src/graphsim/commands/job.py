"""A job as a command: its options, its checks, where it runs, and its summary."""

import argparse
import codecs
import logging
import time
from collections.abc import Iterable
from contextlib import closing, suppress
from functools import cached_property
from itertools import groupby
from typing import Any, ClassVar, NoReturn

from mrjob.options import _RUNNER_OPTS
from mrjob.step import MRStep
from mrjob.util import to_lines

from graphsim.commands import console, extension, options
from graphsim.commands.summary import summary
from graphsim.core.threads import Workers
from graphsim.errors import UsageError, warn
from graphsim.io.storage import publish
from graphsim.io.storage.files import Storage, is_remote
from graphsim.io.writers.destination import Destination
from graphsim.io.writers.text import warn_about_names
from graphsim.mapreduce.context import Records
from graphsim.mapreduce.lines import LinesProtocol
from graphsim.mapreduce.task import Task

FOR_A_RUNNER = ("partitions", "task_memory", "plan", "rounds_per_job")


class Job(Task):
    """A job of graphsim's gives its `NAME`, `add_options` and `make_plan`. Its docstring's first line is its help."""

    NAME: ClassVar[str]

    def add_options(self, parser: options.Options) -> None:
        """Declare the job's options."""

    def refuse(self, dests: Iterable[str], reason: str) -> None:
        """Fail if any of these options was given."""
        for dest in dests:
            if getattr(self.options, dest) != self.arg_parser.get_default(dest):
                raise UsageError(f"--{dest.replace('_', '-')} {reason}")

    # Options

    def configure_args(self) -> None:
        super().configure_args()
        self.arg_parser.allow_abbrev = False
        self._of_mrjob = len(self.arg_parser._actions)
        self._own = options.Options(f"graphsim {self.NAME}", (self.__doc__ or "").split("\n")[0], self.arg_parser)
        self.add_options(self._own)
        options.add_running(self._own)
        self._of_graphsim = len(self.arg_parser._actions)

    def load_args(self, args: list[str]) -> None:
        self.arg_parser.error = self._own.error
        self._passthru_arg_dests |= {action.dest for action in self.arg_parser._actions[self._of_mrjob :]}
        super().load_args(args)

    def _print_help(self, parsed: argparse.Namespace) -> None:
        if parsed.runner:
            super()._print_help(parsed)
        else:
            self._own.add_argument_group(type(self).__name__)._group_actions += self.arg_parser._actions[
                self._of_graphsim :
            ]
            self._own.print_help()

    @classmethod
    def mr_job_script(cls) -> str:
        """A class that was typed into a notebook has no file, and may still run inline."""
        with suppress(OSError):
            return super().mr_job_script() or ""
        return ""

    # A subclass's steps

    @cached_property
    def _appended(self) -> list[MRStep]:
        return extension.appended_steps(self, super().steps())

    def _steps_desc(self) -> list[dict[str, Any]]:
        """Only a subclass's: the plan's steps may change while it prepares, so the driver asks it."""
        return [step.description(number) for number, step in enumerate(self._appended)]

    def _get_step(self, step_num: int, expected_type: type) -> MRStep:
        return super()._get_step(step_num, expected_type) if self._runs_plan else self._appended[step_num]

    def output_protocol(self) -> Any:
        if self._appended:
            return super().output_protocol()
        return LinesProtocol(self._plan.encoder(self._destination.format))

    def parse_output(self, chunks: Iterable[bytes]) -> Records:
        if self._appended:
            return super().parse_output(chunks)
        parts = (to_lines(part) for is_part, part in groupby(chunks, bool) if is_part)  # mrjob puts b"" between them
        records, with_header = self.output_protocol().records, bool(self.options.output_dir)
        return (record for lines in parts for record in records(lines, with_header))

    # Running

    @classmethod
    def run(cls) -> NoReturn:
        console.run_command(lambda: cls().execute())

    def run_job(self) -> None:
        started, context = time.perf_counter(), self._plan.context
        bar = console.ProgressBar(shown=not self.options.quiet)
        context.workers = Workers(self.options.threads, bar)
        with closing(bar):
            self._run_steps() if self._runner_name else self._run_here()
        warn_about_names(context.counts)
        if not self.options.quiet:
            counts = context.counts if context.counted else None
            self.stderr.write(f"{summary(context.notes, counts, time.perf_counter() - started)}\n".encode())
            self.stderr.flush()

    def make_runner(self) -> Any:
        """An mrjob runner (inline by default) that also detects the input, ships graphsim and guards the output."""
        from graphsim.mapreduce.runners import driver_class
        from graphsim.mapreduce.runners.driver import Request

        self._check()
        given, context = self.options, self._plan.context
        given.runner = context.runner = self._runner_name or "inline"
        context.workers = Workers(given.threads, context.workers.progress)
        driver, kwargs = driver_class(given.runner), self._runner_kwargs()
        kwargs["extra_args"], args = options.files_apart(kwargs["extra_args"])
        sizes = given.partitions, given.task_memory, given.threads
        request = Request(
            self.NAME, type(self), self._plan, self._destination, self.stdin, args, *sizes, kwargs["steps"]
        )
        return driver(request, **kwargs)

    @property
    def _runner_name(self) -> str | None:
        """None for a run in this process."""
        paths = [path for each in self._plan.inputs.values() for path in each.paths]
        if self.options.runner or any(path.startswith(("hdfs://", "viewfs://")) for path in paths):
            return self.options.runner or "hadoop"
        return "inline" if self._plan.needs_runner or self._appended or extension.needs_runner(self) else None

    @property
    def _destination(self) -> Destination:
        format = "tsv" if self._appended else self.options.output_format  # their lines pass as they are
        return Destination(self.stdout, self.options.output_file, self.options.output_dir, format)

    def _check(self) -> None:
        by_name = Destination(self.stdout, self.options.output_file).format
        if self._appended and (self.options.output_format or by_name != "tsv"):
            raise UsageError("appended steps print by OUTPUT_PROTOCOL, not by --output-format or as .parquet")
        if self._plan.inputs and not self.options.args and self.stdin.isatty():
            raise UsageError(f"name the input, or - for standard input; see graphsim {self.NAME} --help")

    def _run_here(self) -> None:
        self._check()
        given = [name for name in (*_RUNNER_OPTS, "conf_paths", "step_output_dir") if getattr(self.options, name, None)]
        if given or is_remote(self.options.output_dir or ""):
            flags = [action.option_strings for action in self.arg_parser._actions if action.dest in given]
            raise UsageError(f"{'/'.join(flags[0]) if flags else 'a remote -o'} is for a runner; choose one with -r")
        for name in FOR_A_RUNNER:
            if getattr(self.options, name, None) not in (None, "auto"):
                warn(f"--{name.replace('_', '-')} has no effect in one process; choose a runner with -r")
        if self.options.output_dir:
            publish.check_folder(self.options.output_dir)
        plan, context, destination = self._plan, self._plan.context, self._destination
        context.storage, context.destination = Storage(stdin=self.stdin), destination
        destination.check(plan.files_read(), plan.side_outputs)
        context.encoder = plan.encoder(destination.format)
        with destination.open(context.encoder) as write:
            for stored, counts in map(context.encode, plan.compute()):
                context.counts.update(counts)
                write(stored)
            plan.finish(None)

    def _run_steps(self) -> None:
        with self._driver() as driver:
            driver.run()
            if not self.options.output_file and self._should_cat_output():
                driver.deliver()

    def _driver(self) -> Any:
        if self.options.verbose:
            self.set_up_logging(verbose=True, stream=codecs.getwriter("utf-8")(self.stderr))
        else:
            logging.getLogger("mrjob").addHandler(logging.NullHandler())
        return self.make_runner()
