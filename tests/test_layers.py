"""Imports point one way."""

import ast
import subprocess
import sys

from support import ROOT

PACKAGE = ROOT / "src" / "graphsim"
# From the top down. A module may import from its own entry, or from any lower row.
LAYERS = [
    ["__main__"],
    ["cli"],
    ["tools"],
    ["jobs"],
    ["mapreduce", "documents"],
    ["console", "algorithms", "formats"],
    ["results", "graph"],
    ["cleaning", "interop"],
    ["edges"],
    ["names", "parallel"],
    ["kernels"],
    ["errors", "__version__"],
]
DEPTH = {part: depth for depth, parts in enumerate(LAYERS) for part in parts}


def imported_parts(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            names = [(prefix + alias.name).split(".") for alias in node.names]
            yield from (name[1] for name in names if name[0] == "graphsim" and len(name) > 1)


def test_imports_point_down():
    upward = []
    for path in sorted(set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}):
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        upward += [
            f"{path.name} imports {part}" for part in imported_parts(path) if part != own and DEPTH[part] <= DEPTH[own]
        ]
    assert upward == []


def test_importing_graphsim_loads_nothing_heavy():
    check = "import graphsim.cli, sys; print(*{'numpy', 'numba', 'pyarrow', 'mrjob'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", check], text=True).strip() == ""
