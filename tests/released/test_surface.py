import json

import pytest

from processes import ROOT
from surface import surface


@pytest.fixture(params=[1, 2, 3])
def release(request):
    return json.loads((ROOT / f"tests/data/surface-{request.param}.json").read_text())


@pytest.fixture(scope="module")
def today():
    return surface()


def test_every_released_name_is_there(release, today):
    assert release.keys() - today.keys() == set()


def test_every_released_call_still_fits(release, today):
    for name, released in release.items():
        by_position = [argument for argument in released if not argument.startswith("*")]
        # An argument that was required may have gained a default.
        now = [bare if (bare := argument.partition("=")[0]) in released else argument for argument in today[name]]
        assert now[: len(by_position)] == by_position, name
        assert set(released) <= set(now), name
        assert all("=" in argument for argument in set(now) - set(released)), f"{name} needs a new argument"
