"""Tournament definitions and the matches that they call for."""
