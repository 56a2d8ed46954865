"""Reading real forecasts and outcomes from the files that people keep them in."""
