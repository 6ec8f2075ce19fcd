"""The networks and settings of an analysis, the doubts about them, and its draws."""
