//! The paper's ad hoc statistic for bridging: the spread of betweenness centrality.

use super::{Statistic, scalar};
use crate::error::Result;
use crate::parameters::Parameters;
use crate::search::Brandes;

/// The 90th less the 50th percentile of raw betweenness, over ordered pairs if the network is
/// directed and over unordered pairs if not.
pub(super) fn gap(_: &Parameters) -> Result<Box<dyn Statistic>> {
    scalar(|graph, brandes: &mut Brandes, job| {
        let centrality = brandes.centrality(graph, job);
        centrality.sort_unstable_by(f64::total_cmp);
        let gap = quantile(centrality, 0.9) - quantile(centrality, 0.5);
        if graph.is_directed() { gap } else { gap / 2.0 }
    })
}

/// Interpolates linearly, as NumPy does by default.
fn quantile(sorted: &[f64], level: f64) -> f64 {
    let Some(last) = sorted.len().checked_sub(1) else { return 0.0 };
    let place = level * last as f64;
    let (below, above) = (sorted[place as usize], sorted[place.ceil() as usize]);
    below + place.fract() * (above - below)
}
