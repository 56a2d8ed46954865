"""The measures of the field beyond the arena's own. All are computed on demand.

A bucket has the prediction p, n rounds and m ones; its *bias* is m - n p. In a cost, B is the
number of buckets and T the number of rounds. docs/measures.md has the definitions.
"""
