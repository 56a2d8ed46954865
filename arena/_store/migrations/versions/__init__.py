"""One revision for each format version, named by its number."""
