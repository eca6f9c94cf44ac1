"""Model-assisted variation. A line imports only from the lines below it.

variator                          the part: a design, then proposals, then the mix
proposer                          one proposal
surrogate, improvement            the models of all outputs; what their forecasts promise
candidates, memory, features      the search for the most promise; what is known; how a point looks to a model
model, process                    one output; a Gaussian process
"""
