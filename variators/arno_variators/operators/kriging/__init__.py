"""Model-assisted variation: `variator.py` is the part, and `proposer.py` puts the other modules together."""
