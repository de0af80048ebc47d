"""The docs' commands run and print what the docs say, and their links lead somewhere.

A page's `sh` and `python` blocks run in order, in a scratch folder. A `text` block right below one is all that it
prints, unless a line `...` marks a cut, and may add lines of the summary. `console` blocks need a cluster, the network
or many minutes, and are not run. A block with a file's name is saved under it.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT, data

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *ROOT.glob("*/README.md")]
PAGES = [page for page in PAGES if not page.parent.name.startswith(".")]
BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```\n(?:\n?```text\n(.*?)^```\n)?", re.MULTILINE | re.DOTALL)
SCRIPT = re.compile(r"^```python (\S+)\n(.*?)^```\n", re.MULTILINE | re.DOTALL)


def name_of(page):
    return str(page.relative_to(ROOT))


def lines_of(text):
    return [" ".join(line.split()) for line in text.splitlines()]


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=name_of)
def test_commands(tmp_path, page):
    blocks = BLOCK.findall(page.read_text())
    for name in re.findall(r"\$GRAPHSIM_DATA/([\w./-]+)", "".join(code for _, code, _ in blocks)):
        data(name)
    for folder in "datasets", "jobs":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for name, code in SCRIPT.findall(page.read_text()):
        (tmp_path / name).write_text(code)
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for language, code, shown in blocks:
        command = ["bash", "-euo", "pipefail", "-c", code] if language == "sh" else [sys.executable, "-c", code]
        done = subprocess.run(command, cwd=tmp_path, env=env, input="", capture_output=True, text=True)
        assert done.returncode == 0, code + done.stderr
        assert [line for line in lines_of(shown) if line not in ["...", *lines_of(done.stdout + done.stderr)]] == []
        if shown and "..." not in lines_of(shown):
            assert [line for line in lines_of(done.stdout) if line not in lines_of(shown)] == [], "mark the cut"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        assert not anchor or anchor in anchors(path), anchor
