"""Splines, FACE and SC: arrays in, arrays out."""
