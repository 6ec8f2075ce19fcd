"""Estimates given the degrees and the cross links: of the taste γ, and of the controls."""
