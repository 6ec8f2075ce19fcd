"""Tiny digraphs whose reference sets were enumerated: groups, arcs and the set's size.

Swaps and triangle reversals leave the `split_` sets in pieces. `paper_figure` is the paper's
ten-node example.
"""

import numpy as np

from reference import quiet_network

CASES = {
    "paper_figure": ("0011100111", "01 04 42 23 27 72 76 96 98 58 57", 11308),
    "three_cycle": ("000", "01 12 20", 2),
    "three_cycle_and_sink": ("0000", "01 12 20 03 13 23", 2),
    "two_mutual_pairs": ("0000", "01 10 23 32", 9),
    "rigid_order": ("00000", "10 20 21 30 31 32 40 41 42 43", 1),
    "split_1": ("130022", "01 03 04 05 10 14 20 21 32 40 41 43 45 51 52 53", 15),
    "split_2": ("1200120", "04 10 12 13 23 36 46 53 56 62 63", 24),
    "split_3": ("100321", "01 02 10 13 14 15 20 21 23 25 32 34 35 43 50 51", 6),
    "split_4": ("122001", "01 02 03 05 15 21 23 24 25 31 34 35 42 45 53 54", 11),
    "split_5": ("02121", "02 03 04 10 14 20 23 30 31 32 42 43", 7),
    "split_6": ("120213", "01 03 04 13 21 30 35 41 52", 5),
}


def case(name):
    groups, arcs, _ = CASES[name]
    matrix = np.zeros((len(groups),) * 2)
    for i, j in arcs.split():
        matrix[int(i), int(j)] = 1
    return quiet_network(matrix, list(groups))
