"""Gaussian process models of evaluations. They know nothing of proposing candidates."""
