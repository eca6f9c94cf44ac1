"""`auto`: the method follows from the problem and the budget."""

from dataclasses import replace

from arno.settings.algorithms import find_algorithm
from arno.settings.defaults import DEFAULT_EVALUATIONS, DEFAULT_POPULATION, default_selector
from arno.settings.settings import Settings
from arno_protocol.options import join_spec, split_spec
from arno_variators.problem.problem import Problem

_USUAL = 200
"""The budget that is assumed where none is known."""
_PAYOFF = 1e-7
"""Times the budget: what an evaluation has to add to the hypervolume, for the models to be worth their time."""
_MOST_VARIABLES = 500
"""With more, a proposal takes long, and the 200 points that the models learn from say little."""
_CHEAP = 10_000
"""With so many evaluations the mix makes nearly all of them, so the sizes are chosen for it."""
_GENERATIONS = 250
"""A population grows only while it is renewed this often, or it would stay on a local front."""
_BATCH = 10
"""With cheap evaluations, a round with the selector for each would take most of the time."""


def is_auto(settings: Settings) -> bool:
    """Tells whether the settings name `auto`."""
    return split_spec(settings.algorithm or "")[0] == "auto"


def with_auto(settings: Settings, problem: Problem) -> Settings:
    """Names `auto` on a user's problem if no method is named, and fills in where it departs from its row."""
    names_method = settings.algorithm or settings.selector or settings.variator or not settings.has_own_selector
    if not names_method and not problem.benchmark:
        settings = replace(settings, algorithm="auto")
    if not is_auto(settings):
        return settings
    if settings.has_own_selector and not settings.selector and default_selector(len(problem.goals.signs)) != "sms-emoa":
        settings = replace(settings, selector=default_selector(len(problem.goals.signs)))
    budget = _budget(settings, problem)
    if budget >= _CHEAP:
        settings = replace(settings, population=settings.population or min(budget // _GENERATIONS, DEFAULT_POPULATION))
    if settings.variator:
        return settings
    name, options = split_spec(find_algorithm(str(settings.algorithm)).variator)
    if options.keys() & {"until", "payoff"}:
        return settings
    if budget >= _CHEAP and "design" not in options:
        settings = replace(settings, offspring=settings.offspring or (1 if settings.asynchronous else _BATCH))
        if not (settings.time_limit or settings.stall):
            # At the start, the models would draw the population onto the first local front that they find.
            options = {"since": str(budget // 2)} | options
    if len(problem.space) > _MOST_VARIABLES:
        return replace(settings, variator="mix")
    return replace(settings, variator=join_spec(name, options | {"payoff": f"{_PAYOFF * budget:.3g}"}))


def _budget(settings: Settings, problem: Problem) -> int:
    """Returns how many evaluations the user expects. The default says nothing of a run that the clock will end."""
    if settings.evaluations:
        return settings.evaluations
    return _USUAL if settings.time_limit or settings.ask_and_tell or problem.source else DEFAULT_EVALUATIONS
