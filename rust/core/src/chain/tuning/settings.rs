//! Which chain to run, and for how long.

use crate::error::{Result, look_up};

/// Which chain to run. The `density` null needs none, and ignores this.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    /// Algorithms 1 and 2 of the paper, and nothing else.
    Schlaufen,
    /// Moves within groups, which do the mixing; moves that free what small groups and masks
    /// leave frozen; and schlaufen steps, which reach everything.
    Hybrid(Kernel),
    /// The hybrid chain's swaps or trades alone. They miss part of some reference sets, and are
    /// here to be tested by themselves.
    WithinGroups(Kernel),
}

/// How the hybrid chain moves within groups. All but `Automatic` are for tests and benchmarks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kernel {
    Automatic,
    Swaps,
    /// Swaps as on a large network, with filters so poor that they often err.
    FilteredSwaps,
    Trades,
    /// Trades without the processor's bit instructions.
    PortableTrades,
}

impl Kernel {
    pub const NAMED: [(&str, Kernel); 5] = [
        ("automatic", Self::Automatic),
        ("swaps", Self::Swaps),
        ("filtered_swaps", Self::FilteredSwaps),
        ("trades", Self::Trades),
        ("portable_trades", Self::PortableTrades),
    ];
}

impl Method {
    pub fn from_names(method: &str, kernel: &str) -> Result<Self> {
        let kernel = look_up("kernel", &Kernel::NAMED, kernel)?;
        let methods = [
            ("hybrid", Self::Hybrid(kernel)),
            ("schlaufen", Self::Schlaufen),
            ("within_groups", Self::WithinGroups(kernel)),
        ];
        look_up("method", &methods, method)
    }
}

/// A chain's settings.
#[derive(Debug, Clone, Copy)]
pub struct Settings {
    pub method: Method,
    /// Transitions per draw; `None` picks a number from the degrees and cross links.
    pub steps: Option<usize>,
    /// The paper's q: the probability that a schlaufen step stands still.
    pub lazy: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { method: Method::Hybrid(Kernel::Automatic), steps: None, lazy: 0.1 }
    }
}
