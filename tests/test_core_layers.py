"""Includes inside the C++ core point one way, and no public header includes a private one."""

import re
from pathlib import Path

import pytest

CPP = Path(__file__).parents[1] / "cpp"
#: A folder may include only from itself and from the groups before its own.
ORDER = [
    ["simd", "io"],
    ["signal"],
    ["learn", "inertial"],
    ["placement", "summary"],
    ["input"],
    ["method"],
    ["navigation"],
    ["leg", "body/attitude", "body/contacts"],
    ["body/motion"],
    ["body/length"],
    ["body"],
    ["published"],
    ["published/drorsen", "published/pham", "published/orlowski", "published/andersson"],
    ["pipeline"],
    ["calibration"],
    ["c_interface"],
]
RANK = {folder: rank for rank, group in enumerate(ORDER) for folder in group}


def includes_under(root):
    return {
        path.relative_to(root).as_posix(): re.findall(
            r'^#include "(.+\.hpp)"', path.read_text("utf-8"), re.MULTILINE
        )
        for path in sorted(root.rglob("*.?pp"))
    }


PRIVATE, PUBLIC = includes_under(CPP / "src"), includes_under(CPP / "include")


def folder_of(name):
    return name.rpartition("/")[0]


#: A public header belongs to the folder that implements it. Those of plain types belong to none.
OWNERS = {
    included[0]: folder_of(name)
    for name, included in PRIVATE.items()
    if included and included[0] in PUBLIC and Path(included[0]).stem == Path(name).stem
}
#: Andersson's lines share a public header with Drorsén's models.
del OWNERS["odograph/gait/step_models.hpp"]


def wrong_includes(name, included):
    own = folder_of(name)
    folders = {
        OWNERS.get(other, own) if other in PUBLIC else folder_of(other) for other in included
    }
    return sorted(other for other in folders if other != own and RANK[other] >= RANK[own])


def test_every_folder_has_a_place_in_the_order():
    assert {folder_of(name) for name in PRIVATE} == set(RANK)


def test_folders_include_only_from_those_before_them():
    found = {name: wrong_includes(name, included) for name, included in PRIVATE.items()}
    assert {name: folders for name, folders in found.items() if folders} == {}


def test_public_headers_include_no_private_one():
    assert [
        other for included in PUBLIC.values() for other in included if other not in PUBLIC
    ] == []


@pytest.mark.parametrize(
    "header", ["pipeline/engine.hpp", "body/contacts/interval.hpp", "odograph/pipeline/tracker.hpp"]
)
def test_a_wrong_include_is_found(header):
    assert len(wrong_includes("leg/leg_stepper.cpp", [header])) == 1
