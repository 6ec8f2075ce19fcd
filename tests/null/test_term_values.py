"""Terms that are built from others, and doubts about node attributes."""

import numpy as np
import pandas as pd
import pytest

import schlaufen as sl
from reference import quiet_network, random_matrix
from schlaufen._null.hypothesis import Null
from schlaufen._null.terms import parse_terms, term_columns

KM = np.abs(np.subtract.outer(np.arange(4.0), [0, 0, 2, 5]))
ALIKE = np.equal.outer([0, 0, 1, 1], [0, 0, 1, 1])
OFF_DIAGONAL = 1 - np.eye(4)


def network(**attributes):
    nodes = pd.DataFrame({"id": range(4), "clan": list("aabb"), **attributes})
    return quiet_network(random_matrix(4, 0.5, 0), nodes=nodes, dyads={"km": KM, "a:b": KM + 1})


def values(net, term):
    (matrix,) = term_columns(Null.of(net, "degrees", term).network, parse_terms(term)).values()
    return matrix


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ("log1p(km)", np.log1p(KM)),
        ("SQRT( km )", np.sqrt(KM)),
        ("km:km", KM**2),
        ("Same(clan) : log1p(km)", ALIKE * np.log1p(KM)),
        ("log1p(km):sqrt(km):km", np.log1p(KM) * KM**1.5),
        ("sqrt(km:same(clan))", np.sqrt(KM * ALIKE)),
        ("a:b", KM + 1),
        ("log(a:b)", np.log(KM + 1)),
    ],
)
def test_functions_and_products(term, expected):
    assert values(network(), term) == pytest.approx(expected * OFF_DIAGONAL)


def test_great_circles_cross_the_date_line_and_the_pole():
    net = network(lat=[-17, -17, 90, -90], lon=[179.5, -179.5, 0, 10])
    km = values(net, "great_circle(lat,lon)")
    assert km[0, 1] == pytest.approx(106.3, abs=0.1)
    assert (km[2, 3], km[2, 0]) == pytest.approx((20_015.1, 20_015.1 * 107 / 180), abs=0.1)
    with pytest.raises(sl.InputError, match=r"latitude.*in that order"):
        values(net, "great_circle(lon, lat)")
    with pytest.warns(sl.DataWarning, match=r"use great_circle\(lat, lon\)"):
        values(net, "log1p(distance(lon, lat))")


@pytest.mark.parametrize(
    ("term", "message"),
    [
        ("log(km)", r"log of zero.*log1p\(km\)"),
        ("sqrt(log(gap(x)))", "root of a negative number"),
        ("km:reciprocity", "reciprocity by itself"),
        ("km:", "unknown control ''"),
        ("km:__import__('os')", "unknown control"),
        ("same(name)", "'Moyo', 'moyo'|'moyo', 'Moyo'"),
    ],
)
def test_what_has_no_value(term, message):
    with pytest.raises(sl.InputError, match=message):
        values(network(x=[0, 0.1, 0.2, 0.3], name=["Moyo", "moyo", "Dube", "Dube"]), term)


def test_a_code_among_numbers_is_warned_of():
    with pytest.warns(sl.DataWarning, match="'age' has -99"):
        assert values(network(age=[21, -99, 35, 48]), "gap(age)")[0, 1] == 120


def test_a_missing_factor_fixes_the_dyads_of_a_product():
    held = Null.of(network(age=[1, None, 3, 4]), "degrees", "km:gap(age)", "fixed")
    assert held.dyads.n_free == 6


@pytest.mark.parametrize("missing", ["raise", "fixed"])
def test_a_code_is_warned_of_once(missing):
    net, terms = network(age=[20, 31, 45, -99]), ["gap(age)", "sqrt(gap(age))"]
    with pytest.warns(sl.DataWarning, match="-99") as caught:
        null = Null.of(net, "degrees", terms, missing)
    assert len(caught) == 1
    assert list(term_columns(null.network, terms)) == terms


def test_splitting_meets_the_limit_on_nodes(monkeypatch):
    monkeypatch.setattr("schlaufen._null.terms.MAX_COVARIATE_NODES", 3)
    net = sl.Network.from_edgelist([(0, 1), (2, 3)], dyads={"km": KM})
    with pytest.raises(sl.LimitError, match=r"Network\.split"):
        values(net, "km")
    _, second = net.split("component")
    assert values(second, "km").tolist() == [[0, KM[2, 3]], [KM[3, 2], 0]]
