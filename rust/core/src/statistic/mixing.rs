//! Who links with whom: by degree, and by any two sets of nodes.

use std::sync::Arc;

use super::{Statistic, ratio, scalar};
use crate::error::Result;
use crate::graph::Graph;
use crate::job::Job;
use crate::parameters::Parameters;

/// Newman's correlation, over the arcs, of the sender's out-degree with the receiver's in-degree.
/// It is 0 if either does not vary.
pub(super) fn degree_assortativity(_: &Parameters) -> Result<Box<dyn Statistic>> {
    scalar(|graph, (): &mut (), _| {
        // Whole numbers keep the sums exact, so that equal networks tie in any order of arcs.
        let mut sums = [0_i128; 5];
        graph.arcs().for_each(|[i, j]| {
            let (x, y) = (graph.targets(i).len() as i64, graph.sources(j).len() as i64);
            sums.iter_mut()
                .zip([x, y, x * x, y * y, x * y])
                .for_each(|(sum, term)| *sum += i128::from(term));
        });
        let (n, [x, y, xx, yy, xy]) = (graph.n_arcs() as i128, sums);
        ratio((n * xy - x * y) as f64, ((n * xx - x * x) as f64 * (n * yy - y * y) as f64).sqrt())
    })
}

#[derive(Clone)]
struct ArcsBetween {
    senders: Arc<[u32]>,
    receivers: Arc<[u32]>,
}

/// The number of links from one set to another. Takes a 0 or 1 for each node in `senders` and in
/// `receivers`. An edge counts once.
pub(super) fn arcs_between(parameters: &Parameters) -> Result<Box<dyn Statistic>> {
    let [senders, receivers] = ["senders", "receivers"].map(|name| parameters.indices(name, 2));
    Ok(Box::new(ArcsBetween { senders: senders?.into(), receivers: receivers?.into() }))
}

impl Statistic for ArcsBetween {
    fn evaluate(&mut self, graph: &Graph, values: &mut [f64], _: &Job) {
        let counts = |i: u32, j: u32| self.senders[i as usize] & self.receivers[j as usize] == 1;
        let between =
            graph.links().filter(|&[i, j]| counts(i, j) || (!graph.is_directed() && counts(j, i)));
        values[0] = between.count() as f64;
    }

    fn reads_sources(&self) -> bool {
        false
    }
}
