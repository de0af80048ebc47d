"""Which processors machine code is made for."""

import os
import sys
from functools import cache
from typing import Any, NamedTuple

import numpy as np

# What x86-64-v3 adds to x86-64, in LLVM's words. Most such processors since 2015 have it.
V3 = {"avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave"}
V3 |= {"cx16", "popcnt", "sahf", "sse3", "sse4.1", "sse4.2", "ssse3"}


class Target(NamedTuple):
    system: str
    architecture: str
    name: str
    features: str


@cache  # a virtual machine is slow to answer
def target() -> Target:
    """The level that this processor shares with most others, or else exactly this processor."""
    system = sys.platform, os.uname().machine
    # numpy 2.4 and later has asked already, which spares us importing LLVM.
    if "X86_V3" not in np.show_config(mode="dicts").get("SIMD Extensions", {}).get("found", ()):
        from llvmlite import binding as llvm

        features = llvm.get_host_cpu_features()
        if not all(map(features.get, V3)):
            return Target(*system, llvm.get_host_cpu_name(), features.flatten())
    return Target(*system, "x86-64-v3", "")


def target_machine() -> Any:
    from llvmlite import binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    native = llvm.Target.from_default_triple()
    reloc = "static" if native.name.startswith("x86") else "default"
    return native.create_target_machine(cpu=target().name, features=target().features, opt=3, reloc=reloc, jit=True)
