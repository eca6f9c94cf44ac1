import json

import pytest

from processes import ROOT
from surface import surface

RELEASED = json.loads((ROOT / "tests/data/surface-1.json").read_text())


@pytest.fixture(scope="module")
def today():
    return surface()


def test_every_released_name_is_there(today):
    assert RELEASED.keys() - today.keys() == set()


def test_every_released_call_still_fits(today):
    for name, released in RELEASED.items():
        by_position = [argument for argument in released if not argument.startswith("*")]
        assert today[name][: len(by_position)] == by_position, name
        assert set(released) <= set(today[name]), name
        assert all("=" in argument for argument in set(today[name]) - set(released)), f"{name} needs a new argument"
