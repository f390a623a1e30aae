"""Run the notebooks, and so their checks, and keep what they show for the book.

Two things make this quick. Each notebook runs in a fork of one process that has imported
the libraries. And after an exported cell has run, its names are pointed at their twins in
the package, whose kernels are on disk: so the checks test the very code that is shipped,
without compiling it again. `make notebooks` runs the chapters as a reader would.
"""

import importlib
import multiprocessing
import os
import re
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import nbformat
from execnb.shell import CaptureShell

TAGS = {"export": "exported", "echo": "hide-input", "default_exp": "remove-cell"}


def tag(cell: Any, guide: bool) -> dict[str, str]:
    """Turn a code cell's directives into tags, and return them."""
    lines = cell.source.splitlines()
    directives = dict(re.findall(r"^#\| *(\w+):? *(.*)", cell.source, re.M))
    code = [line for line in lines if line[:2] != "#|"]
    cell.source = "\n".join(code)
    cell.metadata.tags = [TAGS[name] for name in directives if name in TAGS]
    imports = code and code[0].startswith(("import ", "from "))
    if imports and not guide and "echo" not in directives:
        cell.metadata.tags.append("hide-input")
        label = "Imports" if "export" in directives else "Imports for the checks"
        cell.metadata.mystnb = {"code_prompt_show": label}
    return directives


def outputs_of(shell: CaptureShell, code: str, path: Path) -> list[Any]:
    """Run a cell. Standard error is left out: it has progress bars and repeated warnings."""
    outputs = shell.run(code)
    if shell.exc:
        raise RuntimeError(f"{path} fails in this cell:\n{code}") from shell.exc
    for output in outputs:  # the shell gives text as lists of lines
        for holder in (output, output.get("data", {})):
            for key in [k for k in holder if k.startswith("text")]:
                holder[key] = "".join(holder[key])
    return [nbformat.from_dict(o) for o in outputs if o.get("name") != "stderr"]


def run(path: Path, target: Path) -> float:
    """Run a notebook, save it with its outputs, and return the seconds that it took."""
    start, notebook = time.monotonic(), nbformat.read(path, as_version=4)
    prose = "".join(c.source for c in notebook.cells if c.cell_type == "markdown")
    for formula in re.findall(r"\$\$(.*?)\$\$", prose, re.S):
        # MathJax refuses this, but only once the page is in a browser.
        if "\\tag" in formula and "\\\\" in formula:
            raise ValueError(f"{path}: a formula with a line break cannot have a \\tag")
    os.chdir(path.parent)
    shell, shipped = CaptureShell(mpl_format="png"), {}
    names = shell.user_ns
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        directives, before = tag(cell, "guide" in path.parts), dict(names)
        if module := directives.get("default_exp"):
            shipped = vars(importlib.import_module(f"msnmix.{module}"))
        cell.outputs = outputs_of(shell, cell.source, path)
        if "export" in directives:
            new = [x for x in names if x not in before or names[x] is not before[x]]
            names |= {x: shipped[x] for x in new if x in shipped}
    notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}
    nbformat.write(notebook, target)
    return time.monotonic() - start


def run_all(targets: dict[Path, Path]) -> dict[Path, float]:
    """Run each notebook into its target, two at a time."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["tools.preloaded"])
    with ProcessPoolExecutor(2, context, max_tasks_per_child=1) as pool:
        return dict(zip(targets, pool.map(run, targets, targets.values()), strict=True))
