"""Survival rules, one a file."""
