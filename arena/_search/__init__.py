"""Searching for the opponents that hurt most, and for the parameters that are hurt least."""
