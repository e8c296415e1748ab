"""The pipeline and its batches, and the warnings about a result."""
