//! Curves for goodness of fit: shared partners, geodesic distances and the rich club.
//!
//! Each sorts links or pairs of nodes by a whole number, and counts those in some ranges of it. An
//! edge, or a pair of an undirected network, counts once. Each takes `n_rows`, which is below the
//! number of nodes in a bipartite network, and `ranges`: the least and the greatest number of each
//! range in turn.

use super::Statistic;
use super::distances::Searches;
use super::overlaps::{Mode, Overlaps, n_pairs};
use crate::error::{Result, ensure};
use crate::graph::{Graph, Node};
use crate::job::Job;
use crate::node_set::NodeSet;
use crate::parameters::Parameters;

/// What a curve counts.
#[derive(Clone)]
enum Kind {
    /// Arcs i→j, by their number of two-paths i→·→j.
    SharedPartners(NodeSet),
    /// Pairs of rows, by the columns that they share.
    SharedColumns(Node, Overlaps),
    /// Pairs of nodes, by their distance.
    Geodesics(Searches),
    /// Links, by the lower degree of their two ends.
    RichClub,
}

#[derive(Clone)]
struct Curve {
    kind: Kind,
    ranges: Vec<[f64; 2]>,
    histogram: Histogram,
}

/// Builds the curve of shared partners: of links, or of pairs of rows in a bipartite network.
pub(super) fn shared_partners(parameters: &Parameters) -> Result<Box<dyn Statistic>> {
    let kind = match is_bipartite(parameters)? {
        true => Kind::SharedColumns(parameters.n_rows()?, Overlaps::default()),
        false => Kind::SharedPartners(NodeSet::default()),
    };
    build(kind, parameters)
}

/// Builds the curve of distances. A pair without a path is at an infinite distance. Paths in a
/// bipartite network go either way.
pub(super) fn geodesics(parameters: &Parameters) -> Result<Box<dyn Statistic>> {
    let searches = match is_bipartite(parameters)? {
        true => Searches::both_ways(),
        false => Searches::default(),
    };
    build(Kind::Geodesics(searches), parameters)
}

/// Builds the curve of links by their lower degree. In a directed network, a degree is the
/// out-degree plus the in-degree.
pub(super) fn rich_club(parameters: &Parameters) -> Result<Box<dyn Statistic>> {
    build(Kind::RichClub, parameters)
}

fn is_bipartite(parameters: &Parameters) -> Result<bool> {
    Ok((parameters.n_rows()? as usize) < parameters.n_nodes)
}

fn build(kind: Kind, parameters: &Parameters) -> Result<Box<dyn Statistic>> {
    let (ranges, rest) = parameters.array("ranges")?.as_chunks();
    let are_ranges = rest.is_empty() && ranges.iter().all(|[low, high]| 0.0 <= *low && low <= high);
    ensure(are_ranges, "each range needs a least and a greatest number, from 0 on")?;
    Ok(Box::new(Curve { kind, ranges: ranges.to_vec(), histogram: Histogram::default() }))
}

impl Statistic for Curve {
    fn evaluate(&mut self, graph: &Graph, values: &mut [f64], job: &Job) {
        let histogram = &mut self.histogram;
        histogram.counts.clear();
        match &mut self.kind {
            Kind::SharedPartners(targets) => count_shared_partners(graph, targets, histogram, job),
            Kind::SharedColumns(n_rows, overlaps) => {
                let rows = (Mode::Rows, 0..*n_rows);
                overlaps.for_each(graph, rows, job, |_, _, shared| histogram.add(shared as _, 1.0));
                histogram.add(0, n_pairs(*n_rows as usize) - histogram.total());
            }
            Kind::Geodesics(searches) => count_geodesics(graph, searches, histogram, job),
            Kind::RichClub => {
                let degree = |node| match graph.is_directed() {
                    true => graph.targets(node).len() + graph.sources(node).len(),
                    false => graph.targets(node).len(),
                };
                graph.links().for_each(|[i, j]| histogram.add(degree(i).min(degree(j)), 1.0));
            }
        }
        for (value, &range) in values.iter_mut().zip(&self.ranges) {
            *value = histogram.within(range);
        }
    }

    fn width(&self) -> usize {
        self.ranges.len()
    }
}

fn count_shared_partners(graph: &Graph, targets: &mut NodeSet, found: &mut Histogram, job: &Job) {
    for i in job.over(graph.nodes()) {
        targets.assign(graph, graph.targets(i));
        for &j in graph.targets(i).iter().filter(|&&j| graph.is_directed() || i < j) {
            found.add(targets.count(graph.sources(j)), 1.0);
        }
    }
}

fn count_geodesics(graph: &Graph, searches: &mut Searches, found: &mut Histogram, job: &Job) {
    let times_met = if graph.is_directed() && !searches.goes_both_ways { 1.0 } else { 2.0 };
    for (&n_ordered, distance) in searches.count_pairs(graph, job).iter().zip(1..) {
        found.add(distance, n_ordered as f64 / times_met);
    }
    found.at_infinity = 2.0 * n_pairs(graph.n_nodes()) / times_met - found.total();
}

/// Counts at 0, 1, 2, … and at infinity.
#[derive(Clone, Default)]
struct Histogram {
    counts: Vec<f64>,
    at_infinity: f64,
}

impl Histogram {
    #[inline]
    fn add(&mut self, number: usize, count: f64) {
        if number >= self.counts.len() {
            self.counts.resize(number + 1, 0.0);
        }
        self.counts[number] += count;
    }

    /// The sum of the counts at finite numbers.
    fn total(&self) -> f64 {
        self.within([0.0, f64::MAX])
    }

    /// The sum of the counts from `low` to `high`, both included.
    fn within(&self, [low, high]: [f64; 2]) -> f64 {
        let place = |number: f64| (number as usize).min(self.counts.len());
        let beyond = if high.is_infinite() { self.at_infinity } else { 0.0 };
        self.counts[place(low)..place(high + 1.0)].iter().fold(beyond, |sum, count| sum + count)
    }
}
