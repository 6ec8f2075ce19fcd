"""Summaries with each fact on one line, so that a test can look for a whole phrase."""

import contextlib
from unittest import mock

from schlaufen._base import printing
from schlaufen._display import report

NEVER_REACHED = 10**6


@contextlib.contextmanager
def unlimited_width():
    with (
        mock.patch.object(printing, "WIDTH", NEVER_REACHED),
        mock.patch.object(report, "WIDTH", NEVER_REACHED),
    ):
        yield


def unwrapped(result):
    with unlimited_width():
        return result.summary()
