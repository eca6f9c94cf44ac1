"""Hypervolume contributions, and the kernels behind them."""
