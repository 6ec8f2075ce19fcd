"""Columns, and what their values are: ids, numbers, categories or missing."""
