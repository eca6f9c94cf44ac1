"""What pip is told to install on each kind of machine."""

import tomllib

import pytest
from packaging.requirements import Requirement

from processes import ROOT


@pytest.mark.parametrize(
    ("system", "processor", "newest_wheel"),
    [
        ("darwin", "x86_64", "0.62.1"),
        ("darwin", "arm64", "0.68.1"),
        ("linux", "x86_64", "0.68.1"),
        ("linux", "aarch64", "0.68.1"),
        ("win32", "AMD64", "0.68.1"),
    ],
)
def test_pip_takes_the_newest_numba_that_has_a_wheel(system, processor, newest_wheel):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    machine = {"sys_platform": system, "platform_machine": processor}
    releases = ["0.60.0", "0.62.1", "0.63.0", "0.68.1"]
    for requirement in map(Requirement, project["dependencies"]):
        if requirement.name == "numba" and (not requirement.marker or requirement.marker.evaluate(machine)):
            releases = list(requirement.specifier.filter(releases))
    assert releases[-1] == newest_wheel
