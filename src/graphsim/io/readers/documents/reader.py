"""Read documents in batches, from files or from Python, with their ids checked and all that is left out counted."""

import os
import re
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from numbers import Integral
from typing import Any

import numpy as np

from graphsim.core.batching import batched
from graphsim.core.names import NameIndex, Names
from graphsim.core.threads import Workers
from graphsim.errors import InputError, UsageError, warn
from graphsim.io.readers.documents.files import UTF8_ANYWAY, WHOLE_TABLES, DocumentFiles
from graphsim.io.readers.documents.records import Document, DocumentOptions, in_table, table_fields
from graphsim.io.readers.foreign import is_frame, is_missing
from graphsim.io.storage.files import Storage
from graphsim.kernels.runtime.jit import Array

Documents = str | os.PathLike[str] | Iterable[Any] | Mapping[Any, str | None] | Any

BATCH = 1 << 20  # characters
OVERHEAD = 64  # what a document costs besides its text
EMPTY, BINARY = "empty documents left out", "binary files left out"
_PATH = re.compile(r"-|(?!https?:)(\S*[/*]\S*|.*/\*+|.*[\w*]\.[a-z][a-z0-9]{1,6})")


class DocumentReader:
    """Goes through the documents once."""

    def __init__(self, source: Iterable[Document], has_fields: bool = True) -> None:
        self.has_fields = has_fields  # or else they are plain texts
        self.counts: Counter[str] = Counter()
        self.characters = 0
        self.text_ids = False  # is any id other than an integer?
        self.files = source if isinstance(source, DocumentFiles) else None
        self._source, self._ids = source, NameIndex()
        self.examples: dict[str, Document] = {}  # of what was left out, by reason
        self._paths: dict[str, int] = {}
        self._files, self._records = array("I"), array("q")

    def batches(self) -> Iterator[tuple[Names, list[str]]]:
        """Ids, and texts that are not blank."""
        yield from map(self._batch, batched(self._source, BATCH, lambda each: len(each.text or "") + OVERHEAD))
        if self.files:
            self.counts += self.files.counts

    def _batch(self, documents: list[Document]) -> tuple[Names, list[str]]:
        ids, kept, texts = self._distinct_ids(documents), [], []
        for i, (_, text, *_) in enumerate(documents):
            if text and not text.isspace():
                kept.append(i)
                texts.append(text)
            else:
                reason = BINARY if text is None else EMPTY
                self.counts[reason] += 1
                self.examples.setdefault(reason, documents[i]._replace(text=""))
        if self.files:
            self._files.extend(self._paths.setdefault(document.path, len(self._paths)) for document in documents)
            self._records.extend(document.record for document in documents)
        self.counts["documents"] += len(texts)
        self.characters += sum(map(len, texts))
        self.text_ids = self.text_ids or any(isinstance(document.id, str) for document in documents)
        return ids[np.array(kept, np.int64)], texts

    def _distinct_ids(self, documents: list[Document]) -> Names:
        try:
            ids = Names.of(str(document.id) for document in documents)
        except UnicodeEncodeError as error:
            place = next(document.place for document in documents if document.id == error.object)
            raise InputError(f"{place} has the id {error.object!r}, which is not valid Unicode") from None
        expected = len(self._ids) + np.arange(len(ids))
        for i in np.flatnonzero(self._ids.add(ids) != expected)[:1]:
            raise repeated(documents[i])
        return ids

    @property
    def ids(self) -> Names:
        """Of all that were read, even if they were left out."""
        return self._ids.names()

    def origins(self, ids: Names) -> tuple[list[str], Array, Array]:
        """Paths, files and records: document i is record records[i] of paths[files[i]]. See `Document.record`."""
        places = self.ids.find(ids)
        if (places < 0).any():
            raise KeyError(ids[places < 0][:1].tolist()[0])
        return list(self._paths), np.array(self._files)[places], np.array(self._records)[places]

    def warn(self) -> None:
        """Say what was left out or perhaps misread, even where no summary is printed."""
        for reason, document in self.examples.items():
            warn(f"{reason}: {self.counts[reason]:,}, such as {document.place}")
        for doubt in filter(self.counts.get, [UTF8_ANYWAY, WHOLE_TABLES]):
            warn(f"{doubt}: {self.counts[doubt]:,}")
        if not self.counts["documents"]:
            warn("the input has no documents")
        elif self.counts["documents"] + self.counts[EMPTY] + self.counts[BINARY] == 1:
            warn("the input is a single document; give a folder of text files, or JSON Lines or a table with one a row")


def repeated(document: Document) -> InputError:
    remedy = "; see --id-field" if document.line else ""
    return InputError(f"{document.place} repeats the id {str(document.id)!r}; ids must differ{remedy}")


def open_corpora(corpora: list[Documents], options: DocumentOptions, workers: Workers) -> list[DocumentReader]:
    """A reader for each, and a warning for any option that none of them heeds."""
    readers = [_open(each, options, workers) for each in corpora]
    idle = [] if any(reader.files for reader in readers) else ["format", "encoding"]
    idle += [] if any(reader.has_fields for reader in readers) else ["id_field", "text_field"]
    for name in idle:
        if getattr(options, name) != getattr(DocumentOptions, name):
            warn(f"{name} has no effect on documents that are given in this form")
    return readers


def _open(documents: Documents, options: DocumentOptions, workers: Workers) -> DocumentReader:
    """A reader of a path, several paths, a mapping of id to text, a list of texts, a data frame or a list of dicts."""
    given: Any = [documents] if isinstance(documents, str | os.PathLike) else documents
    if is_frame(given):
        return DocumentReader(_rows(given, options))
    if hasattr(given, "items"):
        return DocumentReader(_given(given.items()), has_fields=False)
    if isinstance(given, bytes) or not isinstance(given, Iterable):
        raise UsageError("expected a path, a list of paths or of texts, a mapping of id to text, or a data frame")
    listed = given.to_pylist() if hasattr(given, "to_pylist") else list(given)
    if listed and isinstance(listed[0], Mapping):
        return DocumentReader(_rows(listed, options))
    if not isinstance(documents, str) and not _are_paths(listed):
        return DocumentReader(_given(enumerate(listed)), has_fields=False)
    inputs, storage = [os.fspath(path) for path in listed], Storage()
    try:
        files = storage.files(inputs)
    except InputError as error:
        raise InputError(f"{error}; to pass texts, not paths, use a mapping such as dict(enumerate(texts))") from None
    return DocumentReader(DocumentFiles(inputs, files, options, storage, workers))


def _are_paths(listed: list[Any]) -> bool:
    """Strings are paths if each names something, or looks as if it should."""

    def is_path(item: Any) -> bool:
        if not isinstance(item, str) or len(item) > 4096:
            return isinstance(item, os.PathLike)
        return os.path.exists(item) or _PATH.fullmatch(item) is not None

    if all(map(is_path, listed)):
        return True
    if any(isinstance(item, os.PathLike) for item in listed):
        return all(isinstance(item, str | os.PathLike) for item in listed)
    for item in listed[:100]:
        if isinstance(item, str) and item.strip("./") and os.path.exists(item):
            warn(f"took the list for texts, though {item!r} is also a path; a mapping of id to text leaves no doubt")
            break
    return False


def _rows(frame: Any, options: DocumentOptions) -> Iterator[Document]:
    from graphsim.io.readers.tabular.objects import of_object

    table = of_object(frame)
    return in_table(table, table_fields(table, options), None) if table.columns else iter([])


def _given(items: Iterable[tuple[Any, Any]]) -> Iterator[Document]:
    for position, (name, text) in enumerate(items):
        if name is None or name == "":
            raise InputError("a document's id is missing: it is None or empty")
        if not isinstance(text, str) and not is_missing(text):
            raise InputError(f"the text of document {name!r} is {type(text).__name__}, not str")
        key = int(name) if isinstance(name, Integral) else str(name)
        yield Document(key, text if isinstance(text, str) else "", f"document {name!r}", position)
