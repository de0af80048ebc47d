"""Bring an object file into this process.

LLVM can load any, but importing it takes a tenth of a short run, and 50 MB. What it emits for x86-64 Linux needs
only some addresses filled in, so we do that ourselves.
"""

import ctypes
import mmap
import struct
from typing import Any, NamedTuple

from graphsim.kernels.runtime.processor import target_machine

ELF64, X86_64 = b"\x7fELF\2\1", b"\x3e\0"
SYMBOLS, RELOCATIONS, ZEROS = 2, 4, 8  # kinds of section
WRITABLE = 1  # a section's flag
ABSOLUTE = 1  # the kind of relocation that is a whole address

_process = ctypes.CDLL(None)
_loaded: list[Any] = []  # a mapping or an engine frees its code when collected


class Code(NamedTuple):
    symbol: str  # of the entry point
    object_file: bytes


class _Section(NamedTuple):
    kind: int
    flags: int
    offset: int
    size: int
    link: int  # for symbols, the section of their names
    subject: int  # for relocations, the section that they patch
    alignment: int


def load(code: Code) -> int:
    """The address of the entry point."""
    return load_directly(code) or load_with_llvm(code)


def load_with_llvm(code: Code) -> int:
    """Each object gets its own engine, since their private symbols may clash."""
    from llvmlite import binding as llvm

    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code.object_file))
    engine.finalize_object()
    _loaded.append(engine)
    return engine.get_function_address(code.symbol)


def load_directly(code: Code) -> int | None:
    """Run the code where it lies in a copy of the file. None if the file asks for anything more."""
    elf = code.object_file
    if (elf[:6], elf[18:20]) != (ELF64, X86_64):
        return None
    start, count = struct.unpack_from("<40xQ12xH", elf)
    sections = [_Section(*each) for each in struct.iter_unpack("<4xIQ8xQQIIQ8x", elf[start : start + 64 * count])]
    if any(each.kind == ZEROS or each.flags & WRITABLE or each.offset % (each.alignment or 1) for each in sections):
        return None

    def rows(section: _Section, layout: str) -> Any:
        return struct.iter_unpack(layout, elf[section.offset : section.offset + section.size])

    image = mmap.mmap(-1, len(elf), flags=mmap.MAP_PRIVATE)
    image[:] = elf
    base = ctypes.addressof(ctypes.c_char.from_buffer(image))
    (table,) = (each for each in sections if each.kind == SYMBOLS)
    names, symbols, addresses = elf[sections[table.link].offset :], [], []
    for at, home, value in rows(table, "<I2xHQ8x"):
        symbols.append(name := names[at : names.index(0, at)].decode())
        if home:
            addresses.append(base + sections[home].offset + value if home < count else None)
        else:  # from the C library
            addresses.append(ctypes.cast(getattr(_process, name, 0), ctypes.c_void_p).value)
    for section in sections:
        for at, kind, symbol, addend in rows(section, "<QIIq") if section.kind == RELOCATIONS else ():
            if kind != ABSOLUTE or addresses[symbol] is None:
                return None
            struct.pack_into("<Q", image, sections[section.subject].offset + at, addresses[symbol] + addend)
    if _process.mprotect(ctypes.c_void_p(base), ctypes.c_size_t(len(elf)), mmap.PROT_READ | mmap.PROT_EXEC):
        return None
    _loaded.append(image)
    return addresses[symbols.index(code.symbol)]
