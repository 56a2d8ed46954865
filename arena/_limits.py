"""Sizes past which the arena refuses at once. docs/tournaments.md lists them."""

MAX_HORIZON = 2**36
MAX_CELLS = 2**24
MAX_SIGN_ROUNDS = 2**28
MAX_MATCHES = 2_000_000
MAX_NESTING = 16
MAX_ENTRANT_LENGTH = 10_000
MAX_SEED = 2**63 - 1
MAX_WORKERS = 1024
MAX_BUCKET_ROWS = 100_000
