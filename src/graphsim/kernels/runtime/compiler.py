"""Turn a kernel into an object file that needs nothing of numba to run. Only compiling imports this."""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import binding as llvm
from llvmlite import ir
from numba import types
from numba.core import codegen, compiler_lock, errors, registry
from numba.extending import intrinsic, overload, register_jitable

from graphsim.errors import GraphsimError
from graphsim.kernels.runtime import convention, machine, processor, signatures
from graphsim.kernels.runtime.helpers import HELPERS, KERNELS, Array
from graphsim.kernels.runtime.loader import Code, load

# No allocator, no reference counts and no Python wrappers: all of them would call back into numba.
OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
TESTED_NUMBA = "0.68"
RETURN_TYPES = {None: types.none, int: types.int64, float: types.float64}
BYTE, INT, WORD = ir.IntType(8), ir.IntType(32), ir.IntType(64)


def compile_kernel(kernel: str, signature: str) -> Code:
    """A TypeError says that the kernel cannot take such arguments."""
    _check_convention()
    for helper in HELPERS:
        _register(helper)
    try:
        return _compile(KERNELS[kernel], signatures.example(KERNELS[kernel], signature))
    except errors.TypingError as error:
        raise TypeError(f"kernel {kernel} does not compile for {signature}: {error}") from None


def _compile(function: Callable[..., Any], args: tuple[Any, ...]) -> Code:
    signature = RETURN_TYPES[function.__annotations__["return"]](*map(_numba_type, args))
    with _our_settings():
        compiled = numba.njit(signature, **OPTIONS)(function).overloads[signature.args]
    module = llvm.parse_assembly(compiled.library.get_llvm_str())
    symbol = compiled.fndesc.mangled_name
    _check_parameters(module.get_function(symbol), args)
    _check_self_contained(function.__name__, module)
    return Code(symbol, processor.target_machine().emit_object(module))


@contextmanager
def _our_settings() -> Iterator[None]:
    """Optimize for our target, and ignore NUMBA_DISABLE_JIT, but leave the user's own functions as they were."""
    context = registry.cpu_target.target_context
    with compiler_lock.global_compiler_lock:
        theirs = context._internal_codegen, numba.config.DISABLE_JIT
        context._internal_codegen, numba.config.DISABLE_JIT = _Codegen.shared(), 0
        try:
            yield
        finally:
            context._internal_codegen, numba.config.DISABLE_JIT = theirs


class _Codegen(codegen.JITCPUCodegen):
    @classmethod
    @cache
    def shared(cls) -> "_Codegen":
        return cls("graphsim")

    def _get_host_cpu_name(self) -> str:
        return processor.target().name

    def _get_host_cpu_features(self) -> str:
        return processor.target().features


class _Sample(NamedTuple):
    table: Array
    number: int


def _probe(scale: float, sample: _Sample, row: Array) -> float:
    """Depends on every word of its arguments, and on its place. It follows no pointer, so it cannot crash."""
    table, total = sample.table, 0
    if scale < 0:
        raise ValueError
    for word in (table.size, table.itemsize, *table.shape, *table.strides, sample.number, len(row), row.strides[0]):
        total = 7 * total + word
    return scale * total + np.int64(table.ctypes.data) - 2 * np.int64(row.ctypes.data)


@cache
def _check_convention() -> None:
    """Call a compiled function as kernels are called, and compare its answer with Python's."""
    args = 0.25, _Sample(np.empty((3, 5), np.uint16), -11), np.empty(13)
    words: convention.Words = []
    convention.flatten(args, words)
    try:
        entry = convention.entry_point(load(_compile(_probe, args)), words)
    except (AttributeError, TypeError, errors.NumbaError) as error:
        raise _unfit(f"a test function does not compile ({error})") from error
    if convention.call(entry, words, float) != (False, _probe(*args)):
        raise _unfit("a test function gave a wrong answer")
    if not convention.call(entry, [-1.0, *words[1:]], float)[0]:
        raise _unfit("a test function's exception was lost")


def _check_parameters(function: Any, args: tuple[Any, ...]) -> None:
    """A call with other words than the code expects could crash, and so could the test of a known answer."""
    words: convention.Words = [0, 0]
    convention.flatten(args, words)
    if [str(each.type) == "double" for each in function.arguments] != [isinstance(word, float) for word in words]:
        raise _unfit("its functions take other parameters")


def _unfit(finding: str) -> GraphsimError:
    return GraphsimError(
        f"graphsim cannot call what numba {numba.__version__} compiles: {finding}; "
        f"install numba {TESTED_NUMBA}, or a newer graphsim"
    )


@cache
def _register(helper: Callable[..., Any]) -> None:
    if helper.__annotations__["return"] is Array:
        # Without reference counts a function cannot return a slice, so numba pastes it into its callers.
        register_jitable(inline="always", _nrt=True)(helper)
    else:
        register_jitable(forceinline=True, **OPTIONS)(helper)


def _numba_type(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return types.Array(numba.from_dtype(value.dtype), value.ndim, "C")
    if isinstance(value, tuple):
        return types.BaseTuple.from_types([_numba_type(item) for item in value], type(value))
    return types.float64 if isinstance(value, float) else types.int64


def _check_self_contained(name: str, module: Any) -> None:
    """Fail here, with a message, if the code would crash a process that has not imported numba."""
    process = ctypes.CDLL(None)
    for symbol in (*module.functions, *module.global_variables):
        if symbol.is_declaration and not symbol.name.startswith("llvm.") and not hasattr(process, symbol.name):
            raise GraphsimError(f"with numba {numba.__version__}, kernel {name} needs {symbol.name} at run time")


def _instruction(stub: Callable[..., Any], signature_for: Callable[..., Any]) -> Callable[..., None]:
    """Implement a three-argument function of `machine` by the decorated LLVM generator."""

    def register(generate: Callable[..., Any]) -> None:
        native = intrinsic(lambda typer, a, b, c: (signature_for(a, b, c), generate))
        overload(stub, jit_options={"forceinline": True, **OPTIONS}, strict=False)(
            lambda a, b, c=0: lambda a, b, c=0: native(a, b, c)
        )

    return register


def _pointer(context: Any, builder: Any, signature: Any, args: Any, to: Any) -> Any:
    """The address of args[0][args[1]], as a pointer to the type `to`."""
    array = context.make_array(signature.args[0])(context, builder, args[0])
    return builder.bitcast(builder.gep(array.data, [args[1]]), to.as_pointer())


@_instruction(machine.load_word, lambda array, *_: types.uint64(array, types.int64, types.int64))
def _load_word(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.load(_pointer(context, builder, signature, args, WORD), align=1)


@_instruction(machine.store_word, lambda array, *_: types.none(array, types.int64, types.uint64))
def _store_word(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    builder.store(args[2], _pointer(context, builder, signature, args, WORD), align=1)
    return context.get_dummy_value()


@_instruction(machine.prefetch, lambda array, *_: types.none(array, types.int64, types.int64))
def _prefetch(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    pointer = _pointer(context, builder, signature, args, BYTE)
    declared = ir.FunctionType(ir.VoidType(), [pointer.type, INT, INT, INT])
    call = builder.module.declare_intrinsic("llvm.prefetch", [pointer.type], declared)
    builder.call(call, [pointer, INT(0), INT(3), INT(1)])  # to read, into every cache level, as data
    return context.get_dummy_value()


@_instruction(machine.multiply_add, lambda *_: types.float64(types.float64, types.float64, types.float64))
def _multiply_add(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.fma(*args)
