"""Indicators, statistics, plots and reports: points in, numbers and pictures out. Internal."""

__all__: list[str] = []
