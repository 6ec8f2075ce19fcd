//! The benefits that never fall as links are added.
//!
//! Each s_ij is a sum of *terms*, and a term is there if its one or two links are.

use super::lists::{Dyad, Lists, for_each_common};
use crate::error::{Result, ensure, look_up};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// s_ij = d_ji.
    Reciprocity,
    /// s_ij = Σ_k d_ik (d_kj + d_jk).
    Transitivity,
    /// s_ij = Σ_k d_ki d_kj.
    Support,
    /// Either of those two for an edge, where s_ij + s_ji is 4 for each common neighbour.
    CommonNeighbours,
}

/// A taste: a benefit, and its weight γ.
#[derive(Debug, Clone, Copy)]
pub(super) struct Taste {
    kind: Kind,
    /// What a term adds to the benefit.
    pub unit: f64,
    /// What a term multiplies a dyad's odds by.
    pub factor: f64,
}

impl Taste {
    pub fn new(name: &str, gamma: f64, directed: bool) -> Result<Self> {
        let kinds = [
            ("reciprocity", Kind::Reciprocity),
            ("transitivity", Kind::Transitivity),
            ("support", Kind::Support),
        ];
        let kind = look_up("benefit that can be estimated", &kinds, name)?;
        ensure(directed || kind != Kind::Reciprocity, "reciprocity needs a directed network")?;
        let (kind, unit) = if directed { (kind, 1.0) } else { (Kind::CommonNeighbours, 4.0) };
        let factor = (unit * gamma).exp();
        ensure(gamma >= 0.0 && factor.is_finite(), "γ must be finite and not negative")?;
        Ok(Self { kind, unit, factor })
    }

    /// The number of links that make up one term.
    pub fn links_per_term(&self) -> f64 {
        if self.kind == Kind::Reciprocity { 1.0 } else { 2.0 }
    }

    /// Visits a dyad for each term of its benefit that holds `link`. It may also visit the
    /// diagonal.
    #[inline(always)]
    pub fn for_each_helped(&self, lists: &Lists, [i, j]: Dyad, mut visit: impl FnMut(Dyad)) {
        match self.kind {
            Kind::Reciprocity => visit([j, i]),
            Kind::Transitivity => {
                lists.targets(j).iter().for_each(|&k| visit([i, k]));
                lists.sources(i).iter().for_each(|&k| visit([k, j]));
                for &k in lists.sources(j) {
                    visit([i, k]);
                    visit([k, i]);
                }
            }
            Kind::Support => {
                for &k in lists.targets(i) {
                    visit([j, k]);
                    visit([k, j]);
                }
            }
            Kind::CommonNeighbours => {
                lists.targets(j).iter().for_each(|&k| visit([i, k]));
                lists.targets(i).iter().for_each(|&k| visit([j, k]));
            }
        }
    }

    /// As `for_each_helped`, but only the dyads that have a link.
    #[inline(always)]
    pub fn for_each_helped_link(&self, lists: &Lists, [i, j]: Dyad, mut visit: impl FnMut(Dyad)) {
        let (from_i, from_j) = (lists.target_bits(i), lists.target_bits(j));
        let (to_i, to_j) = (lists.source_bits(i), lists.source_bits(j));
        match self.kind {
            Kind::Reciprocity if lists.has([j, i]) => visit([j, i]),
            Kind::Reciprocity => {}
            Kind::Transitivity => {
                for_each_common(from_i, from_j, |k| visit([i, k]));
                for_each_common(from_i, to_j, |k| visit([i, k]));
                for_each_common(to_i, to_j, |k| {
                    visit([k, j]);
                    visit([k, i]);
                });
            }
            Kind::Support => {
                for_each_common(from_i, from_j, |k| visit([j, k]));
                for_each_common(from_i, to_j, |k| visit([k, j]));
            }
            Kind::CommonNeighbours => for_each_common(from_i, from_j, |k| {
                visit([i, k]);
                visit([j, k]);
            }),
        }
    }

    /// The terms of a dyad's benefit whose links all pass `counts`.
    #[inline(always)]
    pub fn n_terms(&self, lists: &Lists, [i, j]: Dyad, counts: impl Fn(Dyad) -> bool) -> u32 {
        let mut n_terms = 0;
        let mut add = |first, second| n_terms += u32::from(counts(first) & counts(second));
        let (from_i, from_j) = (lists.target_bits(i), lists.target_bits(j));
        let (to_i, to_j) = (lists.source_bits(i), lists.source_bits(j));
        match self.kind {
            Kind::Reciprocity => return u32::from(lists.has([j, i]) && counts([j, i])),
            Kind::Transitivity => {
                for_each_common(from_i, to_j, |k| add([i, k], [k, j]));
                for_each_common(from_i, from_j, |k| add([i, k], [j, k]));
            }
            Kind::Support => for_each_common(to_i, to_j, |k| add([k, i], [k, j])),
            Kind::CommonNeighbours => for_each_common(from_i, from_j, |k| add([i, k], [j, k])),
        }
        n_terms
    }
}
