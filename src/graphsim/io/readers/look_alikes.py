"""Names that differ as text, though they were probably meant to be one: `7` and `7.0`, or two forms of `é`."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np

from graphsim.core.names import Names
from graphsim.errors import warn
from graphsim.kernels import strings

_SPACES = "\xa0\u1680\u2000-\u200a\u202f\u205f\u3000"
_UNSEEN = "\u200b\u2060\ufeff"
_ODD = rf"^-?[0-9]+\.0+$|[{_SPACES}{_UNSEEN}]|^ | $|  |^\\N$"
HIVE_NULL = "\\N"


def usual_form(name: str) -> str:
    r"""
    >>> [usual_form(name) for name in ("7.00", "1.05", "Jose\u0301\xa0M ")]
    ['7', '1.05', 'José M']
    """
    name = re.sub(f"[ {_SPACES}]+", " ", re.sub(f"[{_UNSEEN}]", "", unicodedata.normalize("NFC", name))).strip(" ")
    return re.sub(r"^(-?[0-9]+)\.0+$", r"\1", name)


def may_hold_unusual(text: bytes) -> bool:
    """A quick look at lines that are yet to be parsed."""
    # One byte is found many times faster than two, so each sign's rarer byte is looked for first.
    signs = (b".", b".0"), (b'"', b' "'), (b'"', b'" '), (b"\\", b"\\N"), (b" ", b"  ")
    return not text.isascii() or any(byte in text and sign in text for byte, sign in signs)


def unusual(names: Names) -> Names:
    """Those that may not be in their usual form."""
    is_ascii = names.data.max() < 128
    if is_ascii and ord(" ") not in names.data and ord("\\") not in names.data:  # only 7.0 is left to look for
        names = names[(names.data[names.ends - 1] == ord("0")) & (names.data[names.starts] <= ord("9"))]
    names = names[names.values == strings.TEXT]
    if not len(names):
        return names
    import pyarrow.compute as pc

    odd = pc.match_substring_regex(names.arrow, _ODD)
    if not is_ascii:  # marks, and the letters that NFC replaces
        odd = pc.or_(
            odd, pc.match_substring_regex(names.arrow, r"[\pM\x{1100}-\x{11ff}\x{2126}-\x{212b}\x{f900}-\x{faff}]")
        )
    return names[np.frombuffer(odd.cast("uint8").buffers()[1], bool, len(names))]


def warn_of_look_alikes(suspects: Names, everything: Iterable[Names]) -> None:
    """`suspects` are distinct and `unusual`. `everything` is gone through only if there are any."""
    forms: dict[str, list[str]] = {}
    for name in suspects.tolist():
        if name == HIVE_NULL:
            warn(f"{HIVE_NULL} was taken for a name, though Hive and MySQL write it for a missing value")
        elif (usual := usual_form(name)) != name:
            forms.setdefault(usual, []).append(name)
    if not forms:
        return
    wanted, seen = Names.of(forms), np.zeros(len(forms), bool)
    for names in everything:
        seen |= wanted.isin(names)
    groups = [[usual] * int(found) + others for (usual, others), found in zip(forms.items(), seen, strict=True)]
    if groups := sorted(sorted(group) for group in groups if len(group) > 1):
        one, other = map(ascii, groups[0][:2])
        more = f" (and {len(groups) - 1:,} more such)" * (len(groups) > 1)
        warn(
            f"the names {one} and {other} look alike{more}, but are different nodes; if they are one, spell them alike"
        )
