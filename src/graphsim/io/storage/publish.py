"""Files and folders that appear whole or not at all: written under a hidden name, then renamed."""

import errno
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import IO

from graphsim.errors import GraphsimError, UsageError, explain, warn

# A rename may reach the disk before the data, so that a power cut leaves neither the old file nor the new.
FLUSHED = 16 << 20  # bytes; a larger file would keep the run waiting for the disk


class ReaderLeft(BrokenPipeError):
    """Whoever reads standard output has had enough. No other broken pipe is harmless."""


def hidden_beside(path: str) -> str:
    """
    >>> hidden_beside("hdfs:///out/")[:13]
    'hdfs:///.out.'
    """
    folder, slash, name = path.rstrip("/").rpartition("/")
    return f"{folder}{slash}.{name[:100]}.{os.urandom(4).hex()}.partial"


def check_file(path: str, inputs: Iterable[str]) -> None:
    """Fail now, not after the work."""
    if os.path.isdir(path) or path.endswith("/"):
        raise UsageError(f"{path} is a folder; name a file, or use -o")
    if not os.path.isdir(os.path.dirname(os.path.realpath(path))) and not os.path.exists(path):
        raise GraphsimError(f"cannot write {path}: its folder does not exist")
    if os.path.isfile(path) and any(os.path.exists(each) and os.path.samefile(each, path) for each in inputs):
        raise UsageError(f"{path} is an input too; choose another name for the output")


def check_folder(path: str) -> None:
    if os.path.lexists(path) and (not os.path.isdir(path) or os.listdir(path)):
        raise used_folder(path)


def used_folder(path: str) -> GraphsimError:
    return GraphsimError(f"{path} already exists and is not an empty folder; remove it or choose another")


@contextmanager
def tidying() -> Iterator[None]:
    """A failure to clean up is told, but neither hides an error nor undoes a success."""
    try:
        yield
    except (GraphsimError, OSError) as error:
        warn(f"temporary files may be left: {explain(error)}")


def remove(path: str) -> None:
    """Delete a file, or a folder and all in it, if it exists."""
    if os.path.isdir(path) and not os.path.islink(path):
        shutil.rmtree(path, ignore_errors=True)  # as much as can be
    if os.path.lexists(path):
        with tidying():
            shutil.rmtree(path) if os.path.isdir(path) else os.remove(path)


@contextmanager
def new_file(path: str) -> Iterator[IO[bytes]]:
    if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe must not be replaced
        try:
            with open(path, "wb") as file:
                yield file
        except BrokenPipeError:
            if os.path.samestat(os.stat(path), os.fstat(1)):
                raise ReaderLeft from None
            raise GraphsimError(f"cannot write {path}: its reader has left") from None
        return
    final = os.path.realpath(path)
    partial = hidden_beside(final)
    try:
        with open(partial, "xb") as file:
            if os.path.exists(final):
                shutil.copymode(final, partial)
            yield file
            if os.path.exists(final) and file.tell() <= FLUSHED:
                file.flush()
                with suppress(OSError):  # not every file system can
                    os.fsync(file.fileno())
        os.replace(partial, final)
    except PermissionError as error:
        raise GraphsimError(f"cannot write {path}: {error.strerror}") from error
    finally:
        remove(partial)


@contextmanager
def new_folder(path: str) -> Iterator[str]:
    """Yields the name of a folder for the caller to make and fill. It is published with a `_SUCCESS`."""
    check_folder(path)
    final = os.path.realpath(path)
    os.makedirs(os.path.dirname(final), exist_ok=True)
    partial = hidden_beside(final)
    try:
        yield partial
        open(os.path.join(partial, "_SUCCESS"), "wb").close()
        try:
            os.rename(partial, final)  # which replaces nothing but an empty folder
        except OSError as error:
            if error.errno in (errno.ENOTEMPTY, errno.EEXIST, errno.ENOTDIR):
                raise used_folder(path) from None
            raise
    finally:
        remove(partial)
