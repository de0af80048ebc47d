"""Our own loading of object files agrees with LLVM's, and leaves to LLVM what it does not understand."""

import ctypes
import math
import platform
import sys

import pytest
from llvmlite import binding as llvm

from graphsim.kernels.runtime import cache, loader, processor, signatures

ELF = (sys.platform, platform.machine()) == ("linux", "x86_64")
PROGRAM = """
@table = internal {} [3 x double] [double 1.0, double 2.5, double -4.0]
declare double @log10(double)

define double @answer(i64 %i, double %x) nounwind {{
  %cell = getelementptr [3 x double], [3 x double]* @table, i64 0, i64 %i
  %factor = load volatile double, double* %cell
  %log = call double @log10(double %x)
  %product = fmul double %factor, %log
  %sum = fadd double %product, 0.125
  ret double %sum
}}
"""


@pytest.mark.parametrize("table", ["constant", "global"])
def test_tables_constants_and_the_c_library_are_found(table):
    code = loader.Code("answer", processor.target_machine().emit_object(llvm.parse_assembly(PROGRAM.format(table))))
    assert bool(loader.load_directly(code)) == (ELF and table == "constant")  # a global may be written
    for load in loader.load, loader.load_with_llvm:
        answer = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_int64, ctypes.c_double)(load(code))
        assert [answer(i, 7) for i in range(3)] == [factor * math.log10(7) + 0.125 for factor in (1, 2.5, -4)]


@pytest.mark.skipif(not ELF, reason="LLVM loads all kernels here")
def test_kernels_need_no_llvm():
    call = "csr._tally", "(u4[],i8[])"
    assert signatures.fits(call)
    assert loader.load_directly(cache.fetch(*call))
