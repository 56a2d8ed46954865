"""Blind forecasters, each the best known for some measure. docs/field.md has their guarantees."""
