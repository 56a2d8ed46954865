"""From an entrant's text to something that can be built, and its identity."""
