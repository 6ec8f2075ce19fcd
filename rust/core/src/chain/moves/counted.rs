//! Independent draws from a reference set that is small enough to count.
//!
//! The senders choose their partners in turn. The ways to finish depend only on the stubs that the
//! receivers have left, and are remembered (Miller and Harrison 2013). Those stubs give the cross
//! links that are left too, because the senders come group by group. Each network then has a
//! number, and a draw is a random number.

use std::sync::Arc;

use crate::chain::layout::stubs::{Layout, SENDERS};
use crate::graph::{Graph, Node};
use crate::random::{Rng, one_of};

/// Counting is not begun with more links than this, or more ways to have stubs left, and gives up
/// after a few milliseconds' worth of choices. All depends only on what the null holds fixed.
const MOST_LINKS: usize = 64;
const MOST_KEYS: usize = 1 << 20;
const MOST_CHOICES: usize = 500_000;
/// A random number below this has next to no bias.
const MOST_NETWORKS: u32 = u32::MAX - 1;

/// A free dyad of one sender.
#[derive(Debug, Clone, Copy)]
struct Dyad {
    receiver: Node,
    /// Places in `Left`: the receiver's, and that of the pair of groups.
    margins: [usize; 2],
    /// What one stub of the receiver adds to a key.
    digit: usize,
}

/// A sender, with the dyads that it chooses from.
#[derive(Debug)]
struct Row {
    sender: Node,
    /// In an undirected network, the place in `Left` and the digit of the sender itself, which
    /// earlier rows have taken stubs from.
    own: Option<(usize, usize)>,
    degree: usize,
    dyads: Vec<Dyad>,
}

/// What the senders so far have left over.
#[derive(Debug, Clone)]
struct Left {
    /// The receivers' stubs, and then the cross links.
    margins: Vec<u8>,
    /// The choices that counting may still try.
    choices: usize,
}

/// A counted reference set, in which each network has a number.
#[derive(Debug, Clone)]
pub(in crate::chain) struct Counted {
    rows: Arc<[Row]>,
    /// One more than the ways to finish; 0 if not known. A key has a digit for each receiver: its
    /// stubs that are left.
    ways: Arc<Vec<u32>>,
    all_left: Vec<u8>,
    left: Left,
    links: Vec<[Node; 2]>,
}

impl Counted {
    /// Counts the reference set; None if it is too large.
    pub fn new(layout: &Layout) -> Option<Self> {
        let (receivers, directed) = (layout.receivers(), layout.is_directed());
        let (mut digits, mut n_keys) = (Vec::new(), 1);
        for &j in &receivers.nodes {
            digits.push(n_keys);
            n_keys *= receivers.degree(j) + 1;
            if n_keys > MOST_KEYS || layout.n_links() > MOST_LINKS {
                return None;
            }
        }
        let mut margins: Vec<_> =
            receivers.nodes.iter().map(|&j| receivers.degree(j) as u8).collect();
        let mut blocks = std::collections::HashMap::new();
        let mut row = |(place, &i): (usize, &Node)| {
            let later = receivers.nodes.iter().enumerate().skip(if directed { 0 } else { place });
            let dyad = |(column, &j): (usize, &Node)| {
                let (g, h) = (layout.group(i), layout.group(j));
                let block = *blocks.entry((g, h)).or_insert_with(|| {
                    let ends = if !directed && g == h { 2 } else { 1 };
                    margins.push((layout.cross_links(SENDERS, g, h) / ends) as u8);
                    margins.len() - 1
                });
                Dyad { receiver: j, margins: [column, block], digit: digits[column] }
            };
            Row {
                sender: i,
                own: (!directed).then(|| (place, digits[place])),
                degree: layout.senders().degree(i),
                dyads: later.filter(|&(_, &j)| layout.dyads.is_free(i, j)).map(dyad).collect(),
            }
        };
        let rows: Arc<[Row]> = layout.senders().nodes.iter().enumerate().map(&mut row).collect();
        let (mut ways, mut left) = (vec![0; n_keys], Left { margins, choices: MOST_CHOICES });
        count(&rows, n_keys - 1, &mut left, &mut ways)?;
        left.choices = usize::MAX;
        Some(Self {
            rows,
            ways: Arc::new(ways),
            all_left: left.margins.clone(),
            left,
            links: Vec::new(),
        })
    }

    pub fn n_networks(&self) -> usize {
        self.ways[self.ways.len() - 1] as usize - 1
    }

    /// Makes `graph` a uniform draw, and returns whether the set has other members.
    pub fn draw(&mut self, layout: &Layout, graph: &mut Graph, rng: &mut Rng) -> bool {
        self.write(one_of(0..self.n_networks(), rng), layout, graph);
        self.n_networks() > 1
    }

    /// Makes `graph` the network of this number.
    pub fn write(&mut self, mut number: usize, layout: &Layout, graph: &mut Graph) {
        let mut key = self.ways.len() - 1;
        self.left.margins.copy_from_slice(&self.all_left);
        self.links.clone_from(&layout.fixed_links);
        for row in self.rows.iter() {
            row.choose(key, &mut self.left, |next, chosen, _| {
                let Some(rest) = number.checked_sub(self.ways[next] as usize - 1) else {
                    let dyads = row.dyads.iter().enumerate().filter(|(k, _)| chosen >> k & 1 == 1);
                    self.links.extend(dyads.map(|(_, dyad)| [row.sender, dyad.receiver]));
                    key = next;
                    return None;
                };
                number = rest;
                Some(())
            });
        }
        graph.set_arcs(&self.links);
    }
}

/// Counts the ways to finish with these rows; None if there are too many.
fn count(rows: &[Row], key: usize, left: &mut Left, ways: &mut [u32]) -> Option<u32> {
    let mut sum: u32 = if rows.is_empty() { 1 } else { 0 };
    if let [row, later @ ..] = rows {
        row.choose(key, left, |next, _, left| {
            let more = ways[next].checked_sub(1).or_else(|| count(later, next, left, ways))?;
            sum = sum.checked_add(more).filter(|&sum| sum <= MOST_NETWORKS)?;
            Some(())
        })?;
    }
    ways[key] = sum + 1;
    Some(sum)
}

impl Row {
    /// Visits each choice of partners, with the key after it, a bit for each dyad chosen, and what
    /// is left. If `visit` returns None, so does this, and `left` stays as it was at that choice.
    fn choose(
        &self,
        key: usize,
        left: &mut Left,
        mut visit: impl FnMut(usize, u32, &mut Left) -> Option<()>,
    ) -> Option<()> {
        let (need, key) = match self.own {
            Some((place, digit)) => {
                let need = usize::from(left.margins[place]);
                (need, key - need * digit)
            }
            None => (self.degree, key),
        };
        self.choose_from(0, need, (key, 0), left, &mut visit)
    }

    /// Goes on with `choose`, by taking `need` more of the dyads from `first` on.
    fn choose_from(
        &self,
        first: usize,
        need: usize,
        (key, chosen): (usize, u32),
        left: &mut Left,
        visit: &mut impl FnMut(usize, u32, &mut Left) -> Option<()>,
    ) -> Option<()> {
        left.choices = left.choices.checked_sub(1)?;
        if need == 0 {
            return visit(key, chosen, left);
        }
        for k in first..(self.dyads.len() + 1).saturating_sub(need) {
            let Dyad { margins, digit, .. } = self.dyads[k];
            if margins.iter().all(|&margin| left.margins[margin] > 0) {
                margins.iter().for_each(|&margin| left.margins[margin] -= 1);
                self.choose_from(k + 1, need - 1, (key - digit, chosen | 1 << k), left, visit)?;
                margins.iter().for_each(|&margin| left.margins[margin] += 1);
            }
        }
        Some(())
    }
}
