"""Suspicions that would change the answer stop the work, unless they are accepted."""

import re

from conftest import ROOT

from msnmix.base.checks import CHECKS


def test_the_guide_lists_every_check():
    guide = (ROOT / "nbs/guide/warnings.md").read_text(encoding="utf-8")
    tables = guide.split("## Checks that can be overruled")[1].split("\n## ")[0]
    assert sorted(re.findall(r"(?m)^\| `([a-z-]+)` \|", tables)) == sorted(CHECKS)
