//! The moves and the run length under a hidden trait.

use super::controls::free_swaps;
use crate::chain::layout::classes::Classes;
use crate::chain::moves::Moves;
use crate::chain::{Chain, Direction};
use crate::controls::Controls;
use crate::error::Result;
use crate::job::Job;
use crate::random::Rng;

/// The offers that favour a class, for each ordinary one.
const CLASS_SWAPS: f64 = 0.5;

impl Chain {
    /// Moves on to a draw of the null, and then switches to a hidden trait. A draw's run is as long
    /// as `n_runs` default runs under controls, with the offers that favour a class on top.
    pub fn set_hidden_trait(
        &mut self,
        (n_classes, n_rows, odds_ratio): (usize, usize, f64),
        n_runs: usize,
        rng: &mut Rng,
        job: &Job,
    ) -> Result<()> {
        self.run(Direction::Forward, rng, job);
        if !matches!(self.moves, Moves::Controlled(_)) {
            let nothing = Controls::new(self.graph.n_nodes(), Vec::new(), false)?;
            let swaps = free_swaps(&self.layout, &nothing, self.layout.n_links().max(1) as f64);
            self.set_controls(&nothing, &[], swaps, 1.0)?;
        }
        let Moves::Controlled(controlled) = &mut self.moves else { unreachable!("set above") };
        controlled.target.classes = Some(Box::new(Classes::new(n_classes, n_rows, odds_ratio)));
        controlled.moves.class_swaps = CLASS_SWAPS * controlled.moves.swaps;
        // These are the visits of each half of a run.
        self.steps = controlled.default_visits().saturating_mul(n_runs).div_ceil(2);
        Ok(())
    }
}
