"""From the parts that a job printed to standard output, a file, or a folder of Parquet."""

import os
from collections.abc import Generator, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

from pybase64 import b64encode

from graphsim.io.storage.files import File, Storage
from graphsim.io.storage.streams import BLOCK
from graphsim.io.writers.destination import Destination, parquet_writer
from graphsim.io.writers.encoder import Encoder
from graphsim.mapreduce import side_files
from graphsim.mapreduce.blocks import BlockProtocol
from graphsim.mapreduce.context import Context
from graphsim.mapreduce.lines import LinesProtocol

ATTEMPTS = "_attempts"  # within a folder of Parquet, until it is published


def lines_of(parts: list[File], storage: Storage, header: bytes = b"") -> Generator[bytes, None, None]:
    """What the job printed, or would have if its tasks had not stored it as Parquet; without each part's header."""
    if parts and parts[0].path.endswith(".parquet"):
        yield from chain.from_iterable(_parquet_lines(part, storage) for part in parts)
    else:
        for file in storage.open_parts([part for part in parts if part.size]):
            file.read(len(header))
            yield from file


def deliver(parts: list[File], destination: Destination, encoder: Encoder, context: Context, kept: bool) -> None:
    """`kept` says that the parts are the user's own -o."""
    parts = [part for part in parts if part.size]
    as_they_are = destination.format != "parquet" and not (kept or encoder.header)
    if (
        as_they_are
        and len(parts) == 1
        and "." not in os.path.basename(parts[0].path)
        and destination.adopt(parts[0].path)
    ):
        return
    with replace(destination, folder=None).open(encoder) as write:
        if destination.format == "parquet":
            pieces = LinesProtocol(encoder).batches(lines_of(parts, context.storage))
        else:
            pieces = _text_of(parts, context, len(encoder.header) * kept)
        for packed in context.workers.map(destination.pack, pieces):
            write(packed)


def store_parquet(batches: Iterator[Any], folder: str, context: Context) -> Iterator[side_files.Receipt]:
    """In a task: write its results, if it has any, as one file."""
    for first in batches:
        yield _new_part(chain([first], batches), folder, context)


def commit_parquet(printed: list[File], folder: str, context: Context) -> None:
    """Make parts of the files whose receipts the job printed, and at least one, which tells readers the columns."""
    storage = context.storage
    receipts = [BlockProtocol().read(line)[1] for line in lines_of(printed, storage)]
    kept = enumerate(receipts or [_new_part([], folder, context)])
    storage.move({f"{folder}/{receipt['name']}": f"{folder}/part-{number:05}.parquet" for number, receipt in kept})
    storage.remove(f"{folder}/{ATTEMPTS}")
    with storage.create(f"{folder}/_SUCCESS"):
        pass


def copy_parts(parts: list[File], folder: str, storage: Storage) -> None:
    for part in parts:
        with storage.open(part.path) as file, storage.create(f"{folder}/{os.path.basename(part.path)}") as write:
            for block in iter(partial(file.read, BLOCK), b""):
                write(block)


def _new_part(batches: Iterable[Any], folder: str, context: Context) -> side_files.Receipt:
    with (
        side_files.new_file(context.storage, folder, ATTEMPTS) as (store, receipt),
        parquet_writer(store, context.encoder.schema) as write,
    ):
        for batch in batches:
            write(batch)
            context.workers.progress("writing", 0, 0)  # to Hadoop, a task that prints nothing looks stuck
    return receipt


def _parquet_lines(part: File, storage: Storage) -> Iterator[bytes]:
    import pyarrow.parquet as pq

    with storage.open_seekable(part) as file:
        yield from (b64encode(batch.serialize()) + b"\n" for batch in pq.ParquetFile(file).iter_batches())


def _text_of(parts: list[File], context: Context, header: int) -> Iterator[bytes]:
    """Without the header's bytes at the start of each part."""
    done, total = 0, sum(part.size for part in parts)
    for file in context.storage.open_parts(parts):
        file.read(header)
        for block in iter(partial(file.read, 4 * BLOCK), b""):
            done += len(block)
            context.workers.progress("collecting", done, total)
            yield block
