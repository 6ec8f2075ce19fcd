"""What a table or a graph means: which cells are ids, and which are links."""
