//! The locally best statistic, Σ (d_ij − p_ij) s_ij(d) over the free dyads.
//!
//! In an undirected network the same sum over ordered pairs is Σ_{i<j} (d_ij − p_ij)(s_ij + s_ji).

use std::sync::Arc;

use crate::benefit::{Benefit, Terms, Triangle};
use crate::block_sum::BlockSum;
use crate::dyads::Dyads;
use crate::error::{Result, ensure};
use crate::graph::{Graph, Node, SOURCES, TARGETS};
use crate::job::Job;
use crate::node_set::NodeSet;
use crate::probabilities::Probabilities;
use crate::statistic::Statistic;
use crate::triangles::{reciprocated_sum, transitive_triples};

/// The null model, as the score needs it.
#[derive(Debug)]
pub struct NullModel {
    dyads: Dyads,
    probabilities: Probabilities,
    /// Each node's Σ_j p_ij and Σ_i p_ij over the free dyads.
    expected_degrees: [Vec<f64>; 2],
    /// What `probabilities` gives for i = j; None unless all other dyads are free.
    diagonal: Option<Vec<f64>>,
    /// With reciprocity, p_ij where j links to i.
    returned: Option<Probabilities>,
}

impl NullModel {
    pub fn new(
        dyads: Dyads,
        probabilities: Probabilities,
        expected_degrees: [Vec<f64>; 2],
    ) -> Result<Self> {
        let sizes = [probabilities.n_nodes(), expected_degrees[0].len(), expected_degrees[1].len()];
        ensure(sizes == [dyads.n_nodes(); 3], "the probabilities do not match the nodes")?;
        let nodes = 0..dyads.n_nodes() as Node;
        let all_free = dyads.fixed().n_arcs() == 0
            && nodes.clone().all(|i| dyads.sends(i) && dyads.receives(i));
        let diagonal =
            all_free.then(|| nodes.map(|i| probabilities.sum_over(i, &[i], |_, _, p| p)).collect());
        Ok(Self { dyads, probabilities, expected_degrees, diagonal, returned: None })
    }

    /// Makes p_ij depend on d_ji: it is `returned` where j links to i, and otherwise as before.
    pub fn with_reciprocity(self, returned: Probabilities) -> Result<Self> {
        ensure(
            returned.n_nodes() == self.dyads.n_nodes(),
            "the probabilities do not match the nodes",
        )?;
        Ok(Self { returned: Some(returned), ..self })
    }

    /// What an arc from j to i adds to p_ij.
    fn reciprocity_gain(&self, i: Node, j: Node) -> f64 {
        let p = |probabilities: &Probabilities| probabilities.sum_over(i, &[j], |_, _, p| p);
        self.returned.as_ref().map_or(0.0, |returned| p(returned) - p(&self.probabilities))
    }

    /// Those of a node's neighbours whose arcs change its probabilities.
    fn reciprocating<'a>(&self, neighbours: &'a [Node]) -> &'a [Node] {
        if self.returned.is_some() { neighbours } else { &[] }
    }
}

/// The score of a weighted sum of benefits.
#[derive(Clone)]
pub struct ScoreStatistic {
    model: Arc<NullModel>,
    benefits: Vec<(f64, Box<dyn Benefit>)>,
    columns: Vec<Column>,
    scratch: (BlockSum, NodeSet),
}

impl ScoreStatistic {
    pub fn new(benefits: Vec<(f64, Box<dyn Benefit>)>, model: NullModel) -> Self {
        let nodes = 0..model.dyads.n_nodes() as Node;
        Self {
            columns: nodes.map(|j| Column::unlinked(&model.dyads, j)).collect(),
            model: Arc::new(model),
            benefits,
            scratch: Default::default(),
        }
    }

    /// The sum of the absolute values of the score's terms, to which its rounding error is
    /// proportional.
    pub fn magnitude(&mut self, graph: &Graph, job: &Job) -> f64 {
        self.sum::<true>(graph, job)
    }

    fn sum<const ABSOLUTE: bool>(&mut self, graph: &Graph, job: &Job) -> f64 {
        let mut score = 0.0;
        for (weight, benefit) in &mut self.benefits {
            let mut sum = Sum::<ABSOLUTE> {
                model: &self.model,
                graph,
                columns: &mut self.columns,
                scratch: &mut self.scratch,
                sender: None,
                total: 0.0,
            };
            benefit.marginal(graph, &mut sum, job);
            sum.select(None);
            score += Sum::<ABSOLUTE>::scaled(*weight) * sum.total;
        }
        score
    }
}

impl Statistic for ScoreStatistic {
    fn evaluate(&mut self, graph: &Graph, values: &mut [f64], job: &Job) {
        values[0] = self.sum::<false>(graph, job);
    }

    fn check(&self, graph: &Graph) -> Result<()> {
        self.model.dyads.check(graph)?;
        self.benefits.iter().try_for_each(|(_, benefit)| benefit.check(graph))
    }
}

/// The state of the dyad from the selected sender to one receiver.
#[derive(Debug, Clone, Copy)]
struct Column {
    /// d_ij, less what d_ji adds to p_ij.
    linked: f64,
    /// 0 or 1.
    free: f64,
}

impl Column {
    fn unlinked(dyads: &Dyads, j: Node) -> Self {
        Self { linked: 0.0, free: dyads.receives(j).into() }
    }
}

/// Adds up terms of s_ij, each times d_ij − p_ij.
struct Sum<'a, const ABSOLUTE: bool> {
    model: &'a NullModel,
    graph: &'a Graph,
    columns: &'a mut [Column],
    scratch: &'a mut (BlockSum, NodeSet),
    sender: Option<Node>,
    total: f64,
}

impl<const ABSOLUTE: bool> Sum<'_, ABSOLUTE> {
    fn scaled(value: f64) -> f64 {
        if ABSOLUTE { value.abs() } else { value }
    }

    fn residual(observed: f64, expected: f64) -> f64 {
        if ABSOLUTE { observed + expected } else { observed - expected }
    }

    /// Makes `columns` describe the row of `sender`.
    fn select(&mut self, sender: Option<Node>) {
        let dyads = &self.model.dyads;
        if let Some(i) = self.sender {
            for &j in self.graph.targets(i).iter().chain(dyads.fixed().targets(i)).chain([&i]) {
                self.columns[j as usize] = Column::unlinked(dyads, j);
            }
            for &j in self.model.reciprocating(self.graph.sources(i)) {
                self.columns[j as usize].linked = 0.0;
            }
        }
        if let Some(i) = sender {
            for &j in self.graph.targets(i) {
                self.columns[j as usize].linked = 1.0;
            }
            for &j in self.model.reciprocating(self.graph.sources(i)) {
                let linked = &mut self.columns[j as usize].linked;
                *linked = Self::residual(*linked, self.model.reciprocity_gain(i, j));
            }
            for &j in dyads.fixed().targets(i).iter().chain([&i]) {
                self.columns[j as usize].free = 0.0;
            }
        }
        self.sender = sender;
    }

    #[inline(always)]
    fn row_sum(&mut self, i: Node, receivers: &[Node], value: impl Fn(usize) -> f64) -> f64 {
        if !self.model.dyads.sends(i) {
            return 0.0;
        }
        if self.sender != Some(i) {
            self.select(Some(i));
        }
        self.model.probabilities.sum_over(i, receivers, |place, j, p| {
            let Column { linked, free } = self.columns[j];
            free * Self::residual(linked, p) * Self::scaled(value(place))
        })
    }
}

impl<const ABSOLUTE: bool> Terms for Sum<'_, ABSOLUTE> {
    fn add(&mut self, i: Node, receivers: &[Node], value: f64) {
        self.total += Self::scaled(value) * self.row_sum(i, receivers, |_| 1.0);
    }

    fn add_each(&mut self, i: Node, receivers: &[Node], values: &[f64]) {
        self.total += self.row_sum(i, receivers, |place| values[place]);
    }

    /// With every dyad free, Σ d_ij s_ij counts transitive triples, and Σ p_ij s_ij is a sum over
    /// a block of pairs for each third node, less the diagonal. No d_ij need be looked up.
    fn add_triangles(&mut self, graph: &Graph, triangle: Triangle, value: f64, job: &Job) {
        let Some(diagonal) = self.model.diagonal.as_ref().filter(|_| self.model.returned.is_none())
        else {
            return triangle.add_one_by_one(graph, self, value, job);
        };
        let (blocks, targets) = &mut *self.scratch;
        let mut observed = transitive_triples(graph, targets, job);
        let mut expected = 0.0;
        for k in job.over(graph.nodes()) {
            let (senders, receivers) = triangle.around(graph, k);
            if k + 2 < graph.nodes().end {
                let (_, soon) = triangle.around(graph, k + 2);
                soon.into_iter().for_each(|nodes| self.model.probabilities.prefetch(nodes));
            }
            for some in job.over(senders.chunks(8192)) {
                expected += blocks.of(&self.model.probabilities, some, receivers);
            }
        }
        let is_from_source = triangle == Triangle::FromSource && graph.is_directed();
        let side = if is_from_source { SOURCES } else { TARGETS };
        let own = |i: Node| diagonal[i as usize] * graph.lists[side].of(i).len() as f64;
        let mut loops: f64 = graph.nodes().map(own).sum();
        if triangle == Triangle::ThroughTarget {
            observed *= 2.0;
            loops += reciprocated_sum(graph, targets, |i| diagonal[i as usize]);
        }
        self.total +=
            Self::scaled(value) * Self::residual(observed, Self::residual(expected, loops));
    }

    fn add_to_row(&mut self, i: Node, value: f64) {
        let targets = self.graph.targets(i).iter();
        let degree = targets.filter(|&&j| self.model.dyads.is_free(i, j)).count();
        let reciprocating = self.model.reciprocating(self.graph.sources(i)).iter();
        let gains = reciprocating
            .filter(|&&j| self.model.dyads.is_free(i, j))
            .map(|&j| self.model.reciprocity_gain(i, j));
        let [out_degrees, _] = &self.model.expected_degrees;
        let expected = out_degrees[i as usize] + gains.sum::<f64>();
        self.total += Self::scaled(value) * Self::residual(degree as f64, expected);
    }

    fn add_to_column(&mut self, j: Node, value: f64) {
        let sources = self.graph.sources(j).iter();
        let degree = sources.filter(|&&i| self.model.dyads.is_free(i, j)).count();
        let reciprocating = self.model.reciprocating(self.graph.targets(j)).iter();
        let gains = reciprocating
            .filter(|&&i| self.model.dyads.is_free(i, j))
            .map(|&i| self.model.reciprocity_gain(i, j));
        let [_, in_degrees] = &self.model.expected_degrees;
        let expected = in_degrees[j as usize] + gains.sum::<f64>();
        self.total += Self::scaled(value) * Self::residual(degree as f64, expected);
    }
}
