//! The shocks of the present links, and the proof that they make the network the least equilibrium.
//!
//! A link with U ≤ μ needs no help. Every other link has a *rank*: the order in which it was last
//! found to be worth it, given the links of lower rank. When a link is taken out, only links of
//! higher rank can have leant on it, and only those that then fall short are looked at again.

use super::lists::{Dyad, Lists};
use super::tastes::Taste;

type Rank = u64;
/// The rank of a link that needs no help.
const UNHELPED: Rank = 0;
/// The rank of a link that is in the network, but not shown to be worth it.
const SUSPENDED: Rank = Rank::MAX - 1;
const ABSENT: Rank = Rank::MAX;

/// A network with a need and a rank for each link.
#[derive(Debug, Clone)]
pub(super) struct Equilibrium {
    pub lists: Lists,
    pub tastes: Vec<Taste>,
    /// exp(U − μ) for each link's cell: the factor on its odds that the benefits must supply.
    needs: Vec<f64>,
    ranks: Vec<Rank>,
    last_rank: Rank,
    /// Links that may have lost the help that they need.
    suspects: Vec<Dyad>,
    suspended: Vec<Dyad>,
    /// The cells whose rank has changed since the last `commit`, with their former ranks.
    journal: Vec<(usize, Rank)>,
}

impl Equilibrium {
    /// Ranks the links. `needs` has one for each link, in ascending order. Those that cannot be met
    /// are lowered.
    pub fn new(lists: Lists, tastes: Vec<Taste>, n_cells: usize, needs: &[f64]) -> Self {
        let links = lists.links();
        let mut state = Self {
            lists,
            tastes,
            needs: vec![0.0; n_cells],
            ranks: vec![ABSENT; n_cells],
            last_rank: UNHELPED,
            suspects: Vec::new(),
            suspended: links.clone(),
            journal: Vec::new(),
        };
        for (&link, &need) in links.iter().zip(needs) {
            let cell = state.lists.cell(link);
            (state.needs[cell], state.ranks[cell]) = (need, SUSPENDED);
        }
        state.restore_all();
        state
    }

    pub fn need(&self, link: Dyad) -> f64 {
        self.needs[self.lists.cell(link)]
    }

    pub fn set_need(&mut self, link: Dyad, need: f64) {
        self.needs[self.lists.cell(link)] = need;
    }

    /// exp(γ′s) at a dyad, given the whole network.
    #[inline]
    pub fn help(&self, dyad: Dyad) -> f64 {
        let help = |taste: &Taste| power(taste.factor, taste.n_terms(&self.lists, dyad, |_| true));
        self.tastes.iter().map(help).product()
    }

    /// exp(γ′s) at a dyad, given only the links below `rank`.
    #[inline]
    fn help_below(&self, dyad: Dyad, rank: Rank) -> f64 {
        let help = |taste: &Taste| power(taste.factor, self.n_terms_below(taste, dyad, rank));
        self.tastes.iter().map(help).product()
    }

    #[inline(always)]
    fn n_terms_below(&self, taste: &Taste, dyad: Dyad, rank: Rank) -> u32 {
        taste.n_terms(&self.lists, dyad, |link| self.ranks[self.lists.cell(link)] < rank)
    }

    /// Sets a link's rank, notes the change in the journal, and returns the former rank.
    fn set_rank(&mut self, link: Dyad, rank: Rank) -> Rank {
        let cell = self.lists.cell(link);
        let former = std::mem::replace(&mut self.ranks[cell], rank);
        self.journal.push((cell, former));
        former
    }

    /// Ranks a link that is worth it, given all that are ranked.
    fn admit(&mut self, link: Dyad) {
        self.last_rank += 1;
        self.set_rank(link, if self.need(link) <= 1.0 { UNHELPED } else { self.last_rank });
    }

    /// Takes a link's rank away, and suspects the links that may have leant on it.
    fn suspend(&mut self, link: Dyad) {
        let later = self.set_rank(link, SUSPENDED) + 1..SUSPENDED;
        for taste in &self.tastes {
            taste.for_each_helped_link(&self.lists, link, |dyad| {
                if later.contains(&self.ranks[self.lists.cell(dyad)]) {
                    self.suspects.push(dyad);
                }
            });
        }
    }

    /// Suspends the suspects that fall short, and in turn those that leant on them.
    fn examine_suspects(&mut self) {
        while let Some(link) = self.suspects.pop() {
            let rank = self.ranks[self.lists.cell(link)];
            if rank < SUSPENDED && self.help_below(link, rank) < self.need(link) {
                self.suspend(link);
                self.suspended.push(link);
            }
        }
    }

    /// Admits suspended links for as long as any is worth it.
    fn rebuild(&mut self) {
        let mut waiting = std::mem::take(&mut self.suspended);
        let mut n_before = usize::MAX;
        while waiting.len() < n_before {
            n_before = waiting.len();
            waiting.retain(|&link| {
                let need = self.need(link);
                let is_worth_it = need <= 1.0 || need <= self.help_below(link, SUSPENDED);
                if is_worth_it {
                    self.admit(link);
                }
                !is_worth_it
            });
        }
        self.suspended = waiting;
    }

    /// Admits all suspended links, lowering the needs that cannot be met.
    pub fn restore_all(&mut self) {
        self.rebuild();
        while let Some(&link) = self.suspended.last() {
            self.set_need(link, 1.0);
            self.rebuild();
        }
        self.commit();
    }

    /// Gives a link a new shock, and returns exp(γ′s*): its help in the least equilibrium that bars
    /// it. `terms` gets the terms of each benefit there, and `draw` turns the help into a need.
    pub fn redraw(&mut self, link: Dyad, terms: &mut [u32], draw: impl FnOnce(f64) -> f64) -> f64 {
        self.suspend(link);
        self.examine_suspects();
        self.rebuild();
        let mut help = 1.0;
        for (taste, terms) in self.tastes.iter().zip(&mut *terms) {
            *terms = self.n_terms_below(taste, link, SUSPENDED);
            help *= power(taste.factor, *terms);
        }
        self.set_need(link, draw(help));
        self.admit(link);
        self.restore_all();
        help
    }

    pub fn remove(&mut self, link: Dyad) {
        self.lists.remove(link);
        self.set_rank(link, ABSENT);
    }

    pub fn insert(&mut self, link: Dyad) {
        self.lists.insert(link);
        self.set_rank(link, SUSPENDED);
    }

    /// Whether the network is the least equilibrium, after some links were removed and inserted.
    /// The `gained` links must have their needs, and `helped` are the dyads that the lost ones
    /// helped.
    pub fn is_valid(&mut self, gained: &[Dyad], helped: impl Iterator<Item = Dyad>) -> bool {
        let is_helped = |&dyad: &Dyad| (1..SUSPENDED).contains(&self.ranks[self.lists.cell(dyad)]);
        self.suspects.extend(helped.filter(is_helped));
        self.examine_suspects();
        self.suspended.extend(gained);
        self.rebuild();
        self.suspended.is_empty()
    }

    /// Makes the changes so far final.
    pub fn commit(&mut self) {
        self.journal.clear();
    }

    /// Goes back to the last `commit`, given the links lost and gained since.
    pub fn roll_back(&mut self, lost: &[Dyad], gained: &[Dyad]) {
        gained.iter().for_each(|&link| self.lists.remove(link));
        lost.iter().for_each(|&link| self.lists.insert(link));
        while let Some((cell, rank)) = self.journal.pop() {
            self.ranks[cell] = rank;
        }
        self.suspended.clear();
    }
}

/// Raises `base` to a small power. Most exponents are 0 or 1, for which a loop is quicker than
/// `powi`.
#[inline(always)]
fn power(base: f64, exponent: u32) -> f64 {
    (0..exponent).fold(1.0, |product, _| product * base)
}
