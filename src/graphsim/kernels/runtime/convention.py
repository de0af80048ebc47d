"""How numba's machine code takes its arguments. The convention is private, so `compiler` checks it before use."""

import ctypes
from typing import Any

import numpy as np

Words = list[int | float]


def flatten(value: Any, words: Words) -> str:
    """Append `value` to `words` as numba lays it out, and give its signature.

    >>> flatten((np.zeros((2, 2), np.uint32), (1, 0.5)), [])
    '(u4[][],(int,float))'
    """
    if isinstance(value, np.ndarray):
        if not value.flags.c_contiguous:
            raise TypeError("kernels take contiguous arrays only")
        words += (0, 0, value.size, value.itemsize, value.ctypes.data, *value.shape, *value.strides)
        return value.dtype.str.lstrip("<|") + "[]" * value.ndim
    if isinstance(value, tuple):
        return f"({','.join([flatten(item, words) for item in value])})"
    if isinstance(value, float):
        words.append(value)
        return "float"
    words.append(int(value))
    return "int"


def entry_point(address: int, words: Words) -> Any:
    """The code at `address` as a function of such words, after pointers to its result and to its exception."""
    parameters = [ctypes.c_double if isinstance(word, float) else ctypes.c_int64 for word in words]
    return ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, *parameters)(address)


def call(entry: Any, words: Words, returns: type | None) -> tuple[bool, Any]:
    """Whether the code raised an exception, and otherwise its result."""
    result: Any = ctypes.c_double() if returns is float else ctypes.c_int64()
    status = entry(ctypes.byref(result), ctypes.byref(ctypes.c_void_p()), *words)
    return status > 0, result.value if returns else None
