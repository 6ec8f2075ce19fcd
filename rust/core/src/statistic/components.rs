//! The numbers of weakly and strongly connected components. An isolate is one of each.

use super::{Statistic, scalar};
use crate::error::Result;
use crate::parameters::Parameters;
use crate::search::depth_first::{DepthFirst, StrongComponents};

pub(super) fn weak(_: &Parameters) -> Result<Box<dyn Statistic>> {
    scalar(|graph, search: &mut DepthFirst, _| {
        let neighbours = |node| [graph.targets(node), graph.sources(node)];
        search.count_trees(graph, graph.nodes(), neighbours).into()
    })
}

pub(super) fn strong(_: &Parameters) -> Result<Box<dyn Statistic>> {
    scalar(|graph, components: &mut StrongComponents, _| components.find(graph).into())
}
