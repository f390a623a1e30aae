"""Run the notebooks and build the book into `_build/html`, with warnings as errors.

The title and the order of the chapters come from `_quarto.yml`. With --changed, pages
whose source is the same as in the last build are not run again. With --run-only, the
notebooks are run, and the site is left for a later build with --changed.
"""

import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import yaml

from tools.chapters import run_all

ROOT = Path(__file__).resolve().parent.parent
NBS, SOURCE = ROOT / "nbs", ROOT / "_build" / "source"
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
    targets = {p: SOURCE / p.relative_to(NBS) for p in listed if p.suffix == ".ipynb"}
    seconds = run_all(
        {
            page: target
            for page, target in sorted(targets.items())
            if not target.exists() or target.stat().st_mtime < page.stat().st_mtime
        }
    )
    slowest = sorted(seconds, key=seconds.__getitem__, reverse=True)[:10]
    print(f"{len(seconds)} notebooks ran. The slowest:", flush=True)
    print(*(f"{p.stem} {seconds[p]:.0f} s" for p in slowest), sep=", ", flush=True)
    (SOURCE / "_toc.yml").write_text(yaml.safe_dump(table_of_contents(contents)))
    (SOURCE / "_config.yml").write_text(
        yaml.safe_dump({"title": site["title"]} | CONFIG)
    )
    if "--run-only" in sys.argv:
        return
    command = ["jupyter-book", "build", "--all", "-q", "-W", "--keep-going"]
    sys.exit(subprocess.call([*command, "--path-output", str(ROOT), str(SOURCE)]))


if __name__ == "__main__":
    main()
