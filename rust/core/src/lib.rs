//! Uniform draws of networks with given degrees and cross links, and statistics on them.
//!
//! This is the core of the exact test for strategic interaction of Pelican and Graham
//! (arXiv:2009.00212). A [`ReferenceSet`] says what is held fixed, a [`Sampler`] moves through
//! it, and its [`Hub`] makes draws that are exchangeable with the observed network. An
//! [`Observer`] keeps what is wanted of each draw, such as a [`ScoreStatistic`].

mod benefit;
mod block_sum;
mod chain;
mod controls;
mod cpu;
mod dyads;
mod enumeration;
mod error;
mod game;
mod graph;
mod hidden;
mod job;
mod node_set;
mod observer;
mod parameters;
mod play;
mod probabilities;
mod random;
mod reference_set;
mod sampler;
mod score;
mod search;
mod sorted_links;
mod spine;
mod stationary;
mod statistic;
mod triangles;

pub use benefit::{
    Benefit, SparseMarginal, Terms, Triangle, benefit_names, build_benefit, marginal_matrix,
};
pub use chain::{Kernel, Method, Settings, Tally};
pub use controls::{Controls, Hold, MAX_CONTROLS};
pub use dyads::Dyads;
pub use enumeration::Enumeration;
pub use error::{Error, Result};
pub use graph::{Graph, Node};
pub use job::Job;
pub use observer::{Links, Observer, Overlap, Statistics};
pub use parameters::Parameters;
pub use probabilities::{CERTAIN, Effects, Probabilities};
pub use random::Seed;
pub use reference_set::{MAX_GROUPS, Null, ReferenceSet};
pub use sampler::{Hub, Sampler};
pub use score::{NullModel, ScoreStatistic};
pub use spine::Spine;
pub use statistic::{Statistic, TRIADS, build_statistic, statistic_names};

/// What only the Python package needs. Like every hidden item, it may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::chain::Settling;
    pub use crate::controls::{ChainFit, FittedEffects};
    pub use crate::game::{Averages, Game};
    pub use crate::hidden::{Deals, HiddenTrait};
    pub use crate::play::{Plan, Play, play};
    pub use crate::spine::Arms;
    pub use crate::stationary::{Diminishing, Tastes};
    pub use crate::statistic::stationary::stationary_total;
}
