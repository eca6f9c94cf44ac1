"""The files are laid out as the kernel's documentation of both versions of control groups has them."""

from pathlib import Path

import pytest

from arno_protocol.machine import system

V1 = "4:memory:/docker/a\n3:cpu,cpuacct:/docker/a\n"


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        pytest.param("0::/\n", {"cpu.max": "200000 100000"}, 2, id="docker --cpus 2"),
        pytest.param("0::/\n", {"cpu.max": "50000 100000"}, 1, id="half a core"),
        pytest.param("0::/\n", {"cpu.max": "max 100000"}, 64, id="no limit"),
        pytest.param("0::/\n", {"cpu.max": "9900000 100000"}, 64, id="more than there are"),
        pytest.param("0::/a/b\n", {"a/cpu.max": "300000 100000", "a/b/cpu.max": "max 100000"}, 3, id="a group above"),
        pytest.param(
            V1, {"cpu,cpuacct/cpu.cfs_quota_us": "250000", "cpu,cpuacct/cpu.cfs_period_us": "100000"}, 3, id="version 1"
        ),
        pytest.param(
            V1, {"cpu,cpuacct/cpu.cfs_quota_us": "-1", "cpu,cpuacct/cpu.cfs_period_us": "100000"}, 64, id="1, no limit"
        ),
        pytest.param(None, {}, 64, id="another system"),
    ],
)
def test_the_count_of_cores_keeps_a_quota(monkeypatch, groups, files, expected):
    monkeypatch.setattr(system, "allowed_cores", lambda: set(range(64)))
    monkeypatch.setattr("arno_protocol.machine.quota.ROOT", Path.cwd())
    tree = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (tree | ({"proc/self/cgroup": groups} if groups else {})).items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
    assert system.cores() == expected
