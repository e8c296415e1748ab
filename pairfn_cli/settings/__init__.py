"""Every option once, and the tables of methods and summaries. Free of numpy, for --help."""
