//! Entry benefits that reach across markets, by a market-by-market matrix W.
//!
//! - Competition from nearby markets: g_i = −Σ_j e_ij Σ_l W_jl Σ_{k≠i} e_kl, so
//!   s_ij = −Σ_l W_jl (n_l − e_il), where n_l counts the entrants in l.
//! - A firm's own nearby markets (Jia 2008): g_i = Σ_{j≠l} e_ij W_jl e_il, so
//!   s_ij = Σ_{l≠j} (W_jl + W_lj) e_il.

use std::sync::Arc;

use super::{Benefit, Terms};
use crate::error::{Result, ensure};
use crate::graph::{Graph, Node};
use crate::job::Job;
use crate::parameters::Parameters;

#[derive(Clone)]
struct Nearby {
    /// For each market l, the markets j whose s_ij rises when i enters l, and by how much.
    effects: Arc<[(Vec<Node>, Vec<f64>)]>,
    /// Whether s_ij falls by as much for every entrant in l, i included.
    rivalrous: bool,
}

/// Takes W's entries as `markets` (j), `neighbours` (l) and `weights`.
pub(super) fn competition(parameters: &Parameters) -> Result<Box<dyn Benefit>> {
    Ok(build(parameters.n_nodes, entries(parameters)?, true))
}

/// Takes the same as `competition`.
pub(super) fn own(parameters: &Parameters) -> Result<Box<dyn Benefit>> {
    let apart = entries(parameters)?.filter(|(j, l, _)| j != l);
    let both_ways = apart.flat_map(|(j, l, weight)| [(j, l, weight), (l, j, weight)]);
    Ok(build(parameters.n_nodes, both_ways, false))
}

fn entries(parameters: &Parameters) -> Result<impl Iterator<Item = (Node, Node, f64)>> {
    let markets = parameters.indices("markets", parameters.n_nodes)?;
    let neighbours = parameters.indices("neighbours", parameters.n_nodes)?;
    let weights = parameters.array("weights")?;
    ensure(
        [markets.len(), neighbours.len()] == [weights.len(); 2],
        "each entry of W needs a weight",
    )?;
    Ok(markets.into_iter().zip(neighbours).zip(weights).map(|((j, l), &weight)| (j, l, weight)))
}

fn build(
    n_nodes: usize,
    entries: impl Iterator<Item = (Node, Node, f64)>,
    rivalrous: bool,
) -> Box<dyn Benefit> {
    let mut effects = vec![(Vec::new(), Vec::new()); n_nodes];
    for (j, l, weight) in entries {
        effects[l as usize].0.push(j);
        effects[l as usize].1.push(weight);
    }
    Box::new(Nearby { effects: effects.into(), rivalrous })
}

impl Benefit for Nearby {
    fn marginal(&mut self, graph: &Graph, terms: &mut dyn Terms, job: &Job) {
        for i in job.over(graph.nodes()) {
            for (markets, weights) in graph.targets(i).iter().map(|&l| &self.effects[l as usize]) {
                terms.add_each(i, markets, weights);
            }
        }
        if self.rivalrous {
            let mut pressure = vec![0.0; graph.n_nodes()];
            for (l, (markets, weights)) in job.over(graph.nodes().zip(self.effects.iter())) {
                let entrants = graph.sources(l).len() as f64;
                markets
                    .iter()
                    .zip(weights)
                    .for_each(|(&j, weight)| pressure[j as usize] += weight * entrants);
            }
            graph.nodes().for_each(|j| terms.add_to_column(j, -pressure[j as usize]));
        }
    }
}
