"""What every layer uses: errors, types, argument checks, limits, progress and output files."""
