"""Bytes to a sheet of cells: a module for each family of formats."""
