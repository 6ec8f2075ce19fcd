//! Two nodes of one group exchange places: each takes over the other's links.
//!
//! Triangles and mutual dyads thus move whole, where swaps would first have to break them. Where
//! one node has more links, it keeps a random choice of them. The reverse is offered as often.

use rand::seq::SliceRandom;

use super::potential::Potential;
use crate::chain::layout::stubs::Layout;
use crate::chain::layout::workspace::Workspace;
use crate::graph::Node;
use crate::random::{Rng, one_of};

#[derive(Debug, Clone)]
pub(in crate::chain) struct Exchanges {
    /// The nodes with a free link, by group and then by degrees.
    nodes: Vec<Node>,
    /// How far apart in `nodes` the two may be.
    reach: usize,
    /// Each stub's image under the exchange that is being tried; between moves, itself.
    images: Vec<usize>,
    /// The stubs that are exchanged, and the links at them.
    moved: Vec<usize>,
    links: Vec<[usize; 2]>,
}

impl Exchanges {
    pub fn new(layout: &Layout, reach: usize) -> Self {
        let degrees = |node| (layout.senders().degree(node), layout.receivers().degree(node));
        let mut nodes: Vec<Node> =
            (0..layout.dyads.n_nodes() as Node).filter(|&node| degrees(node) != (0, 0)).collect();
        nodes.sort_by_key(|&node| {
            let (sent, received) = degrees(node);
            (layout.group(node), sent + received, sent)
        });
        let images = (0..layout.owners.len()).collect();
        Self { nodes, reach, images, moved: Vec::new(), links: Vec::new() }
    }

    /// Tries an exchange, and returns whether the network changed.
    pub fn step(&mut self, workspace: &mut Workspace<Potential>, rng: &mut Rng) -> bool {
        let layout = workspace.layout;
        let first = one_of(0..self.nodes.len(), rng);
        let second = self.nodes.get(first + one_of(1..self.reach + 1, rng));
        let u = self.nodes[first];
        let Some(&v) = second.filter(|&&v| layout.group(v) == layout.group(u)) else {
            return false;
        };
        self.moved.clear();
        for side in &layout.sides {
            let (mut few, mut many) = (side.stubs(u), side.stubs(v));
            if few.len() > many.len() {
                std::mem::swap(&mut few, &mut many);
            }
            let start = self.moved.len();
            self.moved.extend(many);
            self.moved[start..].shuffle(rng);
            self.moved.truncate(start + few.len());
            for (place, stub) in (start..).zip(few) {
                self.images.swap(stub, self.moved[place]);
                self.moved.push(stub);
            }
        }
        self.links.clear();
        for &stub in &self.moved {
            let far = workspace.far(stub);
            if self.images[far] == far || stub < far {
                self.links.push([stub, far]);
            }
        }
        self.links.iter().for_each(|&[stub, _]| _ = workspace.lift(stub));
        let images = &mut self.images;
        let fits = self.links.iter().all(|&[a, b]| workspace.place(images[a], images[b]));
        self.moved.iter().for_each(|&stub| images[stub] = stub);
        if fits { workspace.decide(1.0, rng) } else { workspace.take_back() }
    }
}
