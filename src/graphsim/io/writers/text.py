"""Results as tab-separated text."""

import threading
from collections import Counter
from weakref import WeakKeyDictionary

import numpy as np

from graphsim.core.names import Names
from graphsim.core.results import Frame, Pairs, Result
from graphsim.errors import warn
from graphsim.kernels import text
from graphsim.kernels.csr import offsets_of
from graphsim.kernels.runtime.jit import Array
from graphsim.kernels.runtime.machine import SLACK

ODDITIES = ESCAPED, LIKE_ESCAPED, LIKE_COMMA, TRIMMED = "escaped", "like escaped", "like a comma", "trimmed"
_ESCAPES = str.maketrans({"\t": r"\t", "\n": r"\n", "\r": r"\r"})


def format_name(name: str, in_list: bool = False) -> str:
    r"""One name as the kernels print it, for code that works record by record.

    >>> print(format_name("a\tb, c", in_list=True))
    a\tb\, c
    """
    escaped = name.translate(_ESCAPES)
    return escaped.replace(",", r"\,") if in_list else escaped


def count_oddities(names: Names, in_list: bool = False) -> Counter[str]:
    """How many of the names tab-separated text would not give back as they are, by kind."""
    counts = np.zeros(len(ODDITIES), np.int64)
    text.count_oddities(names.strings, in_list, counts)
    return Counter(dict(zip(ODDITIES, counts.tolist(), strict=True)))


def warn_about_names(counts: Counter[str]) -> None:
    remedy = "--output-format jsonl or parquet keeps names exactly"
    if (counts[ESCAPED] and counts[LIKE_ESCAPED]) or counts[LIKE_COMMA]:
        warn(rf"different names may print alike, since a backslash also stands for a tab, line end or comma; {remedy}")
    if counts[TRIMMED]:
        warn(f"some names start with a quote, or start or end with a space, which readers may strip; {remedy}")


class _Labels:
    """Names as they are printed."""

    def __init__(self, names: Names, in_list: bool) -> None:
        counts = count_oddities(names, in_list)
        if counts[ESCAPED] or in_list:
            room = np.empty(2 * int(names.lengths().sum()) + SLACK, np.uint8)
            escaped = Names.packed(room, np.zeros(len(names) + 1, np.int64))
            text.escape(names.strings, in_list, escaped.strings)
        else:  # a twin, since the original is a weak key to this
            escaped = Names(*names.strings)
        self.names, self.for_kernels = escaped, text.Labels(escaped.strings, escaped.keys)
        self.has_oddities = bool(+counts)
        self._longest = int(escaped.lengths().max(initial=0))

    def room(self, ids: Array, times: Array | None = None) -> int:
        """Enough bytes for these names, each followed by a separator."""
        count = len(ids) if times is None else int(times.sum())
        if self._longest <= 24:
            return count * (self._longest + 1)
        return count + int((self.names[ids].lengths() * (1 if times is None else times)).sum())


class TextEncoder:
    """Turns results into lines. Many threads may call it at once."""

    def __init__(self, paper_style: bool = False) -> None:
        self._paper_style = paper_style
        self._known: WeakKeyDictionary[Names, dict[bool, _Labels]] = WeakKeyDictionary()
        self._lock, self._thread = threading.Lock(), threading.local()

    def __call__(self, result: Result) -> memoryview:
        return (self._frame(result) if isinstance(result, Frame) else self._pairs(result)).data

    def oddities(self, result: Result) -> Counter[str]:
        """`count_oddities` of the names that a result prints."""
        if isinstance(result, Frame):
            return sum((count_oddities(each) for each in result.columns if isinstance(each, Names)), Counter())
        found: Counter[str] = Counter()
        if self._labels(result.names, in_list=False).has_oddities:
            found += count_oddities(result.names[np.concatenate([result.firsts(), result.partners.columns])])
        if result.mutual is not None and self._labels(result.names, in_list=True).has_oddities:
            found += count_oddities(result.names[result.mutual.columns], in_list=True)
        return found

    def _frame(self, frame: Frame) -> Array:
        columns = [
            self._labels(each, False).names if isinstance(each, Names) else Names.numerals(each)
            for each in frame.columns
        ]
        ends = offsets_of(np.sum([cells.lengths() + 1 for cells in columns], axis=0))
        out, cursors = np.empty(ends[-1], np.uint8), ends[:-1].copy()
        for i, cells in enumerate(columns, 1):
            text.append_cells(cells.strings, text.LF if i == len(columns) else text.TAB, cursors, out)
        return out

    def _pairs(self, pairs: Pairs) -> Array:
        if not hasattr(self._thread, "memo"):
            self._thread.memo = np.zeros((1 << text.MEMO_BITS, 4), np.uint64)
        labels = self._labels(pairs.names, in_list=False)
        room = labels.room(pairs.nodes, pairs.partners.lengths() + 1) + labels.room(pairs.partners.columns)
        room += len(pairs) * (text.MAX_NUMBER + 1) + SLACK
        args = labels.for_kernels, pairs.nodes, pairs.partners, pairs.scores.view(np.uint64), self._thread.memo
        if pairs.mutual is None:
            out = np.empty(room, np.uint8)
            return out[: text.write_pairs(*args, out)]
        listed = self._labels(pairs.names, in_list=True)
        out = np.empty(room + listed.room(pairs.mutual.columns) + len(pairs) * len("() []; "), np.uint8)
        return out[: text.write_recommendations(*args, out, listed.for_kernels, pairs.mutual, self._paper_style)]

    def _labels(self, names: Names, in_list: bool) -> _Labels:
        with self._lock:
            known = self._known.setdefault(names, {})
            if in_list not in known:
                known[in_list] = _Labels(names, in_list)
            return known[in_list]
