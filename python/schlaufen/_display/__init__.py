"""Summaries, LaTeX and plots, of plain arrays and labels."""
