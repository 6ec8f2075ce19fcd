"""A file's bytes: decompressed, unzipped, decoded and within the limits."""
