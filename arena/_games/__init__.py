"""The rules, protocols and referees of both games."""
