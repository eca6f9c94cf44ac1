"""The acceptance rule of Knowles's code. With four divisions, the cells of this front are 2 wide."""

import pytest

from talk import Talk

FRONT = [(0, 8), (2.1, 5.3), (2.2, 5.2), (8, 0)]
CURRENT, MUTANT = 4, 5


@pytest.mark.parametrize(
    ("mutant", "parent"),
    [
        pytest.param((6.5, 1), CURRENT, id="its cell is more crowded"),
        pytest.param((1, 5.9), MUTANT, id="its cell is as crowded"),
        pytest.param((4.5, 3.5), MUTANT, id="it shares the current solution's cell"),
        pytest.param((2.05, 5.25), MUTANT, id="it dominates a member in a crowded cell"),
        pytest.param((2.3, 5.4), CURRENT, id="a member dominates it"),
        pytest.param((0, 8), CURRENT, id="it repeats a member"),
    ],
)
def test_who_is_the_next_parent(mutant, parent):
    talk = Talk("paes:divisions=4", 2, 10)
    talk.select(FRONT)
    assert talk.select([(5, 3)], parents=1)["parents"] == [CURRENT]
    assert talk.select([mutant], parents=1)["parents"] == [parent]
