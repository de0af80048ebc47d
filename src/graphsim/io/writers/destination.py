"""Where results go: standard output, a file, or a folder of parts."""

import os
import stat
import zlib
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from graphsim.errors import UsageError, warn
from graphsim.io.storage import direct, publish
from graphsim.io.storage.files import is_remote
from graphsim.io.writers.encoder import FORMATS, Encoder

if TYPE_CHECKING:
    import pyarrow as pa

ROW_GROUP = 1 << 20
FOREIGN_ENDINGS = (".xlsx", ".xls", ".ods", ".feather", ".arrow", ".orc", ".parquet.gz", ".graphml", ".gexf")


@dataclass(frozen=True)
class Destination:
    stdout: IO[bytes]
    file: str | None = None
    folder: str | None = None
    chosen_format: str | None = None

    @property
    def format(self) -> str:
        return self.chosen_format or ("parquet" if self._ends_in(".parquet") else "tsv")

    @property
    def is_gzip(self) -> bool:
        return self._ends_in(".gz")

    def _ends_in(self, *endings: str) -> bool:
        return (self.file or "").lower().endswith(endings)

    def check(self, inputs: Collection[str], side_outputs: Iterable[str] = ()) -> None:
        """Fail now, not after the work. `side_outputs` are the other files that the run writes."""
        if self.file and self.folder:
            raise UsageError("use --output-file or -o, not both")
        if self.file and is_remote(self.file):
            raise UsageError("--output-file writes on this machine; for HDFS or S3, use -o with a runner (-r)")
        if self.file:
            publish.check_file(self.file, inputs)
        self._check_format()
        for path in side_outputs:
            self._check_apart(path)
            publish.check_file(path, inputs)

    def _check_format(self) -> None:
        if self._ends_in(".bz2", ".zst", ".xz", ".zip"):
            raise UsageError("--output-file writes text, .gz or .parquet; pipe the output to compress it otherwise")
        if self.is_gzip if self.format == "parquet" else self._ends_in(".parquet"):
            raise UsageError(f"{self.file} is no name for --output-format {self.format}; change its ending")
        if self.format == "parquet" and not (self.file or self.folder) and self.stdout.isatty():
            raise UsageError("Parquet is not for a terminal; use --output-file, -o or a pipe")
        for format in () if self.chosen_format else ("csv", "jsonl"):
            if self._ends_in(f".{format}", f".{format}.gz"):
                warn(f"{self.file} will hold tab-separated lines; add --output-format {format} if you want that format")
        if self._ends_in(*FOREIGN_ENDINGS):
            warn(f"{self.file} will not be what its name says: graphsim writes only {', '.join(FORMATS)}")
        if self.file == "-":
            warn("the results go to a file called -; for standard output, leave --output-file out")

    def _check_apart(self, path: str) -> None:
        """Of two outputs in one place, the later would replace the earlier."""
        place = self.file or self.folder
        clashes = bool(place and within(path, place))
        with suppress(OSError):
            clashes = clashes or (not place and os.path.samestat(os.stat(path), os.fstat(self.stdout.fileno())))
        if clashes:
            raise UsageError(f"{path} lies where the results go, so one of the two would be lost; put it elsewhere")

    def free_space(self) -> int | None:
        """Bytes free where the results land, unless that is a terminal or a pipe."""
        try:
            place: int | str = self.file or self.folder or self.stdout.fileno()
            while isinstance(place, str) and not os.path.exists(place):
                place = os.path.dirname(os.path.abspath(place))
            if stat.S_IFMT(os.stat(place).st_mode) not in (stat.S_IFREG, stat.S_IFDIR):
                return None
            disk = os.statvfs(place)
        except OSError:
            return None
        return disk.f_bavail * disk.f_frsize

    def pack(self, stored: Any) -> Any:
        """Compress, if the file's name asks for it. Each piece is a gzip member, so threads can share the work."""
        return zlib.compress(stored, 2, wbits=31) if self.is_gzip else stored

    def adopt(self, part: str) -> bool:
        """Make a finished text file the output by renaming it, if that can be done."""
        if not self.file or self.is_gzip or os.path.lexists(self.file):
            return False
        try:
            os.rename(part, self.file)
        except OSError:  # it lies on another disk, or on a cluster
            return False
        return True

    @contextmanager
    def open(self, encoder: Encoder) -> Iterator[Callable[[Any], object]]:
        """A function that stores what `encoder` and then `pack` make."""
        with self._stream() as stream:
            if self.format == "parquet":
                with parquet_writer(stream.write, encoder.schema) as write:
                    yield write
                return
            with nullcontext(stream.write) if stream is self.stdout else direct.writer(stream) as write:
                write(self.pack(encoder.header))  # even if it is empty, since an empty file is not valid gzip
                yield write

    @contextmanager
    def _stream(self) -> Iterator[IO[bytes]]:
        if self.folder:
            with publish.new_folder(self.folder) as partial:
                os.mkdir(partial)
                with open(os.path.join(partial, "part-00000" + ".parquet" * (self.format == "parquet")), "wb") as part:
                    yield part
        elif self.file:
            with publish.new_file(self.file) as file:
                yield file
        else:
            yield self.stdout
            self.stdout.flush()


@contextmanager
def parquet_writer(store: Callable[[bytes], int], schema: "pa.Schema") -> Iterator[Callable[["pa.RecordBatch"], None]]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    held: list[pa.RecordBatch] = []
    sink = _Sink(store)
    with pq.ParquetWriter(sink, schema) as writer:

        def write(batch: "pa.RecordBatch") -> None:
            held.append(batch)
            if sum(map(len, held)) >= ROW_GROUP or len(held) >= 1000 or sum(each.nbytes for each in held) >= 128 << 20:
                writer.write_table(pa.Table.from_batches(held, schema), row_group_size=2 * ROW_GROUP)
                held.clear()

        try:
            yield write
        except BaseException:
            sink.write = len  # without its footer, nobody takes what went down a pipe for the whole result
            raise
        writer.write_table(pa.Table.from_batches(held, schema))


class _Sink:
    closed = False

    def __init__(self, write: Callable[[bytes], int]) -> None:
        self.write = write


def within(path: str, folder: str) -> bool:
    return Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder))
