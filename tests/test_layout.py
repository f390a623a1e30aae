"""The layout that nbs/guide/layout.ipynb describes."""

import ast
import re
from collections import Counter

import pytest
import yaml
from conftest import ROOT

from tools.conditions import conditions

PACKAGE = ROOT / "msnmix"
ORDER = ["base", "model", "readers", "data", "sampler", "posterior", "trials", "report"]
ORDER += ["runner", "api", "cli", "testing", "book"]
SUBMODELS = [
    "model/membership",
    "model/attendance",
    "model/continuous",
    "model/survival",
]
FOLDERS = [*ORDER, *SUBMODELS, "base/jit", "model/updates", "sampler/hmc"]
FOLDERS += [f"model/continuous/{x}" for x in ("gibbs", "moves", "gradients")]
FOLDERS += [f"data/{x}" for x in ("formulas", "tables", "checks", "priors", "designs")]
FOLDERS += [f"{x}/survival" for x in ("data", "posterior", "report")]
MODULES = [p for p in PACKAGE.rglob("*.py") if p.stem not in ("__init__", "_modidx")]
JIT = [p for p in MODULES if p.parent.name == "jit"]
# What a folder must do without, although it stands earlier in ORDER.
BARRED = {"readers": ["model"], "sampler": ["readers", "data"]}


def folder(path):
    return path.parent.relative_to(PACKAGE).as_posix()


def nodes(path):
    return ast.walk(ast.parse(path.read_text("utf-8")))


def imports(path):
    """What a module takes from the package, each as folder/module/name."""
    here = ["msnmix", *folder(path).split("/")]
    for node in nodes(path):
        if isinstance(node, ast.Import | ast.ImportFrom):
            level, module = getattr(node, "level", 0), getattr(node, "module", None)
            start = here[: len(here) + 1 - level] if level else []
            for alias in node.names:
                name = ".".join(filter(None, [*start, module, alias.name]))
                if name.startswith("msnmix."):
                    yield name.removeprefix("msnmix.").replace(".", "/")


def test_every_module_is_in_a_folder_under_a_name_of_its_own():
    assert {folder(path) for path in MODULES} == set(FOLDERS)
    assert [
        n for n, count in Counter(p.stem for p in MODULES).items() if count > 1
    ] == []


def test_the_notebooks_have_the_same_folders():
    chapters = {p.relative_to(ROOT / "nbs") for p in ROOT.glob("nbs/**/*.ipynb")}
    assert {p.relative_to(PACKAGE).with_suffix(".ipynb") for p in MODULES} == {
        p for p in chapters if not {"guide", ".ipynb_checkpoints"} & set(p.parts)
    }


@pytest.mark.parametrize("own", ORDER)
def test_imports_point_one_way(own):
    allowed = set(ORDER[: ORDER.index(own) + 1]) - set(BARRED.get(own, []))
    for path in PACKAGE.glob(f"{own}/**/*.py"):
        for name in imports(path):
            assert name.split("/")[0] in allowed, f"{path.name} imports {name}"


def test_the_papers_steps_know_no_move():
    for path in PACKAGE.glob("model/continuous/gibbs/*.py"):
        assert not [
            name for name in imports(path) if re.search("/(moves|gradients)/", name)
        ]


def test_the_sampler_imports_no_submodel():
    for path in PACKAGE.glob("sampler/**/*.py"):
        assert not [name for name in imports(path) if name.startswith(tuple(SUBMODELS))]


def test_few_lines_ask_what_kind_of_model_they_have():
    above = [line for line in conditions() if not line.startswith("trials/")]
    assert len(above) <= 25, "ask the design or the submodel"


def test_the_book_has_every_chapter_once():
    site = yaml.safe_load((ROOT / "_quarto.yml").read_text("utf-8"))["website"]
    listed = [
        page for part in site["sidebar"]["contents"][1:] for page in part["contents"]
    ]
    chapters = [
        p.relative_to(PACKAGE).with_suffix(".ipynb").as_posix() for p in MODULES
    ]
    assert all(listed.count(f"nbs/{chapter}") == 1 for chapter in chapters)


def private(name):
    return name.startswith("_") and not name.endswith("__")


def test_no_module_touches_the_underscore_names_of_another():
    of_libraries = {"_repr_html_", "_replace", "_asdict", "_make", "_fields", "_exit"}
    for path in set(MODULES) - set(JIT):
        assert not [name for name in imports(path) if private(name.split("/")[-1])]
        for node in nodes(path):
            if isinstance(node, ast.Attribute) and private(node.attr):
                own = getattr(node.value, "id", None) == "self"
                assert own or node.attr in of_libraries, f"{path.name}: {node.attr}"


def test_only_one_folder_knows_numba():
    for path in set(MODULES) - set(JIT):
        assert not re.search(
            r"(import|from) (numba|llvmlite)|_numba_", path.read_text()
        )


def test_the_book_lists_each_private_name_of_numba():
    used, ours = set(), {"_asdict", "_seen", "_linked", "_address"}
    for node in (node for path in JIT for node in nodes(path)):
        if isinstance(node, ast.ImportFrom) and re.match(
            r"numba\.(core|np)", node.module
        ):
            used |= {alias.name for alias in node.names}
        elif isinstance(node, ast.Attribute) and private(node.attr):
            used.add(node.attr)
    page = (ROOT / "nbs/base/jit/private_names.md").read_text("utf-8")
    assert set(re.findall(r"`(\w+)`", page)) == used - ours
