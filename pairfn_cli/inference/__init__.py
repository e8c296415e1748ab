"""Scores, statistics, null distributions and effects: arrays and relabellings in, arrays out."""
