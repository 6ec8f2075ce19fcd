"""Tests, the catalog and nested nulls, each with its result."""
