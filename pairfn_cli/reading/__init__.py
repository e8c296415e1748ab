"""Bytes to a typed table: formats, dialects, columns."""
