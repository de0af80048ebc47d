"""JSON Lines: one object a line."""

import codecs
import io
import json
from collections.abc import Iterable, Iterator
from typing import Any

from graphsim.errors import InputError
from graphsim.io.readers.lines import count_lines, whole_lines

_decode = json.JSONDecoder(strict=False).decode  # a bare tab in a string can mean only one thing


def numbered(path: str, blocks: Iterable[bytes], first: int = 1) -> Iterator[list[tuple[int, bytes]]]:
    """For each block, its lines that are not blank, with their numbers."""
    for text in whole_lines(path, blocks):
        if not text.isspace():
            split = text.splitlines(keepends=True) if b"\r" in text else io.BytesIO(text)  # the second is faster
            # Files that were joined have a byte-order mark in the middle.
            lines = (line.removeprefix(codecs.BOM_UTF8) for line in split)
            yield [(number, line) for number, line in enumerate(lines, first) if line and not line.isspace()]
        first += count_lines(text)


def batches(path: str, blocks: Iterable[bytes]) -> Iterator[list[dict[str, Any]]]:
    r"""
    >>> list(batches("edges.jsonl", [b'\n{"from": 7, "to": "x"}']))
    [[{'from': 7, 'to': 'x'}]]
    """
    return ([parse(path, number, line) for number, line in lines] for lines in numbered(path, blocks))


def is_object(line: str) -> bool:
    try:
        return isinstance(_decode(line), dict)
    except (ValueError, RecursionError):
        return False


def parse(path: str, number: int, line: bytes, remedy: str = "write one object a line") -> dict[str, Any]:
    try:
        record, problem = _decode(line.decode()), ""
    except UnicodeDecodeError:
        raise InputError(
            f"{path}, line {number} is not valid UTF-8; name its encoding, as in --encoding cp1252"
        ) from None
    except json.JSONDecodeError as error:
        record, problem = None, f" ({error.msg.removesuffix(' at')} at column {error.colno})"
    except ValueError:
        raise InputError(f"{path}, line {number} has a number with too many digits; put it in quotes") from None
    except RecursionError:
        raise InputError(f"{path}, line {number} is nested too deeply") from None
    if isinstance(record, dict):
        return record
    if line.lstrip().startswith(b"["):
        remedy = "jq -c '.[]' turns an array into JSON Lines"
    shown = line[:40].rstrip().decode(errors="ignore")
    raise InputError(f"{path}, line {number} is not a JSON object{problem}: {shown!r}; {remedy}")
