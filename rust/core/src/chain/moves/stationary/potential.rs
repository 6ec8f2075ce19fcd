//! The logarithm of a network's weight in the stationary model, one link at a time.

use crate::chain::layout::neighbours::Neighbours;
use crate::chain::layout::odds::Odds;
use crate::chain::layout::stubs::{End, Layout};
use crate::chain::layout::workspace::{Edit, Target};
use crate::graph::{Graph, Node};
use crate::stationary::{Diminishing, Tastes};

/// A taste for shared partners, with its worths tabulated by their number n.
#[derive(Debug, Clone)]
struct Term {
    gammas: Vec<f64>,
    /// δⁿ, what one more adds.
    next: Vec<f64>,
    /// 1 + δ + … + δⁿ⁻¹, what they are all worth.
    all: Vec<f64>,
}

impl Term {
    fn new(taste: &Diminishing, most_partners: usize) -> Self {
        let powers = std::iter::successors(Some(1.0), |power| Some(power * taste.decay));
        let next: Vec<f64> = powers.take(most_partners + 1).collect();
        let sums = next.iter().scan(0.0, |sum, power| Some(std::mem::replace(sum, *sum + power)));
        Self { gammas: taste.gammas.clone(), all: sums.collect(), next }
    }

    #[inline(always)]
    fn gamma(&self, node: Node) -> f64 {
        self.gammas[node as usize]
    }

    #[inline(always)]
    fn mean_gamma(&self, a: Node, b: Node) -> f64 {
        (self.gamma(a) + self.gamma(b)) / 2.0
    }
}

/// What a link would bring to the network without it.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Prospect {
    /// The change in ρM + γQ.
    pub gain: f64,
    /// The walks of two steps between its ends that it would close, each counted as 1 over the
    /// degree of its middle node.
    pub walks: f64,
    pub embedding: Embedding,
}

/// How a link lies in the network, which is quicker to find than its gain.
#[derive(Debug, Clone, Copy, Default)]
pub(in crate::chain) struct Embedding {
    /// Whether the opposite arc is there, if reciprocity is valued.
    pub is_returned: bool,
    /// The number of walks that `Prospect::walks` counts.
    pub n_walks: usize,
}

/// The stationary model's weights, with the network at which they are taken.
#[derive(Debug, Clone)]
pub(in crate::chain) struct Potential {
    pub(super) neighbours: Neighbours,
    pub(super) odds: Odds,
    is_directed: bool,
    reciprocity: Option<Vec<f64>>,
    closure: Option<Term>,
    cycles: Option<Term>,
    shared_columns: Option<Term>,
    /// 1 over each node's number of links, sent or received, fixed ones included.
    inverse_degrees: Vec<f64>,
    /// The edits that `odds` was last asked about.
    asked: Vec<Edit>,
}

impl Potential {
    /// Tabulates the tastes for any network with the degrees of `graph`.
    pub fn new(graph: &Graph, tastes: &Tastes, odds: Odds, neighbours: Neighbours) -> Self {
        let degree = |node| {
            graph.targets(node).len()
                + if graph.is_directed() { graph.sources(node).len() } else { 0 }
        };
        let most_partners = graph.nodes().map(degree).max().unwrap_or(0);
        let term = |taste: &Option<_>| taste.as_ref().map(|own| Term::new(own, most_partners));
        Self {
            neighbours,
            odds,
            is_directed: graph.is_directed(),
            reciprocity: tastes.reciprocity.clone(),
            closure: term(&tastes.closure),
            cycles: term(&tastes.cycles),
            shared_columns: term(&tastes.shared_columns),
            inverse_degrees: graph.nodes().map(|node| 1.0 / degree(node) as f64).collect(),
            asked: Vec::new(),
        }
    }

    /// Takes the weights at the network of `state` from now on.
    pub fn stand_at(&mut self, layout: &Layout, state: &[End]) {
        self.neighbours.clear();
        for link in layout.links(state).chain(layout.fixed_links.iter().copied()) {
            self.neighbours.toggle(link);
        }
    }

    /// Whether `Prospect::walks` counts a walk, given whether it runs from the link's receiver to
    /// its sender along both arcs.
    #[inline(always)]
    pub(super) fn counts_walk(&self, is_cycle: bool) -> bool {
        if is_cycle { self.cycles.is_some() } else { self.closure.is_some() }
    }

    /// Removes a link, and returns what it brought.
    #[inline(always)]
    pub(super) fn remove(&mut self, link: [Node; 2]) -> Prospect {
        self.neighbours.toggle(link);
        self.prospect(link)
    }

    /// Adds a link, and returns what it brings.
    #[inline(always)]
    pub(super) fn add(&mut self, link: [Node; 2]) -> Prospect {
        let prospect = self.prospect(link);
        self.neighbours.toggle(link);
        prospect
    }

    /// Returns `Prospect::embedding` alone, of a link that may be present.
    #[inline(always)]
    pub fn embedding(&self, [i, j]: [Node; 2]) -> Embedding {
        let (near, mut n_walks) = (&self.neighbours, 0);
        if self.closure.is_some() {
            n_walks += near.n_common(near.targets(i), near.sources(j));
            if self.is_directed {
                n_walks += near.n_common(near.targets(i), near.targets(j));
                n_walks += near.n_common(near.sources(i), near.sources(j));
            }
        }
        if self.cycles.is_some() {
            n_walks += near.n_common(near.targets(j), near.sources(i));
        }
        Embedding { is_returned: self.reciprocity.is_some() && near.has([j, i]), n_walks }
    }

    #[inline(always)]
    fn count_walk(&self, middle: Node, prospect: &mut Prospect) {
        prospect.walks += self.inverse_degrees[middle as usize];
        prospect.embedding.n_walks += 1;
    }

    #[inline(always)]
    fn prospect(&self, link @ [i, j]: [Node; 2]) -> Prospect {
        let mut prospect = Prospect::default();
        if let Some(rhos) = &self.reciprocity {
            prospect.embedding.is_returned = self.neighbours.has([j, i]);
            let rho = (rhos[i as usize] + rhos[j as usize]) / 2.0;
            prospect.gain = rho * f64::from(u8::from(prospect.embedding.is_returned));
        }
        match &self.closure {
            Some(term) if self.is_directed => self.close_arc(term, link, &mut prospect),
            Some(term) => self.close_edge(term, link, &mut prospect),
            None => {}
        }
        if let Some(term) = &self.cycles {
            self.close_cycles(term, link, &mut prospect);
        }
        if let Some(term) = &self.shared_columns {
            self.share_column(term, link, &mut prospect);
        }
        prospect
    }

    /// The arc i→j gets its own term, and makes a further two-path beside some arcs i→k and k→j.
    #[inline(always)]
    fn close_arc(&self, term: &Term, [i, j]: [Node; 2], prospect: &mut Prospect) {
        let near = &self.neighbours;
        let (from_i, to_j, mut n) = (near.targets(i), near.sources(j), 0);
        near.for_each_common(
            from_i,
            to_j,
            #[inline(always)]
            |k| {
                n += 1;
                self.count_walk(k, prospect);
            },
        );
        prospect.gain += term.gamma(i) * term.all[n];
        near.for_each_common(
            from_i,
            near.targets(j),
            #[inline(always)]
            |k| {
                prospect.gain += term.gamma(i) * term.next[near.n_common(from_i, near.sources(k))];
                self.count_walk(k, prospect);
            },
        );
        near.for_each_common(
            near.sources(i),
            to_j,
            #[inline(always)]
            |k| {
                prospect.gain += term.gamma(k) * term.next[near.n_common(near.targets(k), to_j)];
                self.count_walk(k, prospect);
            },
        );
    }

    /// The edge gets its own term, and gives the other two edges of each triangle a further one.
    #[inline(always)]
    fn close_edge(&self, term: &Term, [i, j]: [Node; 2], prospect: &mut Prospect) {
        let (near, mut n) = (&self.neighbours, 0);
        near.for_each_common(
            near.targets(i),
            near.targets(j),
            #[inline(always)]
            |k| {
                n += 1;
                self.count_walk(k, prospect);
                for end in [i, j] {
                    let shared = near.n_common(near.targets(end), near.targets(k));
                    prospect.gain += term.mean_gamma(end, k) * term.next[shared];
                }
            },
        );
        prospect.gain += term.mean_gamma(i, j) * term.all[n];
    }

    /// The arc gets its own term, and gives the other two arcs of each cycle i→j→k→i a further one.
    #[inline(always)]
    fn close_cycles(&self, term: &Term, [i, j]: [Node; 2], prospect: &mut Prospect) {
        let (near, mut n) = (&self.neighbours, 0);
        near.for_each_common(
            near.targets(j),
            near.sources(i),
            #[inline(always)]
            |k| {
                n += 1;
                self.count_walk(k, prospect);
                for [from, to] in [[j, k], [k, i]] {
                    let shared = near.n_common(near.targets(to), near.sources(from));
                    prospect.gain += term.gamma(from) * term.next[shared];
                }
            },
        );
        prospect.gain += term.gamma(i) * term.all[n];
    }

    /// The row i shares a further column with each other row of the column j.
    #[inline(always)]
    fn share_column(&self, term: &Term, [i, j]: [Node; 2], prospect: &mut Prospect) {
        let near = &self.neighbours;
        near.for_each_common(
            near.sources(j),
            near.sources(j),
            #[inline(always)]
            |k| {
                let shared = near.n_common(near.targets(i), near.targets(k));
                prospect.gain += term.mean_gamma(i, k) * term.next[shared];
            },
        );
    }
}

impl Target for Potential {
    fn odds(&mut self, edits: &[Edit]) -> f64 {
        let mut log_odds = 0.0;
        for &Edit { dyad, placed, .. } in edits {
            let weight = self.odds.weight(dyad).ln();
            log_odds += if placed {
                self.add(dyad).gain + weight
            } else {
                -self.remove(dyad).gain - weight
            };
        }
        edits.iter().for_each(|edit| self.neighbours.toggle(edit.dyad));
        edits.clone_into(&mut self.asked);
        log_odds.exp()
    }

    fn keep(&mut self) {
        self.asked.drain(..).for_each(|edit| self.neighbours.toggle(edit.dyad));
    }
}
