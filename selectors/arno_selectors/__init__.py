"""Selectors: they see only objective vectors, and say who survives.

`__all__` is what a plug-in may use. The class of each selector can be imported from here too, as `Nsga2` can.
"""

from arno_protocol.options import Registry, option
from arno_selectors.selector import RunInfo, Selector, Survival

__all__ = ["RunInfo", "Selector", "Survival", "option"]

SELECTORS = Registry(
    "selector",
    Selector,
    {
        "nsga2": "arno_selectors.methods.nsga2:Nsga2",
        "spea2": "arno_selectors.methods.spea2:Spea2",
        "ibea": "arno_selectors.methods.ibea:Ibea",
        "sms-emoa": "arno_selectors.methods.sms_emoa:SmsEmoa",
        "eps-moea": "arno_selectors.methods.eps_moea:EpsMoea",
        "nsga3": "arno_selectors.methods.nsga3:Nsga3",
        "moead": "arno_selectors.methods.moead:Moead",
        "msops": "arno_selectors.methods.msops:Msops",
        "rso": "arno_selectors.methods.rso:Rso",
        "hype": "arno_selectors.methods.hype:Hype",
        "paes": "arno_selectors.methods.paes:Paes",
        "twf": "arno_selectors.methods.twf:Twf",
        "pisa": "arno_selectors.methods.pisa:PisaSelector",
    },
)

__getattr__ = SELECTORS.attribute
