"""Network benefits: the part g_i of an agent's payoff that depends on others' links.

A benefit is given by its marginal benefit s_ij, the change in g_i when the arc ij is added.
Wherever a benefit is expected, its name will do.
"""

from ._benefit import Benefit

__all__ = ["Benefit"]
