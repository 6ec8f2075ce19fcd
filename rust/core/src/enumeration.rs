//! The whole reference set of a tiny network, by backtracking over its dyads.

use std::ops::Range;

use crate::controls::Controls;
use crate::error::{Error, Result};
use crate::graph::{Graph, Node};
use crate::job::Job;
use crate::observer::Observer;
use crate::reference_set::ReferenceSet;

/// The most networks that are enumerated.
const MAX_ENUMERATED: usize = 1_000_000;
/// The most dyads that could take an arc.
const MAX_DYADS: usize = 512;
/// The most decisions, since a search can meet many dead ends for each network that it finds.
const MAX_DECISIONS: u64 = 100_000_000;

/// Every network of a reference set, in a fixed order.
#[derive(Debug, Clone)]
pub struct Enumeration {
    observed: Graph,
    fixed_links: Vec<[Node; 2]>,
    dyads: Vec<[Node; 2]>,
    /// For each network, a bit for each of `dyads`.
    members: Vec<u64>,
}

impl Enumeration {
    pub fn new(set: &ReferenceSet, job: &Job) -> Result<Self> {
        let (free_links, fixed_links) = set.free_and_fixed_links();
        let mut margins = Margins::new(set, &free_links);
        for &link in &free_links {
            margins.of(link).into_iter().for_each(|margin| margins.counts[margin].arcs += 1);
        }
        let dyads = open_dyads(set, &margins, job)?;
        let touched: Vec<_> = dyads.iter().map(|&dyad| margins.of(dyad)).collect();
        touched.iter().flatten().for_each(|&margin| margins.counts[margin].dyads += 1);
        let mut search = Search {
            touched: &touched,
            counts: margins.counts,
            chosen: vec![0; width(&dyads)],
            members: Vec::new(),
            n_decisions: 0,
        };
        search.decide(0, job)?;
        Ok(Self { observed: set.observed.clone(), fixed_links, dyads, members: search.members })
    }

    /// Keeps only the networks whose totals, which must be counts, are the observed ones.
    pub fn hold(&mut self, controls: &Controls, job: &Job) -> Result<()> {
        controls.check(&self.observed)?;
        let wanted = controls.totals(&self.observed);
        let (mut graph, mut links, mut kept) = (self.observed.clone(), Vec::new(), Vec::new());
        for bits in job.over(self.members.chunks(width(&self.dyads))) {
            self.write(bits, &mut links, &mut graph);
            if controls.totals(&graph) == wanted {
                kept.extend(bits);
            }
        }
        self.members = kept;
        Ok(())
    }

    /// Makes `graph` the member with these bits, one for each free dyad. `links` is scratch.
    fn write(&self, bits: &[u64], links: &mut Vec<[Node; 2]>, graph: &mut Graph) {
        let chosen =
            self.dyads.iter().enumerate().filter(|(k, _)| bits[k / 64] >> (k % 64) & 1 == 1);
        links.clone_from(&self.fixed_links);
        links.extend(chosen.map(|(_, &dyad)| dyad));
        graph.set_arcs(links);
    }

    pub fn observed(&self) -> &Graph {
        &self.observed
    }

    pub fn n_networks(&self) -> usize {
        self.members.len() / width(&self.dyads)
    }

    /// Writes a row of `out` for each of the networks numbered `numbers`, which must exist.
    pub fn observe<O: Observer>(
        &self,
        numbers: Range<usize>,
        observer: &O,
        out: &mut [O::Value],
        workers: usize,
        job: &Job,
    ) {
        let scratch = || (self.observed.clone(), Vec::new(), observer.clone());
        job.fill_rows(
            out,
            numbers.len(),
            workers,
            scratch,
            |(graph, links, observer), row, out| {
                let bits = &self.members[(numbers.start + row) * width(&self.dyads)..];
                self.write(bits, links, graph);
                observer.observe(graph, out, job);
            },
        );
    }
}

fn width(dyads: &[[Node; 2]]) -> usize {
    dyads.len().div_ceil(64).max(1)
}

fn too_large(cause: String) -> Error {
    Error::TooLarge(format!(
        "the reference set is too large to enumerate: {cause}; use the default method, whose p-value is exact too"
    ))
}

/// The free dyads whose margins all have arcs to place.
fn open_dyads(set: &ReferenceSet, margins: &Margins, job: &Job) -> Result<Vec<[Node; 2]>> {
    if set.keeps_pairs {
        if 2 * margins.pairs.len() > MAX_DYADS {
            let limit = MAX_DYADS / 2;
            return Err(too_large(format!("its arcs that can turn are over the limit of {limit}")));
        }
        return Ok(margins.pairs.iter().flat_map(|&[i, j]| [[i, j], [j, i]]).collect());
    }
    let has_arcs = |margin: usize| margins.counts[margin].arcs > 0;
    let nodes = || set.observed.nodes();
    let receivers: Vec<_> =
        nodes().filter(|&j| set.dyads.receives(j) && has_arcs(margins.of([j, j])[1])).collect();
    let senders =
        job.over(nodes()).filter(|&i| set.dyads.sends(i) && has_arcs(margins.of([i, i])[0]));
    let pairs = senders.flat_map(|i| receivers.iter().map(move |&j| [i, j]));
    let is_open = |&[i, j]: &[Node; 2]| {
        (set.dyads.is_directed() || i < j)
            && set.dyads.is_free(i, j)
            && has_arcs(margins.of([i, j])[2])
    };
    let dyads: Vec<_> = pairs.filter(is_open).take(MAX_DYADS + 1).collect();
    if dyads.len() > MAX_DYADS {
        return Err(too_large(format!("its open dyads are over the limit of {MAX_DYADS}")));
    }
    Ok(dyads)
}

/// What is left of one degree or cross-link count: the arcs to place, and the dyads to decide.
#[derive(Debug, Clone, Copy, Default)]
struct Count {
    arcs: u32,
    dyads: u32,
}

/// The out-degrees, the in-degrees and the cross links or the pairs, end to end.
struct Margins<'a> {
    set: &'a ReferenceSet,
    n_groups: usize,
    /// The pairs whose one arc can turn, sorted. Empty unless the set holds the pairs.
    pairs: Vec<[Node; 2]>,
    counts: Vec<Count>,
}

impl<'a> Margins<'a> {
    fn new(set: &'a ReferenceSet, free_links: &[[Node; 2]]) -> Self {
        let n_groups = set.groups.iter().max().map_or(1, |&last| last as usize + 1);
        let turnable = if set.keeps_pairs { free_links } else { &[] };
        let mut pairs: Vec<_> = turnable.iter().map(|&[i, j]| [i.min(j), i.max(j)]).collect();
        pairs.sort_unstable();
        let n_margins = 2 * set.groups.len() + n_groups.pow(2).max(pairs.len());
        Self { set, n_groups, pairs, counts: vec![Count::default(); n_margins] }
    }

    /// The three margins that a dyad counts toward. Under the density null all three are the
    /// number of arcs.
    fn of(&self, [i, j]: [Node; 2]) -> [usize; 3] {
        let pair = self.pairs.binary_search(&[i.min(j), i.max(j)]);
        let (n, i, j) = (self.set.groups.len(), i as usize, j as usize);
        if let Ok(pair) = pair {
            return [i, n + j, 2 * n + pair];
        }
        let [g, h] = [i, j].map(|node| self.set.groups[node] as usize);
        match (self.set.keeps_degrees, self.set.dyads.is_directed()) {
            (false, _) => [0, n, 2 * n],
            (true, true) => [i, n + j, 2 * n + g * self.n_groups + h],
            (true, false) => [i, j, 2 * n + g.min(h) * self.n_groups + g.max(h)],
        }
    }
}

struct Search<'a> {
    /// The margins of each dyad.
    touched: &'a [[usize; 3]],
    counts: Vec<Count>,
    chosen: Vec<u64>,
    members: Vec<u64>,
    n_decisions: u64,
}

impl Search<'_> {
    /// Tries dyad `next` with an arc and without, as far as every margin can still be met.
    fn decide(&mut self, next: usize, job: &Job) -> Result<()> {
        let Some(&margins) = self.touched.get(next) else {
            self.members.extend(&self.chosen);
            if self.members.len() > MAX_ENUMERATED * self.chosen.len() {
                return Err(too_large(format!(
                    "its networks are over the limit of {MAX_ENUMERATED}"
                )));
            }
            return Ok(());
        };
        self.n_decisions += 1;
        if self.n_decisions > MAX_DECISIONS || job.is_cancelled() {
            return Err(too_large(format!("the search passed its limit of {MAX_DECISIONS} steps")));
        }
        let before = margins.map(|margin| self.counts[margin]);
        for arc in [1, 0] {
            if before.iter().all(|count| arc <= count.arcs && count.arcs - arc < count.dyads) {
                for (&margin, count) in margins.iter().zip(before) {
                    self.counts[margin] = Count { arcs: count.arcs - arc, dyads: count.dyads - 1 };
                }
                self.chosen[next / 64] ^= u64::from(arc) << (next % 64);
                self.decide(next + 1, job)?;
                self.chosen[next / 64] ^= u64::from(arc) << (next % 64);
            }
        }
        margins.into_iter().zip(before).for_each(|(margin, count)| self.counts[margin] = count);
        Ok(())
    }
}
