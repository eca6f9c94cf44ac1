"""What the keys of an original parameter file mean to Arno's components."""

from typing import Any

from arno_protocol.options import Registry, join_spec, options_of, split_spec
from arno_protocol.pisa.files import Parameters

_OPTIONS = {
    "individual_recombination_probability": "crossover",
    "variable_swap_probability": "exchange",
    "variable_recombination_probability": "blend",
    "variable_mutation_probability": "mutation",
    "eta_recombination": "eta_c",
    "eta_mutation": "eta_m",
    "nrofsamples": "samples",
    "bound": "reference",
    **{key: key for key in ("tournament", "kappa", "rho", "epsilon", "indicator", "targets", "dual", "q")},
}
_CODES = {"indicator": {"0": "epsilon", "1": "hypervolume"}, "dual": {"0": "false", "1": "true"}}


def with_original_options(spec: str, registry: Registry[Any], parameters: Parameters) -> str:
    """Returns the spec, with each option that it leaves open taken from the parameter file if that has it."""
    name, options = split_spec(spec)
    known = options_of(registry.load(name))
    for key, values in parameters.values.items():
        if (
            (option := _OPTIONS.get(key)) in known
            and values
            and not (option == "samples" and values[0].startswith("-"))
        ):
            text = values[0] if len(values) == 1 else f"[{','.join(values)}]"
            options.setdefault(str(option), _CODES.get(key, {}).get(text, text))
    return join_spec(name, options)
