"""Selectors: they see only objective vectors, and say who survives. `__all__` is what a plug-in may use."""

from arno_protocol.support.options import Registry, option
from arno_selectors.selector import Selector

__all__ = ["Selector", "option"]

SELECTORS = Registry(
    "selector",
    Selector,
    {
        "nsga2": "arno_selectors.nsga2:Nsga2",
        "spea2": "arno_selectors.spea2:Spea2",
        "ibea": "arno_selectors.ibea:Ibea",
        "sms-emoa": "arno_selectors.sms_emoa:SmsEmoa",
        "eps-moea": "arno_selectors.eps_moea:EpsMoea",
        "nsga3": "arno_selectors.nsga3:Nsga3",
        "msops": "arno_selectors.msops:Msops",
        "rso": "arno_selectors.rso:Rso",
        "hype": "arno_selectors.hype:Hype",
        "paes": "arno_selectors.paes:Paes",
        "twf": "arno_selectors.twf:Twf",
        "pisa": "arno_selectors.pisa:PisaSelector",
    },
)
