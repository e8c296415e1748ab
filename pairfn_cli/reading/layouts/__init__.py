"""Subjects, conditions, times and outcomes that live in the names of columns, sheets or files."""
