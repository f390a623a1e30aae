"""Run the notebooks and build the book into `_build/html`, with warnings as errors.

The title and the order of the chapters come from `_quarto.yml`. With --changed, pages
whose source is the same as in the last build are not run again.
"""

import re
import shutil
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import nbformat
import yaml
from nbclient import NotebookClient

ROOT = Path(__file__).resolve().parent.parent
NBS, SOURCE = ROOT / "nbs", ROOT / "_build" / "source"
TAGS = {"export": "exported", "echo": "hide-input", "default_exp": "remove-cell"}
CONFIG = {
    "author": "the msnmix developers",
    "copyright": "2026, MIT licence",
    "only_build_toc_files": True,
    "execute": {"execute_notebooks": "off"},
    "parse": {"myst_enable_extensions": ["dollarmath", "deflist"]},
    "sphinx": {
        "extra_extensions": [
            "sphinx.ext.autodoc",
            "sphinx.ext.napoleon",
            "sphinx-mathjax-offline",
        ],
        "config": {
            "autodoc_typehints": "none",
            "autodoc_member_order": "bysource",
            "myst_heading_anchors": 2,
            "napoleon_use_ivar": True,
            "html_theme_options": {"use_download_button": False},
        },
    },
}


def table_of_contents(contents: list[Any]) -> dict[str, Any]:
    def page(path: str) -> str:
        return Path(path).relative_to("nbs").with_suffix("").as_posix()

    root, *sections = contents
    parts = [
        {
            "caption": s["section"],
            "chapters": [{"file": page(p)} for p in s["contents"]],
        }
        for s in sections
    ]
    return {"format": "jb-book", "root": page(root), "parts": parts}


def prepare(path: Path) -> None:
    """Turn a notebook's directives into tags, run it, and save it for Sphinx."""
    target = SOURCE / path.relative_to(NBS)
    if target.exists() and target.stat().st_mtime > path.stat().st_mtime:
        return
    notebook = nbformat.read(path, as_version=4)
    prose = "".join(c.source for c in notebook.cells if c.cell_type == "markdown")
    for formula in re.findall(r"\$\$(.*?)\$\$", prose, re.S):
        # MathJax refuses this, but only once the page is in a browser.
        if "\\tag" in formula and "\\\\" in formula:
            raise ValueError(f"{path}: a formula with a line break cannot have a \\tag")
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        lines = cell.source.splitlines()
        names = [line[2:].split()[0].rstrip(":") for line in lines if line[:2] == "#|"]
        code = [line for line in lines if line[:2] != "#|"]
        cell.source = "\n".join(code)
        cell.metadata.tags = [TAGS[name] for name in names if name in TAGS]
        if (
            code
            and code[0].startswith(("import ", "from "))
            and "guide" not in path.parts
        ):
            cell.metadata.tags.append("hide-input")
            label = "Imports" if "export" in names else "Imports for the checks"
            cell.metadata.mystnb = {"code_prompt_show": label}
    NotebookClient(notebook, resources={"metadata": {"path": path.parent}}).execute()
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        # Progress bars go to standard error. A printed fit repeats its warnings.
        cell.outputs = [o for o in cell.outputs if o.get("name") != "stderr"]
    nbformat.write(notebook, target)


def main() -> None:
    site = yaml.safe_load((ROOT / "_quarto.yml").read_text("utf-8"))["website"]
    root, *sections = contents = site["sidebar"]["contents"]
    listed = {ROOT / p for p in [root, *(p for s in sections for p in s["contents"])]}
    pages = {p for p in NBS.rglob("[!.]*") if p.suffix in (".ipynb", ".md")}
    if odd := listed ^ {p for p in pages if ".ipynb_checkpoints" not in p.parts}:
        sys.exit(f"_quarto.yml and nbs/ disagree about {sorted(map(str, odd))}")
    if "--changed" not in sys.argv:
        shutil.rmtree(ROOT / "_build", ignore_errors=True)
    ignore = shutil.ignore_patterns("*.ipynb", ".*")
    shutil.copytree(NBS, SOURCE, ignore=ignore, dirs_exist_ok=True)
    with ProcessPoolExecutor(2) as pool:
        list(pool.map(prepare, sorted(p for p in listed if p.suffix == ".ipynb")))
    (SOURCE / "_toc.yml").write_text(yaml.safe_dump(table_of_contents(contents)))
    (SOURCE / "_config.yml").write_text(
        yaml.safe_dump({"title": site["title"]} | CONFIG)
    )
    command = ["jupyter-book", "build", "--all", "-q", "-W", "--keep-going"]
    sys.exit(subprocess.call([*command, "--path-output", str(ROOT), str(SOURCE)]))


if __name__ == "__main__":
    main()
