"""Ranks, null distributions, the tests and effects: arrays in, arrays out."""
