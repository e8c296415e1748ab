"""Results as files: JSON, CSV, long tables and the page, and how they are written."""
