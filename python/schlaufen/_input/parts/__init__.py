"""The parts of a network: labels, links, attributes, groups, fixed dyads and covariates."""
