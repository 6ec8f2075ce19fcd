"""How a pickle holds a network's nodes."""

from __future__ import annotations

from .._base.stored import Codec, as_record
from .._input.parts.assemble import Nodes
from .._input.parts.covariates import Covariate
from .._input.parts.dyads import Dyads
from .._input.parts.groups import Groups

_COVARIATE = as_record(Covariate)
_COVARIATES = Codec(
    lambda columns: {name: _COVARIATE.save(column) for name, column in columns.items()},
    lambda columns: {name: _COVARIATE.load(column) for name, column in columns.items()},
)
NODES = as_record(Nodes, groups=as_record(Groups), dyads=as_record(Dyads), covariates=_COVARIATES)
