"""Results in words and tables, for a terminal, Markdown or a page."""
