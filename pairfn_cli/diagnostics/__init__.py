"""The table of warnings, and the checks that it names."""
