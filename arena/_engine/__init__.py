"""The compiled engine: the same strategies and referee loop, through Numba."""
