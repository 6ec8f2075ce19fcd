"""The network, its nodes, groups and dyads, and building it from objects in memory."""
