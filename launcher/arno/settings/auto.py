"""`auto`: the method follows from the problem and the budget. Its row in the table is that for a small budget."""

from dataclasses import replace

from arno.settings.defaults import DEFAULT_EVALUATIONS, DEFAULT_POPULATION, default_selector
from arno.settings.settings import Settings
from arno_protocol.support.options import split_spec
from arno_variators.problem.problem import Problem

_AMPLE = 1000
"""With so many evaluations the mix has time to catch up, so the models stop before they grow slow."""
_CHEAP = 10_000
"""Whoever can afford so many evaluations would wait longer for the models than for what they save."""
_GENERATIONS = 250
"""A population grows only while it is renewed this often, or it would stay on a local front."""
_BATCH = 10
"""With cheap evaluations, a round with the selector for each would take most of the time."""


def is_auto(settings: Settings) -> bool:
    """Tells whether the settings name `auto`."""
    return split_spec(settings.algorithm or "")[0] == "auto"


def with_auto(settings: Settings, problem: Problem, *, has_budget: bool = True) -> Settings:
    """Names `auto` on a user's problem if no method is named, and fills in where it departs from its row."""
    names_method = settings.algorithm or settings.selector or settings.variator or not settings.has_own_selector
    if not names_method and not problem.benchmark:
        settings = replace(settings, algorithm="auto")
    if not is_auto(settings):
        return settings
    if settings.has_own_selector and not settings.selector and default_selector(len(problem.goals.signs)) != "sms-emoa":
        settings = replace(settings, selector=default_selector(len(problem.goals.signs)))
    budget = _budget(settings, problem) if has_budget else None
    if budget is None or budget < _AMPLE:
        return settings
    if budget >= _CHEAP:
        settings = replace(settings, population=settings.population or min(budget // _GENERATIONS, DEFAULT_POPULATION))
    if settings.variator or split_spec(str(settings.algorithm))[1].keys() & {"until", "design"}:
        return settings
    if budget < _CHEAP:
        return replace(settings, variator="kriging:until=100")
    return replace(settings, variator="mix", offspring=settings.offspring or (1 if settings.asynchronous else _BATCH))


def _budget(settings: Settings, problem: Problem) -> int | None:
    """Returns how many evaluations the user expects. The default says nothing of a run that the clock will end."""
    if settings.evaluations:
        return settings.evaluations
    return None if settings.time_limit or problem.source else DEFAULT_EVALUATIONS
