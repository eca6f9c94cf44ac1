"""Published algorithms by name."""

from dataclasses import dataclass, replace

from arno_protocol.errors import InputError, unknown
from arno_protocol.options import find_name, join_spec, options_of, split_spec
from arno_selectors import SELECTORS
from arno_variators import VARIATORS


@dataclass(frozen=True)
class Algorithm:
    """A selector, a variator and sizes."""

    source: str
    selector: str
    variator: str
    population: int | None = None
    offspring: int | None = None
    generational: bool = False
    """Whether there are as many offspring as the population, however large that is."""
    revision: int = 0
    """Raised when the row changes, as that of a selector or a variator is."""


_IGEL = "Igel, Suttorp and Hansen 2007"
_MEHNEN = "Mehnen et al. 2007"

ALGORITHMS = {
    "auto": Algorithm("Arno's own, adapted to the problem and the budget", "sms-emoa", "kriging", 30),
    "nsga2": Algorithm("Deb et al. 2002", "nsga2", "sbx"),
    "spea2": Algorithm("Zitzler et al. 2001", "spea2", "sbx"),
    "ibea": Algorithm("Zitzler and Künzli 2004", "ibea", "sbx"),
    "eps-moea": Algorithm("Deb et al. 2005", "eps-moea", "sbx"),
    "sms-emoa": Algorithm("Beume et al. 2007", "sms-emoa", "sbx"),
    "sms-emoa-count": Algorithm("Beume 2011, section 3.1", "sms-emoa:dominated=count", "sbx"),
    "sms-emoa-gradient": Algorithm("Beume 2011, section 3.6", "sms-emoa:boundary=keep", "gradient", population=20),
    "msops": Algorithm("Beume 2011, section 3.4", "msops", "sbx"),
    "rso": Algorithm(
        "Beume 2011, section 3.4", "rso:restart=30,isolated=true", "derandomized:restart=30", offspring=10
    ),
    "nsga3": Algorithm("Deb and Jain 2014", "nsga3", "sbx:eta_c=30"),
    "moead": Algorithm("Zhang and Li 2007", "moead", "sbx:eta_c=20,symmetric=false"),
    "hype": Algorithm("Bader and Zitzler 2011", "hype", "sbx"),
    "mo-cma-es": Algorithm(_IGEL, "sms-emoa:boundary=keep", "cma:success=parent", generational=True),
    "mo-cma-es-steady": Algorithm(_IGEL, "sms-emoa:boundary=keep", "cma:success=parent"),
    "mo-cma-es-greedy": Algorithm(_IGEL, "sms-emoa:boundary=keep,mating=nondominated", "cma:success=parent"),
    "mo-cma-es-cholesky": Algorithm(
        _IGEL, "sms-emoa:boundary=keep", "cma:success=parent,update=cholesky", generational=True
    ),
    "paes": Algorithm("Rostami and Shenfield 2012", "paes", "mutation:rate=0.1"),
    "cma-paes": Algorithm(
        "Rostami and Shenfield 2012", "paes:recombine=100", "cmaes:origin=point,sigma=1", offspring=400
    ),
    "icspea": Algorithm(
        _MEHNEN, "spea2:k=10,recombine=5", "cmaes:origin=point", population=60, offspring=50, revision=1
    ),
    "icspea-elitist": Algorithm(
        _MEHNEN, "spea2:k=10,recombine=5,elitist=true", "cmaes:origin=point", population=60, offspring=50
    ),
    "twf-mo-cma-es": Algorithm("Castro et al. 2016", "twf", "cmaes"),
}


def find_algorithm(spec: str) -> Algorithm:
    """Returns a row of the table. Each option of the spec goes to each of its two parts that has one of that name."""
    given, options = split_spec(spec)
    if not (name := find_name(given, ALGORITHMS)):
        raise InputError(unknown("algorithm", given, ALGORITHMS, "'arno list' shows them all"))
    row = ALGORITHMS[name]
    (selector, ours), (variator, theirs) = split_spec(row.selector), split_spec(row.variator)
    selector_options, variator_options = options_of(SELECTORS.load(selector)), options_of(VARIATORS.load(variator))
    for key, value in options.items():
        if key not in selector_options | variator_options:
            raise InputError(f"algorithm {name}: {unknown('option', key, selector_options | variator_options)}")
        for part, known in ((ours, selector_options), (theirs, variator_options)):
            if key in known:
                part[key] = value
    return replace(row, selector=join_spec(selector, ours), variator=join_spec(variator, theirs))
