"""The conditions of a selection. They are parsed, and nothing in them is ever run."""

import operator
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphsim.algorithms.tables.numbers import numbers_of
from graphsim.algorithms.tables.rows import flags_of, to_flags, values_of
from graphsim.errors import UsageError, warn
from graphsim.kernels.runtime.jit import Array

NOT_NUMBERS = "cells that failed a comparison by being no numbers"
COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "=": operator.eq,
    "!=": operator.ne,
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
}
_TERM = r"""'(?:[^']|'')*'|"(?:[^"]|"")*"|[^\s'"=<>!](?:[^=<>!]|!(?!=))*?"""
_CONDITION = re.compile(rf"\s*({_TERM})\s*({'|'.join(COMPARISONS)})\s*({_TERM})\s*")
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?")


@dataclass(frozen=True)
class Condition:
    column: str
    comparison: str
    value: str
    is_number: bool
    is_quoted: bool

    @classmethod
    def parse(cls, text: str) -> "Condition":
        """
        >>> Condition.parse("film id != '007'")
        Condition(column='film id', comparison='!=', value='007', is_number=False, is_quoted=True)
        """
        parts = _CONDITION.fullmatch(text)
        # Unquoted, `4 and liked` or `4 + 1` would pass for a text, and select the wrong rows in silence.
        if not parts or re.match(r"""(?i)(?!['"])(.*\s(and|or)\s|[-+]?[\d.]+[\s,;])""", parts[3]):
            raise UsageError(
                f"--where {text!r} does not parse: expected a column, one of {' '.join(COMPARISONS)}, and a number or "
                "a text. Put a text in quotes, and give each condition a --where of its own"
            )
        column, comparison, value = parts.groups()
        return cls(_unquoted(column), comparison, _unquoted(value), bool(_NUMBER.fullmatch(value)), value[0] in "'\"")

    def passes(self, column: pa.Array, counts: Counter[str]) -> Array:
        """An empty cell passes only `= ''`."""
        valid = flags_of(column.is_valid())
        if self.is_number:
            return self._by_value(column, counts) & valid
        if (self.comparison, self.value) == ("=", ""):
            return ~valid
        texts, value = column.cast("string"), pa.scalar(self.value)
        signs = flags_of(pc.greater(texts, value)).astype(np.int8) - flags_of(pc.less(texts, value))
        return COMPARISONS[self.comparison](signs, 0) & valid

    def _by_value(self, column: pa.Array, counts: Counter[str]) -> Array:
        compare, numbers = COMPARISONS[self.comparison], numbers_of(column)
        if self.comparison not in ("=", "!="):
            counts[NOT_NUMBERS] += int(numbers.is_text.sum())
        passes = compare(numbers.values, float(self.value))
        tied = numbers.values == float(self.value)  # as floats, so their digits decide
        spellings = column.filter(to_flags(tied)).cast("string").dictionary_encode()
        exactly = [compare(Decimal(text), Decimal(self.value)) for text in spellings.dictionary.to_pylist()]
        passes[tied] = np.array(exactly, bool)[values_of(spellings.indices, np.int32)]
        return passes


def _unquoted(term: str) -> str:
    return term[1:-1].replace(2 * term[0], term[0]) if term[0] in "'\"" else term


def warn_about_text(counts: Counter[str]) -> None:
    if counts[NOT_NUMBERS]:
        warn(f"{NOT_NUMBERS}: {counts[NOT_NUMBERS]:,}")
