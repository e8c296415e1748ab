"""Observations to one array, condition × subject × time, and what is known of each curve."""
