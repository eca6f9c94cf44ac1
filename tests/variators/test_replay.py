import pytest

import arno
from arno_protocol.links import CallLink
from arno_protocol.requests import Hello
from arno_selectors.session import Session
from arno_variators import VARIATORS
from arno_variators.journal.records import Evaluated
from arno_variators.journal.state import State
from arno_variators.replay import Diverged, replay
from arno_variators.search import Search


def search():
    problem = arno.Problem(variables={"a": arno.Real(0, 1)}, objectives=["f"])
    link = CallLink(Session.from_spec("nsga2").answer)
    return Search(problem, VARIATORS.create("sbx"), link, Hello(1, 3, 3, 1), seed=1, start=State())


def test_stored_values_answer_only_for_the_very_point_that_they_belong_to():
    first = search()
    x = first.x(first.breed()[:1])
    assert replay(search(), [Evaluated([0], x, x).record()], lambda: None) == [1, 2]
    with pytest.raises(Diverged, match="candidate 0 is not the one"):
        replay(search(), [Evaluated([0], x + 1e-15, x).record()], lambda: None)
