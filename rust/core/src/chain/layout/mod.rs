//! How the state is stored and looked up.
//!
//! The state is a matching of `stubs`. Swaps read it through `offers` and `taken`, trades through
//! `bit_matrix` and `subset`, and the moves of several arcs through `workspace` and `partners`.
//! `odds` holds the weights that controls give the dyads, and `confined` the nodes from which
//! connecting moves start.

pub(super) mod bit_matrix;
pub(super) mod classes;
pub(super) mod confined;
pub(super) mod neighbours;
pub(super) mod odds;
pub(super) mod offers;
pub(super) mod partners;
pub(super) mod stubs;
pub(super) mod subset;
pub(super) mod taken;
pub(super) mod workspace;
