"""Results to a table, JSON, CSV, Markdown, a figure or a page."""
