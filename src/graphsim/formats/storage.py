"""Where files live: this machine, HDFS or S3. Every runner lists its input here, so all see the same files."""

import glob
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from fnmatch import fnmatchcase
from functools import cached_property
from typing import IO, Any, NamedTuple

from graphsim.errors import GraphsimError, InputError
from graphsim.formats import publish

STDIN = "-"


class File(NamedTuple):
    path: str
    size: int  # 0 for a pipe

    @property
    def name(self) -> str:
        return "standard input" if self.path == STDIN else self.path


def is_remote(path: str) -> bool:
    return re.match("(?!file:)[a-z][a-z0-9]*://", path) is not None


def is_hidden(relative: str) -> bool:
    """Hadoop's rule, which leaves out `_SUCCESS` and checksums."""
    return any(part.startswith(("_", ".")) for part in relative.split("/"))


def _is_s3(path: str) -> bool:
    return re.match("s3[an]?://", path) is not None


def _fixed_folder(pattern: str) -> str:
    """What precedes the first part with a wildcard; the whole path if it has none."""
    return re.sub(r"[^/]*[*?[].*", "", pattern)


class Storage:
    """Lists, opens and changes files by path or URI. A runner passes in its own configured clients."""

    def __init__(
        self,
        hadoop_bin: Callable[[], Sequence[str]] | None = None,
        s3_client: Callable[[], Any] | None = None,
        stdin: IO[bytes] | None = None,
    ) -> None:
        self._hadoop_bin, self._s3_client, self._stdin = hadoop_bin, s3_client, stdin

    def files(self, inputs: Iterable[str]) -> list[File]:
        """The files that the inputs name, each once. Folders are searched in depth."""
        found: dict[str, File] = {}
        for given in inputs:
            matches = self.find(given)
            if matches is None:
                raise InputError(f"{given}: no such file or folder")
            for file in matches:
                found.setdefault(file.path if is_remote(file.path) else os.path.realpath(file.path), file)
        return list(found.values())

    def find(self, path: str, hidden: bool = False) -> list[File] | None:
        """The files that a path or pattern names, in order, or None if it names nothing."""
        if path == STDIN:
            return [File(STDIN, 0)]
        if not is_remote(path):
            return _find_local(path.removeprefix("file://"), hidden)
        listed = self._find_s3(path) if _is_s3(path) else self._find_hadoop(path)
        if listed is None:
            return None
        depth = re.sub("^.*?://[^/]*", "", _fixed_folder(path)).rstrip("/").count("/")
        return sorted(file for file in listed if hidden or not is_hidden("/".join(file.path.split("/")[3 + depth :])))

    def open(self, path: str) -> AbstractContextManager[IO[bytes]]:
        if path == STDIN:
            return nullcontext(self._stdin or sys.stdin.buffer)
        if _is_s3(path):
            bucket, key = path.split("/", 3)[2:]
            with _s3_errors(path):
                return closing(self._s3.get_object(Bucket=bucket, Key=key)["Body"])
        if is_remote(path):
            return self._cat(path)
        try:
            return open(path, "rb", buffering=1 << 16)
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from None

    def write(self, path: str, text: str) -> None:
        """Store a small file, whole or not at all."""
        if _is_s3(path):
            bucket, key = path.split("/", 3)[2:]
            with _s3_errors(path):
                self._s3.put_object(Bucket=bucket, Key=key, Body=text.encode())
        elif is_remote(path):
            self.hadoop("-put", "-f", "-", path, stdin=text)
        else:
            os.makedirs(os.path.dirname(os.path.abspath(path)), exist_ok=True)
            with publish.new_file(path) as file:
                file.write(text.encode())

    def remove(self, folder: str) -> None:
        """Delete a folder and all in it, if it exists."""
        if _is_s3(folder):
            with _s3_errors(folder):
                for file in self.find(folder, hidden=True) or []:
                    bucket, key = file.path.split("/", 3)[2:]
                    self._s3.delete_object(Bucket=bucket, Key=key)
        elif is_remote(folder):
            self.hadoop("-rm", "-r", "-f", "-skipTrash", literal(folder))
        else:
            shutil.rmtree(folder, ignore_errors=True)

    def hadoop(self, *args: str, stdin: str = "") -> str:
        """Run `hadoop fs`, and return what it prints."""
        done = subprocess.run([*self._hadoop, "fs", *args], input=stdin, capture_output=True, text=True, check=False)
        if done.returncode:
            raise GraphsimError(f"hadoop fs {' '.join(args)} failed: {_complaint(done.stderr)}")
        return done.stdout

    @cached_property
    def _hadoop(self) -> Sequence[str]:
        homes = [os.environ[name] for name in ("HADOOP_HOME", "HADOOP_PREFIX") if name in os.environ]
        path = os.pathsep.join([*(f"{home}/bin" for home in homes), os.environ.get("PATH", "")])
        command = self._hadoop_bin() if self._hadoop_bin else [shutil.which("hadoop", path=path) or "hadoop"]
        if not shutil.which(command[0]):
            raise GraphsimError(f"cannot find the command {command[0]}; set HADOOP_HOME or --hadoop-bin")
        return command

    def _find_hadoop(self, path: str) -> list[File] | None:
        try:
            listing = self.hadoop("-ls", "-R", path)
        except GraphsimError as error:
            if "No such file" in str(error):
                return None
            raise
        root = "/".join(path.split("/")[:3])
        entries = re.findall(r"^-\S+\s+\S+.*?\s(\d+) \d{4}-\d\d-\d\d \d\d:\d\d (.*)$", listing, re.MULTILINE)
        return [File(name if is_remote(name) else root + name, int(size)) for size, name in entries]

    @contextmanager
    def _cat(self, path: str) -> Iterator[IO[bytes]]:
        with tempfile.TemporaryFile("w+") as errors:
            command = [*self._hadoop, "fs", "-cat", literal(path)]
            with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors) as process:
                assert process.stdout
                try:
                    yield process.stdout
                    failed = not process.stdout.read(1) and process.wait()
                finally:
                    process.kill()  # the caller may have wanted only the head
            if failed:
                errors.seek(0)
                raise InputError(f"{path} cannot be read: {_complaint(errors.read())}")

    @cached_property
    def _s3(self) -> Any:
        if self._s3_client:
            return self._s3_client()
        try:
            import boto3
        except ImportError:
            raise GraphsimError("s3:// needs boto3; install it, or graphsim's emr extra") from None
        return boto3.client("s3")

    def _find_s3(self, path: str) -> list[File] | None:
        scheme, _, bucket, pattern = (path.rstrip("/") + "/").split("/", 3)
        parts = pattern.split("/")[:-1]
        with _s3_errors(path):
            pages = self._s3.get_paginator("list_objects_v2")
            listing = pages.paginate(Bucket=bucket, Prefix=_fixed_folder(pattern).rstrip("/"))
            objects = [(item["Key"], item["Size"]) for page in listing for item in page.get("Contents", [])]
        matches = [
            File(f"{scheme}//{bucket}/{key}", size)
            for key, size in objects
            if key.count("/") >= len(parts) - 1 and all(map(fnmatchcase, key.split("/"), parts))
        ]
        return [file for file in matches if not file.path.endswith(("/", "_$folder$"))] if matches else None


def literal(path: str) -> str:
    """Hadoop takes every path for a pattern."""
    return re.sub(r"([*?[\]{}\\])", r"\\\1", path)


def _find_local(path: str, hidden: bool) -> list[File] | None:
    def fail(error: OSError) -> None:
        raise InputError(f"{error.filename}: {error.strerror}")

    roots = [path] if os.path.exists(path) else sorted(glob.glob(path, recursive=True))
    if not roots:
        return None
    paths = []
    for root in roots:
        if root != path and not hidden and is_hidden(root.removeprefix(_fixed_folder(path))):
            continue
        if not os.path.isdir(root):
            paths.append(root)
            continue
        for folder, folders, names in os.walk(root, onerror=fail, followlinks=True):
            folders[:] = sorted(name for name in folders if hidden or not is_hidden(name))
            paths += [os.path.join(folder, name) for name in sorted(names) if hidden or not is_hidden(name)]
    return [File(each, os.path.getsize(each)) for each in paths]


def _complaint(stderr: str) -> str:
    """The gist of what Hadoop printed, without its warnings and stack."""
    lines = [line for line in stderr.splitlines() if line.strip() and not re.search(r"WARN|INFO|^\s+at ", line)]
    return " ".join(lines[:2]) or "no message"


@contextmanager
def _s3_errors(path: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if not type(error).__module__.startswith("botocore"):
            raise
        raise InputError(f"{path}: {error}") from None
