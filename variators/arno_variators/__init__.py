"""Variators: they own the problem, make candidates and evaluate them.

`__all__` is what a plug-in may use. The class of each variator can be imported from here too, as `Sbx` can.
"""

from arno_protocol.options import Registry, option
from arno_variators.operators.variator import Breeder, Brood, Round, Variator
from arno_variators.problem.benchmark import Benchmark

__all__ = ["Benchmark", "Breeder", "Brood", "Round", "Variator", "option"]

VARIATORS = Registry(
    "variator",
    Variator,
    {
        "sbx": "arno_variators.operators.sbx:Sbx",
        "de": "arno_variators.operators.de:De",
        "cma": "arno_variators.operators.cma:Cma",
        "cmaes": "arno_variators.operators.cmaes:Cmaes",
        "mutation": "arno_variators.operators.mutation:Mutation",
        "bits": "arno_variators.operators.bits:Bits",
        "derandomized": "arno_variators.operators.derandomized:Derandomized",
        "gradient": "arno_variators.operators.gradient:Gradient",
        "mix": "arno_variators.operators.mix:Mix",
        "kriging": "arno_variators.operators.kriging.options:Kriging",
    },
)

PROBLEMS = Registry(
    "problem",
    Benchmark,
    {
        **{f"zdt{n}": f"arno_variators.benchmarks.zdt:Zdt{n}" for n in (1, 2, 3, 4, 6)},
        **{f"dtlz{n}": f"arno_variators.benchmarks.dtlz:Dtlz{n}" for n in range(1, 8)},
        **{f"wfg{n}": f"arno_variators.benchmarks.wfg:Wfg{n}" for n in range(1, 10)},
        "fon": "arno_variators.benchmarks.classic:Fon",
        "kursawe": "arno_variators.benchmarks.classic:Kursawe",
        "schaffer": "arno_variators.benchmarks.classic:Schaffer",
        "generalized-schaffer": "arno_variators.benchmarks.classic:GeneralizedSchaffer",
        **{f"elli{n}": f"arno_variators.benchmarks.rotated:Elli{n}" for n in (1, 2)},
        **{f"cigtab{n}": f"arno_variators.benchmarks.rotated:Cigtab{n}" for n in (1, 2)},
        "zdt4-rotated": "arno_variators.benchmarks.rotated:RotatedZdt4",
        **{f"ihr{n}": f"arno_variators.benchmarks.rotated:Ihr{n}" for n in (1, 2, 3, 4, 6)},
        "oka2": "arno_variators.benchmarks.cec2007:Oka2",
        "sym-part": "arno_variators.benchmarks.cec2007:SymPart",
        **{f"s_zdt{n}": f"arno_variators.benchmarks.cec2007:ShiftedZdt{n}" for n in (1, 2, 4, 6)},
        "r_zdt4": "arno_variators.benchmarks.cec2007:RotatedZdt4",
        **{f"s_dtlz{n}": f"arno_variators.benchmarks.cec2007:ShiftedDtlz{n}" for n in (2, 3)},
        "r_dtlz2": "arno_variators.benchmarks.cec2007:RotatedDtlz2",
        "lotz": "arno_variators.benchmarks.discrete:Lotz",
        "knapsack": "arno_variators.benchmarks.knapsack:Knapsack",
        "zdt5": "arno_variators.benchmarks.discrete:Zdt5",
    },
)

__getattr__ = VARIATORS.attribute
