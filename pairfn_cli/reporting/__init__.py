"""Results to a table, JSON, CSV, Markdown or a figure."""
