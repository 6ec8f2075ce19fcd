"""The fit without controls, in which nodes with the same degrees and group share their effects."""
