"""The tests that docs/validation.md names exist, and vegan's checkerboard units are matched."""

import math
import re
from pathlib import Path

import pytest

import schlaufen as sl

ROOT = Path(__file__).parents[1]


def test_every_row_of_the_page_names_tests_that_exist():
    main_table = (ROOT / "docs" / "validation.md").read_text("utf-8").split("\n## ")[0]
    _header, *rows = re.findall(r"(?m)^\| (?!\*\*).*", main_table)
    assert rows
    for row in rows:
        named = re.findall(r"`(\w+)` in `([\w/]+\.(?:py|rs))`", row)
        assert named, row
        for function, path in named:
            source = (ROOT / path).read_text("utf-8")
            assert re.search(rf"\b(def|fn) {function}\(", source), f"{function} is not in {path}"


def test_the_sipoo_birds_have_vegans_checkerboard_units(data):
    """The manual of vegan gives 2,767 units, and a null mean near 2,718 from 99 draws."""
    birds = sl.read_network(data / "r" / "sipoo.rda")
    # The C-score is the mean over pairs of rows. The total is the same over islands or species.
    n_pairs = math.comb(len(birds.to_biadjacency()), 2)
    result = sl.adequacy_test(birds, "c_score", n_resamples=1999, rng=0)
    assert result.statistic * n_pairs == pytest.approx(2767)

    vegans_error = result.null_std * n_pairs / math.sqrt(99)
    assert result.null_mean * n_pairs == pytest.approx(2718, abs=3 * vegans_error)
    # The check tells the nulls apart: one that ignores the margins is far outside.
    wrong = sl.adequacy_test(birds, "c_score", null="density", n_resamples=199, rng=0)
    assert wrong.null_mean * n_pairs != pytest.approx(2718, abs=3 * vegans_error)
