//! Runs of the game, on the observed network or over its reference set, for an estimate of γ.
//!
//! h is the simulated score of the likelihood, which `game/score.rs` defines.

use crate::chain::Tally;
use crate::error::{Result, ensure};
use crate::game::{Averages, Dyad, Game};
use crate::job::Job;
use crate::sampler::Sampler;

/// h is measured at this many successive sweeps of each network. The covariance of two is that of
/// the score, without the shocks' noise.
const SWEEPS_PER_DRAW: usize = 2;

/// The length of a run, in draws.
#[derive(Debug, Clone, Copy)]
pub struct Plan {
    /// Draws before the first that is recorded.
    pub n_warm_up: usize,
    pub n_draws: usize,
    /// The links are kept of one draw in so many.
    pub keep_every: usize,
}

/// The results of a run.
#[derive(Debug, Clone)]
pub struct Play {
    /// h, for each draw and each of its two sweeps.
    pub scores: Vec<f64>,
    /// Σ d_e s_e(d), for each draw and each benefit.
    pub totals: Vec<f64>,
    /// Means over the draws.
    pub averages: Averages,
    /// The kept draws' links, end to end.
    pub kept: Vec<Dyad>,
    pub tally: Tally,
    /// The state at the end.
    pub game: Game,
}

/// Runs the game. With a `sampler`, which must stand at the game's network and hold no total, the
/// network moves over the reference set. Without one, only the shocks do.
pub fn play(game: Game, mut sampler: Option<&mut Sampler>, plan: Plan, job: &Job) -> Result<Play> {
    ensure(plan.n_draws > 0 && plan.keep_every > 0, "a run needs at least one draw")?;
    if let Some(sampler) = &sampler {
        let mut links: Vec<_> = sampler.graph().links().collect();
        links.sort_unstable();
        ensure(links == game.links(), "the sampler stands at another network")?;
    }
    let (mut game, mut tally) = (Box::new(game), Tally::default());
    let (mut scores, mut totals, mut kept) = (Vec::new(), Vec::new(), Vec::new());
    let (mut averages, share) = (game.empty_averages(), 1.0 / plan.n_draws as f64);
    let mut unused = vec![0.0; game.n_scores()];
    game.sweep(&mut unused, &mut averages, 0.0, job);
    let (mut of_absent, mut own_totals) = match sampler {
        Some(_) => Default::default(),
        None => (game.score_of_absent(&mut averages, 1.0), game.benefit_totals()),
    };
    for number in job.over(0..plan.n_warm_up + plan.n_draws) {
        if let Some(sampler) = &mut sampler {
            let moves;
            (game, moves) = sampler.advance_in(game, job)?;
            tally += moves;
        }
        let Some(draw) = number.checked_sub(plan.n_warm_up) else {
            game.sweep(&mut unused, &mut averages, 0.0, job);
            continue;
        };
        if sampler.is_some() {
            of_absent = game.score_of_absent(&mut averages, share);
            own_totals = game.benefit_totals();
        }
        totals.extend(&own_totals);
        for _ in 0..SWEEPS_PER_DRAW {
            let mut score = of_absent.clone();
            game.sweep(&mut score, &mut averages, share / SWEEPS_PER_DRAW as f64, job);
            scores.extend(score);
        }
        if (draw + 1).is_multiple_of(plan.keep_every) {
            kept.extend(game.links());
        }
    }
    Ok(Play { scores, totals, averages, kept, tally, game: *game })
}
