"""The equations of the stationary distribution, in which the node effects cancel."""
