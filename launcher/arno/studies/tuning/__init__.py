"""Sequential parameter optimisation (Bartz-Beielstein et al. 2005), as in section 3.5 of Beume 2011."""

LEAST_BUDGET = 12
