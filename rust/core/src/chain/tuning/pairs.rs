//! The run length of the `pairs` null. It is chosen from the ties, which are the arcs that can turn
//! without their directions, and so the same in every network of the reference set.

use crate::chain::moves::turn::{Tangle, Turns};
use crate::graph::{Graph, Node};
use crate::random::{Purpose, Rng, Seed, one_of};
use crate::search::depth_first::StrongComponents;

/// The sweeps of a default draw. On `email`, a draw keeps 0.15 of what a long run forgets after one
/// sweep, 0.035 after two, and 0.002 after four. A steep hierarchy needs far more.
pub(in crate::chain) const TURN_SWEEPS: usize = 4;
/// The trial walks that measure the cycles' mean length, to about a tenth.
const TRIAL_WALKS: usize = 32;

/// Returns the moves for the arcs that can turn.
pub(in crate::chain) fn default_turns(turnable: &Graph) -> Turns {
    let mut pairs: Vec<_> = turnable.arcs().map(|[i, j]| [i.min(j), i.max(j)]).collect();
    pairs.sort_unstable();
    let ties = Graph::from_valid(turnable.n_nodes(), &pairs, false);
    let mut components = StrongComponents::default();
    components.find(&ties);
    let mut ends: Vec<Node> = pairs.into_flattened();
    ends.sort_unstable_by_key(|&node| (components.of(node), node));

    let mut rng = Seed::from_u64(0).stream(Purpose::Start, 0);
    let mut places = vec![None; ties.n_nodes()];
    let tangle = |starts: &[Node]| {
        let trial = |_| {
            let start = starts[one_of(0..starts.len(), &mut rng)];
            cycle_length(&ties, start, &mut places, &mut rng)
        };
        let n_turned: usize = (0..TRIAL_WALKS).map(trial).sum();
        let n_arcs = starts.len() / 2;
        let walks_per_sweep = (n_arcs * TRIAL_WALKS).div_ceil(n_turned);
        Tangle { starts: starts.to_vec(), walks_per_sweep }
    };
    let tangles = ends.chunk_by(|&a, &b| components.of(a) == components.of(b)).map(tangle);
    Turns::new(ties.n_nodes(), tangles.collect())
}

/// The length of the first cycle that a random walk closes, if it never steps straight back. Every
/// tie lies on a cycle, so there is always a way on. `places` is left empty, as it was found.
fn cycle_length(ties: &Graph, start: Node, places: &mut [Option<usize>], rng: &mut Rng) -> usize {
    let (mut path, mut node) = (Vec::new(), start);
    let first = loop {
        if let Some(place) = places[node as usize] {
            break place;
        }
        let neighbours = ties.targets(node);
        let next = neighbours[one_of(0..neighbours.len(), rng)];
        if path.last() != Some(&next) {
            places[node as usize] = Some(path.len());
            path.push(std::mem::replace(&mut node, next));
        }
    };
    path.iter().for_each(|&node| places[node as usize] = None);
    path.len() - first
}
