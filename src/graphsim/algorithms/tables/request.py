"""What the user asks of some tables, and the operation that it comes to once their columns are known."""

import csv
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from graphsim.algorithms.tables.aggregates import Aggregate, parse_aggregates
from graphsim.algorithms.tables.conditions import Condition
from graphsim.algorithms.tables.operations import Comparison, Grouping, Join, Operation, Union
from graphsim.errors import InputError, UsageError, check_choice, warn

OPERATIONS = ("select", "project", "union", "intersect", "difference", "join", "group")
OPTIONS = {"where": "select", "columns": "project", "by": "group", "aggregate": "group"}
ROW_NUMBERS = "Unnamed: 0"  # the index that pandas writes by default


class Heading(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def columns(self) -> tuple[str, ...]: ...

    def find(self, wanted: str, option: str) -> str: ...


@dataclass(frozen=True)
class Request:
    """Its fields are spelled as the options are."""

    operation: str
    where: Sequence[str] = ()
    columns: Sequence[str] = ()
    by: Sequence[str] = ()
    aggregate: Sequence[str] = ()

    def check(self, tables: int, schemas: int) -> None:
        """All that can be checked before a table is opened."""
        check_choice("the operation", self.operation, OPERATIONS)
        for option, owner in OPTIONS.items():
            if getattr(self, option) and owner != self.operation:
                raise UsageError(f"--{option} is for table {owner}, not for table {self.operation}")
            if not getattr(self, option) and owner == self.operation != "group":
                raise UsageError(f"table {owner} needs --{option}")
        takes_one = self.operation in OPTIONS.values()
        if tables != 1 if takes_one else tables < 2:
            wanted = "one table, which may be a folder or a quoted pattern," if takes_one else "two tables or more,"
            raise UsageError(f"table {self.operation} takes {wanted} not {tables}")
        if schemas not in (0, tables):
            raise UsageError(f"give --schema once for each of the {tables} tables; an empty one keeps a table's header")
        self._conditions(), self._aggregates()

    def on(self, tables: Sequence[Heading]) -> Operation:
        for table in tables:
            if not table.columns:
                raise InputError(f"{table.name} is empty, without even a header; name its columns with --schema")
        first, names = tables[0], list(tables[0].columns)
        if self.operation == "select":
            return Union([names], [_bound(condition, first) for condition in self._conditions()])
        if self.operation == "project":
            return Union([_once([first.find(name, "--columns") for name in self.columns])])
        if self.operation == "group":
            return self._grouping(first)
        if self.operation == "join":
            _check_connected(tables)
            if sum(ROW_NUMBERS in table.columns for table in tables) > 1:
                warn("the tables are also joined on their unnamed first columns; if those number the rows, drop them")
            return Join([list(table.columns) for table in tables])
        for other in tables:
            if set(other.columns) != set(names):
                raise InputError(f"table {self.operation} needs the same columns, but {_unlike(first, other)}")
        reads = [names] * len(tables)
        return Union(reads) if self.operation == "union" else Comparison(reads, self.operation == "intersect")

    def _conditions(self) -> list[Condition]:
        return [Condition.parse(text) for text in self.where]

    def _aggregates(self) -> list[Aggregate]:
        return [each for text in self.aggregate or ["count(*)"] for each in parse_aggregates(text)]

    def _grouping(self, table: Heading) -> Grouping:
        by = [table.find(name, "--by") for name in self.by]
        aggregates = [replace(a, column=a.column and table.find(a.column, "--aggregate")) for a in self._aggregates()]
        _once([*by, *(each.name for each in aggregates)])
        reads = dict.fromkeys([*by, *(each.column for each in aggregates if each.column)])
        return Grouping([list(reads or table.columns[:1])], by, aggregates)


def names_in(given: str | Sequence[str] | None) -> tuple[str, ...]:
    """
    >>> names_in('id, "last, first"')
    ('id', 'last, first')
    """
    if isinstance(given, str):
        given = [name.strip() for row in csv.reader([given], skipinitialspace=True) for name in row]
    return tuple(map(str, given or ()))


def _bound(condition: Condition, table: Heading) -> Condition:
    is_word = not (condition.is_quoted or condition.is_number)
    if is_word and condition.value.casefold() in map(str.casefold, table.columns):
        raise UsageError(f"--where cannot compare two columns; if {condition.value} is a text, put it in quotes")
    return replace(condition, column=table.find(condition.column, "--where"))


def _once(names: list[str]) -> list[str]:
    for name, times in Counter(names).items():
        if times > 1:
            raise UsageError(f"the result would have {times} columns called {name!r}")
    return names


def _check_connected(tables: Sequence[Heading]) -> None:
    reached = set(tables[0].columns)
    for _ in tables:
        reached.update(*(table.columns for table in tables if not reached.isdisjoint(table.columns)))
    for table in tables:
        if reached.isdisjoint(table.columns):
            raise InputError(f"the tables share no column to join on: {_unlike(tables[0], table)}")


def _unlike(first: Heading, other: Heading) -> str:
    has = [f"{table.name} has {', '.join(table.columns)}" for table in (first, other)]
    return f"{' and '.join(has)}; --schema renames columns"
