//! The chain under a hidden trait: the chain under controls, with one more weight that is not held.

use super::moves::Moves;
use super::moves::controlled::Controlled;
use super::{Chain, Direction};
use crate::job::Job;
use crate::random::Rng;

/// Where a run under a new deal stood halfway and at its end. If it was long enough, the two
/// differ only by chance.
#[derive(Debug, Clone, Copy)]
pub struct Settling {
    /// The free links inside classes.
    pub inside: [f64; 2],
    /// The free links that the run's start has too.
    pub kept: [f64; 2],
    pub n_links: f64,
    /// Whether either half failed to find its way back to the counts.
    pub gave_up: bool,
}

impl Chain {
    /// Deals the nodes anew, and runs from `start` to a draw under that deal.
    pub fn run_under_new_deal(&mut self, start: &Self, rng: &mut Rng, job: &Job) -> Settling {
        self.restart_from(start.state());
        let Moves::Controlled(controlled) = &mut self.moves else {
            unreachable!("set_hidden_trait chose these moves")
        };
        let classes = controlled.target.classes.as_mut().expect("set_hidden_trait made them");
        classes.deal(&self.layout, rng);
        let place = (&*self.layout, &mut self.state, &mut self.table);
        let others = (&mut self.schlaufen, self.connecting_moves.as_ref());
        let is_back = controlled.settle(place, others, self.steps, rng, job);
        let halfway = self.inside_and_kept(start);
        let tally = self.run(Direction::Forward, rng, job);
        let end = self.inside_and_kept(start);
        Settling {
            inside: [halfway[0], end[0]],
            kept: [halfway[1], end[1]],
            n_links: self.layout.n_links() as f64,
            gave_up: !is_back || tally.proposed > self.controlled().most_moves(self.steps),
        }
    }

    fn controlled(&self) -> &Controlled {
        match &self.moves {
            Moves::Controlled(controlled) => controlled,
            _ => unreachable!("set_hidden_trait chose these moves"),
        }
    }

    /// Counts the free links inside classes, and those that `start` has too.
    fn inside_and_kept(&self, start: &Self) -> [f64; 2] {
        let classes = self.controlled().target.classes.as_ref().expect("they were dealt");
        let links = || self.layout.links(&self.state);
        let kept = links().filter(|&[i, j]| self.layout.has_arc(start.state(), i, j));
        [links().map(|link| classes.inside(link)).sum(), kept.count() as f64]
    }

    /// Leaves out the Hastings factor of the offers that favour a class.
    pub fn drop_class_correction(&mut self) {
        if let Moves::Controlled(controlled) = &mut self.moves
            && let Some(classes) = &mut controlled.target.classes
        {
            classes.is_corrected = false;
        }
    }
}
