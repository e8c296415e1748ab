"""A table to paired curves: contrasts, repeated trials, the time axis."""
