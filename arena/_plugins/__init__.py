"""Finding strategies, and turning an entrant's text into something that can be built."""
