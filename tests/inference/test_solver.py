"""The solver on equations whose gaps are known."""

import numpy as np
import pytest

from schlaufen._inference.estimation.parameters import Parameter, Parameters
from schlaufen._inference.estimation.solver import Budget, Round, solve

ROOT, DEVIATION = 1.0, 10.0


class Misled:
    """A linear gap with noise, whose first round points the wrong way."""

    parameters = Parameters([Parameter("x", "taste")])

    def __init__(self):
        self.rng, self.n_rounds = np.random.default_rng(0), 0

    def draw(self, theta, n_draws, is_averaged):
        self.n_rounds += 1
        gap = -2 * DEVIATION if self.n_rounds == 1 else (ROOT - theta) * DEVIATION**2
        variance = np.array([[DEVIATION**2]])
        return Round(gap + self.rng.normal(0, DEVIATION, (n_draws, 1)), variance, variance)

    def divergence_error(self, direction):
        return AssertionError("the search did not settle")


def test_halving_steps_does_not_lead_back_to_a_misleading_round_for_ever():
    budget = Budget(60, 30, 2000, 0.05, has_exact_slope=True)
    solution = solve(Misled(), np.zeros(1), np.array([[DEVIATION**2]]), budget, lambda n: None)
    assert solution.coefficients == pytest.approx(ROOT, abs=0.02)
