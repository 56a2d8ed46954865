"""The checks that every strategy should pass."""
