"""A run without a folder, where no file can grow. A limit on the size of files stands in for a full disk."""

import resource
import tempfile
from contextlib import contextmanager

import numpy as np
import pytest

import arno
from arno.results.archive import Archive, NoisyArchive
from arno_variators.duplicates import DuplicateFilter
from arno_variators.journal.records import Evaluated

PROBLEM = arno.Problem(variables={"x": arno.Real(0, 1, size=40)}, objectives=["f", "g"])


@pytest.fixture(autouse=True)
def _with_a_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))


@contextmanager
def room_for(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.parametrize(("room", "count"), [(0, 3000), (100_000, 170_000), (10**9, 5000)])
def test_the_duplicate_filter_forgets_no_point(room, count, tmp_path):
    points, duplicates = np.arange(float(count))[:, None], DuplicateFilter(PROBLEM.space)
    with room_for(room):
        new, again = sum(map(duplicates.add, points)), sum(map(duplicates.add, points[::7]))
    assert (new, again) == (count, 0)
    del duplicates
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("room", [0, 1_500_000, 10**9])
def test_a_noisy_front_has_all_its_means(room):
    x = np.random.default_rng(0).random((7000, 40))
    archive, line = (
        NoisyArchive(PROBLEM.space, PROBLEM.goals, 10_000, estimates=False),
        np.arange(7000.0)[:, None] * [1, -1],
    )
    with room_for(room):
        for first, noise in ((0, 1), (7000, -1)):
            archive.add(Evaluated(range(first, first + 7000), x, line + noise))
        front, _ = archive.front()
    assert front.ids == list(range(7000))
    assert np.array_equal(front.x, x)
    assert np.array_equal(front.values, line)


def test_designs_that_were_thinned_out_still_dominate():
    archive = Archive(PROBLEM.space, PROBLEM.goals, limit=10)
    line = np.arange(2000.0)[:, None] * [1, -1]
    with room_for(0):
        archive.add(Evaluated(range(2000), np.zeros((2000, 40)), line))
        archive.add(Evaluated(range(2000, 2100), np.zeros((100, 40)), line[::20] + 0.25))
        front, is_thinned = archive.front()
    assert (is_thinned, len(front.ids), max(front.ids)) == (True, 10, 1999)
