"""The fitted null model, P(d_ij = 1) = F(A_i + B_j + X_i′ΛX_j) with F logistic."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .. import _core
from .._base.stored import StoredAttributes, as_record
from .._base.types import Floats
from .._display.plots import plot_homophily
from .._display.report import Report, Reportable, label_text, record
from .._network.network import Network, all_arcs, describe, nodes_of
from .fit.controlled_fit import ControlledFit
from .fit.effects import Effects
from .fit.stored import MODEL
from .hypothesis import Null, warn_of_dropped

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_SHOWN_GROUPS = 16


class NullFit(Reportable):
    """The maximum likelihood estimate of the null model; `fit_null` makes it.

    Where the estimate lies on the boundary this is its limit. The effect of a node, or of a pair
    of groups, with no links or all links is −∞ or +∞. Dyads that are forced only in combination
    show as very large finite effects. Either way `probabilities()` has exact 0s and 1s there.

    Attributes
    ----------
    network, null
        What was fitted. The network has any dyads fixed whose controls are missing.
    log_likelihood
        Summed over the free dyads.
    """

    _stored = StoredAttributes(
        "network",
        "null",
        "log_likelihood",
        _model=MODEL,
        _null=as_record(Null),
        keys={"_null": "hypothesis"},
    )

    def __init__(self, hypothesis: Null) -> None:
        self._null, self._model = hypothesis, hypothesis.fit
        self.network, self.null = hypothesis.network, hypothesis.name
        self.log_likelihood = self._model.log_likelihood

    @property
    def A(self) -> Floats:
        """Each node's sender effect. The finite ones average zero within each group."""
        return self._model.by_node(0)

    @property
    def B(self) -> Floats:
        """Each node's receiver effect. The finite ones average zero within each group."""
        return self._model.by_node(1)

    @property
    def homophily(self) -> Floats:
        """Λ, with the sending group in rows, in the order of `network.group_labels`."""
        return self._model.family(2)

    @property
    def controls(self) -> tuple[str, ...]:
        """The terms that were fitted besides the effects."""
        return self._null.terms

    def _coefficients(self) -> dict[str, float]:
        model = self._model
        if not isinstance(model, ControlledFit):
            return {}
        return dict(zip(model.names, model.coefficients.tolist(), strict=True))

    @property
    def coefficients(self) -> pd.Series:
        """The controls' coefficients by term; ρ is "reciprocity". They may be infinite."""
        import pandas as pd

        return pd.Series(self._coefficients(), dtype=float)

    @property
    def n_forced_dyads(self) -> int:
        """The number of free dyads whose fitted probability is exactly 0 or 1."""
        return self._model.n_forced_arcs // (1 if self.network.directed else 2)

    def probabilities(self) -> Floats:
        """The N × N matrix of link probabilities. A dyad that is not free keeps its 0 or 1."""
        dyads, arcs = self._null.dyads, all_arcs(self.network)
        matrix = self._model.matrix()
        matrix *= dyads.mask()
        matrix[tuple(arcs[~dyads.are_free(arcs)].T)] = 1
        return matrix

    def to_frame(self) -> pd.DataFrame:
        """A row for each node: its group, its degrees and its effects A and B."""
        import pandas as pd

        return pd.DataFrame(self._node_columns()).set_index("id")

    def _node_columns(self) -> dict[str, list[Any]]:
        network = self.network
        numbers = {
            "out_degree": network.out_degrees,
            "in_degree": network.in_degrees,
            "A": self.A,
            "B": self.B,
        }
        return {
            "id": network.labels,
            "group": network.groups,
            **{name: v.tolist() for name, v in numbers.items()},
        }

    def to_dict(self) -> dict[str, Any]:
        """The fit as plain data. An infinite effect is the text "inf" or "-inf"."""
        return record(
            null=self.null,
            log_likelihood=self.log_likelihood,
            n_forced_dyads=self.n_forced_dyads,
            groups=self._null.groups.labels,
            homophily=self.homophily,
            controls=self.controls,
            coefficients=self._coefficients(),
            nodes=self._node_columns(),
            version=_core.VERSION,
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """The homophily matrix Λ."""
        return plot_homophily(self.homophily, self._null.groups.labels, ax)

    def _report(self) -> Report:
        n_free = nodes_of(self.network).dyads.n_free
        facts = [
            ("network", describe(self.network)),
            ("log-likelihood", f"{self.log_likelihood:.6f}"),
            ("forced dyads", f"{self.n_forced_dyads:,} of {n_free:,} have probability 0 or 1"),
            *((name, f"{value:.4f}") for name, value in self._coefficients().items()),
        ]
        labels, shown = self._null.groups.labels, range(min(_SHOWN_GROUPS, len(self.homophily)))
        if len(labels) > _SHOWN_GROUPS:
            facts.append(("homophily", f"of the first {_SHOWN_GROUPS} groups; see .homophily"))
        rows = [
            {"homophily, from / to": f"{g + 1} {label_text(labels[g])}"}
            | {str(h + 1): f"{self.homophily[g, h]:.2f}" for h in shown}
            for g in shown
        ]
        return Report(f"Null model ({self.null})", facts, rows)


def fit_null(
    network: Network, null: str = "groups", *, controls: Any = None, missing_controls: str = "raise"
) -> NullFit:
    """Fits the null model by maximum likelihood.

    `null` is "groups" (sender effects, receiver effects and homophily), "degrees" (no homophily)
    or "density" (one probability for all). An undirected network has A = B and a symmetric Λ.
    `controls` and `missing_controls` are as in `score_test`.
    """
    hypothesis = Null.of(network, null, controls, missing_controls)
    warn_of_dropped([hypothesis])
    return NullFit(hypothesis)


def model_of(fit: NullFit) -> Effects | ControlledFit:
    return fit._model


def reciprocal(fit: object) -> ControlledFit | None:
    """The model, if its p_ij depend on d_ji."""
    model = model_of(fit) if isinstance(fit, NullFit) else None
    return model if isinstance(model, ControlledFit) and model.rho is not None else None
