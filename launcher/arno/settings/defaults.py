"""What a run does where its settings are silent."""

import secrets
from dataclasses import replace
from typing import Any

from arno.settings.algorithms import find_algorithm
from arno.settings.problem_names import is_problem_file
from arno.settings.settings import Settings
from arno_protocol.errors import InputError
from arno_protocol.options import Registry, join_spec, options_of, split_spec
from arno_selectors import SELECTORS
from arno_variators import VARIATORS
from arno_variators.problem.custom import CustomProblem
from arno_variators.problem.problem import Problem

DEFAULT_POPULATION = 100
DEFAULT_EVALUATIONS = 25_000


def resolve(settings: Settings, problem: Problem | None) -> Settings:
    """Returns the settings, checked, with the defaults written out. An external variator has no problem to go by."""
    named_variator = settings.variator
    if settings.algorithm:
        settings = _with_algorithm(settings, settings.algorithm)
    selector, variator, offspring = settings.selector, settings.variator, settings.offspring
    population = settings.population or DEFAULT_POPULATION
    if problem:
        settings = _for_problem(settings, problem)
        if not isinstance(problem, CustomProblem):
            variator = variator or "sbx"
            offspring = offspring or VARIATORS.create(variator).offspring(problem.space, population)
        elif named_variator:
            raise InputError("a CustomProblem makes its offspring with its own vary, so only a selector can be named")
        else:
            variator = None
        if settings.asynchronous and not offspring:
            offspring = 1
        if settings.has_own_selector and not selector:
            selector = default_selector(len(problem.goals.objectives))
        if settings.asynchronous:
            selector = selector and _for_late_offspring(selector)
        if settings.normalize:
            selector = selector and free_of_units(selector, SELECTORS)
            variator = variator and free_of_units(variator, VARIATORS)
        variator = variator and VARIATORS.resolve(variator)
    return replace(
        settings,
        selector=selector and SELECTORS.resolve(selector),
        variator=variator,
        population=population,
        offspring=offspring,
        front=settings.front or default_front(replace(settings, selector=selector)),
        evaluations=settings.evaluations or (None if settings.ask_and_tell else DEFAULT_EVALUATIONS),
        seed=secrets.randbelow(2**31) if settings.seed is None else settings.seed,
    )


def _for_problem(settings: Settings, problem: Problem) -> Settings:
    """A built-in problem is run as the papers run it, and a user's problem so that no evaluation is wasted.

    Papers evaluate a repeated real point like any other, and take the objectives as they are.
    """
    is_built_in = problem.benchmark is not None
    repeats = problem.noisy or (is_built_in and not problem.space.levels.all())
    duplicates = settings.duplicates or ("evaluate" if repeats else "skip")
    return replace(settings, duplicates=duplicates, normalize=not is_built_in)


def default_front(settings: Settings) -> str:
    """Papers measure the selector's result, and whoever gives an epsilon asks for it. All others want the best."""
    is_built_in = settings.problem and not is_problem_file(settings.problem)
    is_original = settings.has_external_variator and not settings.variator_command  # It sends no solutions.
    has_epsilon = "epsilon" in split_spec(settings.selector or "")[1]
    return "selector" if is_built_in or has_epsilon or is_original else "all"


def default_selector(objectives: int) -> str:
    """SMS-EMOA while its exact volumes are quick."""
    return "ibea" if objectives > 6 else "sms-emoa"


def free_of_units(spec: str, registry: Registry[Any]) -> str:
    """A user's objectives come in any units, so Arno's own parts normalise, unless the spec speaks in those units."""
    name, options = split_spec(spec)
    part = registry.load(name)
    is_own = part.__module__.startswith(("arno_selectors.", "arno_variators."))
    if is_own and "normalize" in options_of(part) and options.keys().isdisjoint(("normalize", "reference", "epsilon")):
        return join_spec(name, options | {"normalize": "true"})
    return spec


def _for_late_offspring(spec: str) -> str:
    """MOEA/D takes an offspring for that of its latest parents, which is wrong when workers finish in any order."""
    name, options = split_spec(spec)
    return join_spec(name, {"placement": "gain"} | options) if SELECTORS.name(name) == "moead" else spec


def _with_algorithm(settings: Settings, spec: str) -> Settings:
    """Fills in an algorithm's parts and sizes where the settings name none."""
    row = find_algorithm(spec)
    population = settings.population or row.population or DEFAULT_POPULATION
    return replace(
        settings,
        selector=settings.selector or (row.selector if settings.has_own_selector else None),
        variator=settings.variator or (None if settings.variator_command else row.variator),
        population=population,
        offspring=settings.offspring or (population if row.generational else row.offspring),
    )
