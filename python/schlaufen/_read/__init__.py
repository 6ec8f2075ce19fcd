"""Networks from files: bytes (`source`), tables (`formats`), then meaning (`content`)."""

from .reader import read_network

__all__ = ["read_network"]
