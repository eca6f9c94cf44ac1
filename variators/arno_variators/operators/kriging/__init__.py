"""Bayesian optimisation as a variator. A line imports only from the lines below it.

options                 the part: an initial design, then proposals or the mix
proposer, payoff        one proposal; whether proposals still pay
surrogate, improvement  the models of all outputs; the expected hypervolume improvement
candidates, memory      the search for the best acquisition value; the evaluations so far
"""
