"""A program written against a release keeps working."""

import json
import re

from conftest import ROOT
from public_surface import surface

import msnmix

RELEASED = json.loads((ROOT / "tests/fixtures/public_surface.json").read_text("utf-8"))


def positional(arguments):
    return [name for name, (kind, _) in arguments.items() if "POSITIONAL_" in kind]


def test_every_released_name_argument_and_flag_is_still_there():
    now = surface()
    for name, released in RELEASED.items():
        for key, (
            kind,
            default,
        ) in released.items():  # a required one may gain a default
            assert now[name][key][0] == kind and default in (None, now[name][key][1]), (
                name
            )
        order = positional(released)
        assert positional(now[name])[: len(order)] == order, name
        for key in now[name].keys() - released.keys():
            assert now[name][key][1] is not None, f"{name} now requires {key}"


def test_nothing_is_public_by_accident():
    assert surface().keys() <= RELEASED.keys(), "add new names to the fixture"


def test_the_reference_page_lists_the_public_names():
    page = (ROOT / "nbs/guide/api.md").read_text("utf-8")
    assert sorted(re.findall(r":: msnmix\.(\w+)", page)) == sorted(msnmix.__all__)
