"""What a test measures: benefits, the score, named statistics and contributions."""
