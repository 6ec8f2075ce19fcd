"""The fitted null model, P(d_ij = 1) = F(A_i + B_j + X_i′ΛX_j) with F logistic."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeVar

from .. import _core
from .._base.arguments import check_choice
from .._base.stored import StoredAttributes, as_record
from .._base.types import ControlTerms, Floats
from .._display.plots import plot_homophily
from .._display.report import Report, Reportable, label_text, record
from .._network.network import Network, all_arcs, describe, nodes_of
from .fit.controlled.controlled_fit import ControlledFit
from .fit.plain.effects import Effects
from .fit.stored import MODEL
from .hypothesis import MODELLED, Null, warn_of_dropped
from .pairs import refuse_pairs

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

T = TypeVar("T")

_SHOWN_GROUPS = 16
#: What each null's model is, in the words of a summary.
_MODELS = {
    "groups": "a link's log-odds add up its nodes' effects and their groups' homophily",
    "degrees": "a link's log-odds add up its nodes' effects and the constant in the table",
    "density": "every link has the log-odds in the table",
}


class NullFit(Reportable):
    """The null model fitted to a network, as `fit_null` returns it.

    The model is P(d_ij = 1) = F(A_i + B_j + X_i′ΛX_j), with F logistic, plus any controls. `A` and
    `B` are each node's effects as a sender and as a receiver, and `homophily` is Λ.

    The likelihood often has no finite maximum, and the fit is then its limit. The effect of a node,
    or of a pair of groups, with no links or all links is −∞ or +∞. Dyads that are forced only in
    combination show as very large finite effects. Either way `probabilities` has exact 0s and 1s.

    Parameters
    ----------
    hypothesis : object
        The network and its null, in a form that is private to the package. Call `fit_null` instead.

    Attributes
    ----------
    network : Network
        The network that was fitted. With ``missing_controls="fixed"``, its dyads that lack a
        control are fixed.
    null : str
        The model that was fitted: "groups", "degrees" or "density".
    log_likelihood : float
        The log-likelihood at the estimate, summed over the dyads that are not fixed.

    See Also
    --------
    simulate_network : Simulates networks from a fit.
    ScoreStatistic : The statistic of `score_test`, at a fit's probabilities.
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
        """The array of the nodes' sender effects. The finite ones average 0 within each group."""
        return self._model.parameters.sender

    @property
    def B(self) -> Floats:
        """The array of the nodes' receiver effects. The finite ones average 0 within each group."""
        return self._model.parameters.receiver

    @property
    def homophily(self) -> Floats:
        """The matrix Λ of what each pair of groups adds to the log-odds of a link.

        The sending group is in the rows, in the order of ``network.group_labels``. Under the nulls
        "degrees" and "density" it is 1 × 1.
        """
        return self._model.parameters.homophily

    @property
    def controls(self) -> tuple[str, ...]:
        """The terms that were fitted besides the node effects and the homophily."""
        return self._null.terms

    def _coefficients(self) -> dict[str, float]:
        model = self._model
        if not isinstance(model, ControlledFit):
            return {}
        return dict(zip(model.names, model.coefficients.tolist(), strict=True))

    @property
    def coefficients(self) -> pd.Series:
        """The controls' coefficients, as a pandas Series by term.

        One is infinite if its control separates linked from unlinked dyads, and NaN if either sign
        would. `conditional_logit` gives estimates with less bias, and standard errors.
        """
        import pandas as pd

        return pd.Series(self._coefficients(), dtype=float)

    @property
    def n_forced_dyads(self) -> int:
        """The number of dyads, not counting fixed ones, whose fitted probability is 0 or 1."""
        return self._model.n_forced_arcs // (1 if self.network.directed else 2)

    def probabilities(self) -> Floats:
        """Returns the fitted probability of every link.

        Returns
        -------
        numpy.ndarray
            An N × N matrix in the order of ``network.labels``, with senders in the rows. A fixed
            dyad has its observed 0 or 1, and the diagonal is 0.
        """
        dyads, arcs = self._null.dyads, all_arcs(self.network)
        matrix = self._model.matrix()
        matrix *= dyads.mask()
        matrix[tuple(arcs[~dyads.are_free(arcs)].T)] = 1
        return matrix

    def to_frame(self) -> pd.DataFrame:
        """Returns a table with a row for each node.

        Returns
        -------
        pandas.DataFrame
            The columns ``group``, ``out_degree``, ``in_degree``, ``A`` and ``B``, by node id.
        """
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
        """Returns the fit as plain data.

        Returns
        -------
        dict
            What `to_json` writes. An infinite effect is the text "inf" or "-inf".
        """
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
        """Plots `homophily` as a heat map.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on; by default, those of a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return plot_homophily(self.homophily, self._null.groups.labels, ax)

    def _report(self) -> Report:
        n_free = nodes_of(self.network).dyads.n_free
        facts = [
            ("network", describe(self.network)),
            ("model", _MODELS[self.null] + (", plus the controls" if self.controls else "")),
            ("forced dyads", f"{self.n_forced_dyads:,} of {n_free:,} have probability 0 or 1"),
            *((name, f"coefficient {value:.4f}") for name, value in self._coefficients().items()),
        ]
        labels, shown = self._null.groups.labels, range(min(_SHOWN_GROUPS, len(self.homophily)))
        if len(labels) > _SHOWN_GROUPS:
            facts.append(("homophily", f"of the first {_SHOWN_GROUPS} groups; see .homophily"))
        rows = [
            {"homophily, from / to": f"{g + 1} {label_text(labels[g])}"}
            | {str(h + 1): f"{self.homophily[g, h]:.2f}" for h in shown}
            for g in shown
        ]
        title = f"Null model ({self.null}): log-likelihood {self.log_likelihood:.6f}"
        return Report(title, facts, rows)


def fit_null(
    network: Network,
    null: str = "groups",
    *,
    controls: ControlTerms = None,
    missing_controls: str = "raise",
) -> NullFit:
    """Fits the null model, in which there is no strategic interaction, by maximum likelihood.

    The model is P(d_ij = 1) = F(A_i + B_j + X_i′ΛX_j), with F logistic. A and B are effects of the
    sender and the receiver, and Λ is homophily between the groups X. An undirected network has
    A = B and a symmetric Λ. The tests fit this model themselves; call this function to look at the
    fit, or to simulate from it.

    Parameters
    ----------
    network : Network
        The observed network.
    null : {"groups", "degrees", "density"}, default "groups"
        The model: node effects and homophily, node effects only, or one probability for all dyads.
    controls : str or list of str, optional
        Further terms of the model, such as "reciprocity", "kinship", "log(distance)" or "gap(age)".
        `score_test` lists them. The null "density" takes none.
    missing_controls : {"raise", "fixed"}, default "raise"
        What to do where a term has no value: raise an error, or leave those dyads as observed.

    Returns
    -------
    NullFit
        The effects, the homophily, the controls' coefficients and the links' probabilities.

    Raises
    ------
    ConvergenceError
        If the maximum is not found.

    Warns
    -----
    DataWarning
        If a control is dropped, because the rest of the model determines its total.

    References
    ----------
    Pelican, A. and Graham, B. S. (2020). An optimal test for strategic interaction in social and
    economic network formation between heterogeneous agents. arXiv:2009.00212.

    Examples
    --------
    The fitted probabilities add up to the degrees, here those of a simulated network:

    >>> import schlaufen as sl
    >>> import numpy as np
    >>> net = sl.simulate_network(np.full((20, 20), -1.0), groups=["a", "b"] * 10, rng=1)
    >>> fit = sl.fit_null(net)
    >>> fit.homophily.shape
    (2, 2)
    >>> np.allclose(fit.probabilities().sum(axis=1), net.out_degrees)
    True
    """
    refuse_pairs(null, "fit_null")
    hypothesis = Null.of(network, check_choice("null", null, MODELLED), controls, missing_controls)
    warn_of_dropped([hypothesis])
    return NullFit(hypothesis)


def fitted(source: Null | T) -> NullFit | T:
    """Returns the fit of a null, and anything else as it is."""
    return NullFit(source) if isinstance(source, Null) else source


def model_of(fit: NullFit) -> Effects | ControlledFit:
    """Returns the private model behind a fit."""
    return fit._model


def reciprocal(fit: object) -> ControlledFit | None:
    """Returns the model of a fit that controls for reciprocity, and None for anything else."""
    model = model_of(fit) if isinstance(fit, NullFit) else None
    return model if isinstance(model, ControlledFit) and model.rho is not None else None
