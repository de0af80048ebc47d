"""Find a kernel's machine code: in the package, else in this machine's cache, else by compiling it.

An entry is named after the target processor and the source of the kernel's module and of all that it imports, not
after a path or a version of Python. So every wheel, checkout, zip and task can share it, and code for another
processor is never found. Where nothing is writable, each process compiles for itself.
"""

import fcntl
import hashlib
import logging
import os
import re
import sys
from contextlib import ExitStack, suppress
from functools import cache
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

from graphsim.kernels.runtime.loader import Code
from graphsim.kernels.runtime.processor import target

log = logging.getLogger(__name__)

PACKAGE = "graphsim.kernels"
BUNDLE = "graphsim/kernels/runtime/compiled"  # in a wheel, and in a job's zip
IMPORT = re.compile(rb"^from (graphsim\.kernels(?!\.runtime)[\w.]*) import (\([^)]*|.*)", re.MULTILINE)
TOOLCHAIN = [f"{__package__}.{name}" for name in ("compiler", "convention", "machine", "processor")]


def fetch(kernel: str, signature: str, announce: bool = True) -> Code:
    """The code of a kernel, such as `csr._tally`, for arguments of these types."""
    name = entry_name(kernel, signature)
    if found := _decode(_bundled(name)) or _decode(cached(name)):
        return found
    with ExitStack() as stack:
        file = None
        if place := folder():
            with suppress(OSError):  # tasks that start together wait for the first one's result
                file = stack.enter_context(open(place / name, "ab", buffering=0))
                fcntl.flock(file, fcntl.LOCK_EX)
            if found := _decode(cached(name)):
                return found
        if announce:
            _announce(kept=file is not None)
            if sys.stderr and sys.stderr.isatty():  # in place of a progress bar that would stand still
                log.info("compiling %s", kernel)
        from graphsim.kernels.runtime.compiler import compile_kernel

        code = compile_kernel(kernel, signature)
        if file:
            with suppress(OSError):
                file.truncate(0)
                file.write(encode(code))
        return code


def entry_name(kernel: str, signature: str) -> str:
    """Stands for all that decides the machine code. Which numba made it does not matter, once it passed the check."""
    sources = sorted(_closure(f"{PACKAGE}.{kernel.rpartition('.')[0]}", set(TOOLCHAIN)))
    key = repr((tuple(target()), os.getenv("NUMBA_BOUNDSCHECK"), signature, [_scan(each)[0] for each in sources]))
    return f"{kernel}-{hashlib.sha256(key.encode()).hexdigest()[:24]}"


def folder() -> Path | None:
    """The first cache folder that is ours alone: whoever can write there can run code as us."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    chosen = os.environ.get("GRAPHSIM_KERNEL_CACHE")
    # Not TMPDIR, which a cluster may point at a folder that lasts for one task.
    for path in [chosen] if chosen else [f"{home}/graphsim/kernels", f"/tmp/graphsim-kernels-{os.getuid()}"]:
        with suppress(OSError):
            os.makedirs(path, mode=0o700, exist_ok=True)
            owners = {os.lstat(path).st_uid, os.stat(path).st_uid}
            if owners == {os.getuid()} and not os.stat(path).st_mode & 0o022:
                return Path(path)
    return None


def cached(name: str) -> bytes:
    """Empty if the cache lacks that entry."""
    with suppress(OSError):
        if place := folder():
            return (place / name).read_bytes()
    return b""


def _bundled(name: str) -> bytes:
    loader: Any = __spec__.loader  # which also reads from a zip
    with suppress(OSError):
        return loader.get_data(os.path.join(os.path.dirname(__file__), os.path.basename(BUNDLE), name))
    return b""


def encode(code: Code) -> bytes:
    body = code.symbol.encode() + b"\n" + code.object_file
    return hashlib.sha256(body).digest() + body


def _decode(entry: bytes) -> Code | None:
    """None if the entry is empty, half written or damaged."""
    checksum, body = entry[:32], entry[32:]
    if checksum != hashlib.sha256(body).digest():
        return None
    symbol, _, object_file = body.partition(b"\n")
    return Code(symbol.decode(), object_file)


@cache
def _announce(kept: bool) -> None:
    later = "later runs reuse them" if kept else "set GRAPHSIM_KERNEL_CACHE to a private folder to keep them"
    notice = f"compiling kernels for this machine, which can take half a minute; {later}"
    if logging.getLogger("graphsim").level:  # a command, a task or the user has chosen what to hear
        log.info(notice)
    else:  # Python shows only warnings
        log.warning("graphsim is %s", notice)


def _closure(module: str, found: set[str]) -> set[str]:
    """Add the module and the kernels' modules that it imports, however indirectly."""
    if module not in found and _scan(module)[0]:
        found.add(module)
        for imported in _scan(module)[1]:
            _closure(imported, found)
    return found


@cache
def _scan(module: str) -> tuple[str, list[str]]:
    """The digest of a module's source, and the names that it imports. Both are empty if it is not a module."""
    path = getattr(sys.modules.get(module.rpartition(".")[0]), "__path__", None)
    spec: Any = path and PathFinder.find_spec(module, path)
    if not spec or not spec.origin:
        return "", []
    source, imports = spec.loader.get_data(spec.origin.removesuffix("c")), []  # a zip names the .pyc
    for origin, names in IMPORT.findall(source):
        imports += [origin, *(origin + b"." + each for each in re.findall(rb"\w+", names))]
    return hashlib.sha256(source).hexdigest(), [each.decode() for each in imports]
