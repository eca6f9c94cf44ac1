import json

import pytest
from click.testing import CliRunner

from arno.cli import arno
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


def test_every_released_flag_is_accepted_where_a_user_types_it(release):
    """That a command declares a flag is not enough: the groups above it read the command line too."""
    commands = {name: entries for name, entries in release.items() if name.split()[0] == "arno" and entries}
    assert "arno run" in commands
    for name, entries in commands.items():
        for flag in (entry.strip("*=") for entry in entries if entry.startswith("*")):
            # A flag that takes a value takes the first --help. The help is shown before any value is checked.
            result = CliRunner().invoke(arno, [*name.split()[1:], flag, "--help", "--help"])
            assert result.exit_code == 0, f"{name} {flag}: {result.output}"


def test_every_command_shows_its_help_for_the_short_flag(cli, today):
    """Each needs a new process, because click remembers the help flags that it has found first."""
    for name in (name for name, entries in today.items() if "*-h=" in entries):
        assert cli(*name.split()[1:], "-h").stdout.startswith(f"Usage: {name} ")
