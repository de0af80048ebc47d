"""Compile the listed kernels on all cores, through this machine's cache.

With a folder as its argument, this writes their code there, for a wheel. `make kernels` runs it with `--update FILE`,
which first adds the calls noted in FILE to the list, and then drops from the list what no longer compiles.
"""

import argparse
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from graphsim.errors import GraphsimError
from graphsim.kernels.runtime import cache, signatures
from graphsim.kernels.runtime.signatures import Call

MOST_WORKERS = 8  # each imports numba, and grows to some hundred megabytes


def compile_all(calls: set[Call]) -> dict[Call, bytes | str]:
    """Each call's entry, or why there is none."""
    with ProcessPoolExecutor(min(os.cpu_count() or 1, MOST_WORKERS)) as pool:
        return dict(zip(sorted(calls), pool.map(_compile, sorted(calls), chunksize=2), strict=True))


def _compile(call: Call) -> bytes | str:
    if not signatures.fits(call):
        return "there is no kernel with such parameters"
    try:
        return cache.encode(cache.fetch(*call, announce=False))
    except TypeError as error:
        return str(error)


def bundle(folder: Path) -> None:
    for call, entry in compile_all(signatures.listed()).items():
        if isinstance(entry, str):
            raise GraphsimError(f"{' '.join(call)}: {entry}; `make kernels` updates the list")
        (folder / cache.entry_name(*call)).write_bytes(entry)


def update(noted: Path) -> None:
    before = signatures.listed()
    entries = compile_all(before | signatures.parse(noted.read_text() if noted.exists() else ""))
    after = {call for call, entry in entries.items() if isinstance(entry, bytes)}
    signatures.LIST.write_text(signatures.as_text(after))
    noted.unlink(missing_ok=True)
    for call in sorted(before ^ after):
        print(f"added {' '.join(call)}" if call in after else f"dropped {' '.join(call)}: {entries[call]!s}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    task = parser.add_mutually_exclusive_group(required=True)
    task.add_argument("folder", nargs="?", type=Path)
    task.add_argument("--update", metavar="FILE", type=Path)
    options = parser.parse_args()
    try:
        update(options.update) if options.update else bundle(options.folder)
    except GraphsimError as error:
        sys.exit(f"graphsim: error: {error}")


if __name__ == "__main__":
    main()
