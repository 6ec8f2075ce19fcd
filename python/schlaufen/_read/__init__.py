"""Networks from files: bytes (`source`), cells (`text`, `formats`), then meaning (`layout`)."""

from .reader import read_network

__all__ = ["read_network"]
