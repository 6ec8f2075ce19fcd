//! Route-map connectivity, where each market is a route between two airports.
//!
//! - Components: g_i is minus the number of connected pieces of the routes that i flies.
//! - One stop: g_i counts the pairs of airports that i joins directly or with one connection.

use std::sync::Arc;

use super::{Benefit, Terms};
use crate::error::{Result, ensure};
use crate::graph::{Graph, Lists, Node};
use crate::job::Job;
use crate::parameters::Parameters;

type Airport = u32;

/// One firm's routes.
#[derive(Clone, Default)]
struct Map {
    /// Each pair of airports once, ascending, with the number of the firm's routes between them.
    legs: Vec<([Airport; 2], usize)>,
    neighbours: Lists,
}

impl Map {
    fn set(&mut self, n_airports: usize, routes: impl Iterator<Item = [Airport; 2]>) {
        self.legs.clear();
        self.legs.extend(routes.map(|route| (route, 1)));
        self.legs.sort_unstable();
        self.legs.dedup_by(|next, kept| {
            kept.1 += usize::from(next.0 == kept.0);
            next.0 == kept.0
        });
        self.neighbours
            .fill(n_airports, self.legs.iter().flat_map(|&([u, v], _)| [(u, v), (v, u)]));
    }

    fn n_routes(&self, leg: [Airport; 2]) -> usize {
        self.legs.binary_search_by_key(&leg, |entry| entry.0).map_or(0, |place| self.legs[place].1)
    }
}

/// A measure of a route map.
trait Measure: Clone + Default + Send + Sync + 'static {
    fn prepare(&mut self, map: &Map, n_airports: usize);

    /// What the leg adds to the map without it; `flown` says whether the map has it now.
    fn gain(&mut self, map: &Map, leg: [Airport; 2], flown: bool) -> f64;
}

#[derive(Clone, Default)]
struct Components {
    pieces: Vec<Airport>,
    seen: Vec<bool>,
    queue: Vec<Airport>,
}

impl Components {
    /// Lists in `queue` the airports that `start` reaches without flying directly to `avoid`.
    fn flood(&mut self, map: &Map, start: Airport, avoid: Airport) {
        self.queue.drain(..).for_each(|airport| self.seen[airport as usize] = false);
        self.queue.push(start);
        self.seen[start as usize] = true;
        let mut done = 0;
        while let Some(&from) = self.queue.get(done) {
            for &to in map.neighbours.of(from).iter().filter(|&&to| (from, to) != (start, avoid)) {
                if !std::mem::replace(&mut self.seen[to as usize], true) {
                    self.queue.push(to);
                }
            }
            done += 1;
        }
    }
}

impl Measure for Components {
    fn prepare(&mut self, map: &Map, n_airports: usize) {
        self.seen.resize(n_airports, false);
        self.pieces.clear();
        self.pieces.resize(n_airports, Airport::MAX);
        for start in 0..n_airports as Airport {
            if self.pieces[start as usize] == Airport::MAX {
                self.flood(map, start, start);
                self.queue.iter().for_each(|&airport| self.pieces[airport as usize] = start);
            }
        }
    }

    fn gain(&mut self, map: &Map, [u, v]: [Airport; 2], flown: bool) -> f64 {
        match [u, v].map(|end| map.neighbours.of(end).len() > usize::from(flown)) {
            [false, false] => -1.0,
            [true, true] if flown => {
                self.flood(map, u, v);
                f64::from(!self.seen[v as usize])
            }
            [true, true] => f64::from(self.pieces[u as usize] != self.pieces[v as usize]),
            _ => 0.0,
        }
    }
}

#[derive(Clone, Default)]
struct OneStop {
    n_airports: usize,
    /// For each pair of airports, its number of direct and one-stop itineraries.
    itineraries: Vec<u32>,
}

impl Measure for OneStop {
    fn prepare(&mut self, map: &Map, n_airports: usize) {
        self.n_airports = n_airports;
        self.itineraries.clear();
        self.itineraries.resize(n_airports.pow(2), 0);
        for (from, row) in (0..).zip(self.itineraries.chunks_mut(n_airports)) {
            for stop in map.neighbours.of(from) {
                map.neighbours.of(*stop).iter().chain([stop]).for_each(|&to| row[to as usize] += 1);
            }
        }
    }

    fn gain(&mut self, map: &Map, [u, v]: [Airport; 2], flown: bool) -> f64 {
        let needs_leg = |a: Airport, b: Airport| {
            a != b
                && self.itineraries[a as usize * self.n_airports + b as usize] == u32::from(flown)
        };
        let onward =
            |from, stop| map.neighbours.of(stop).iter().filter(|&&to| needs_leg(from, to)).count();
        (usize::from(needs_leg(u, v)) + onward(u, v) + onward(v, u)) as f64
    }
}

#[derive(Clone)]
struct RouteMap<M> {
    n_firms: Node,
    n_airports: usize,
    markets: Arc<[Node]>,
    /// Each market's airports, in ascending order.
    routes: Arc<[[Airport; 2]]>,
    measure: M,
    map: Map,
    entered: Vec<bool>,
    values: Vec<f64>,
}

/// Takes `n_rows`, the number of firms, and each market's `origins` and `destinations`.
pub(super) fn components(parameters: &Parameters) -> Result<Box<dyn Benefit>> {
    build::<Components>(parameters)
}

/// Takes the same as `components`.
pub(super) fn one_stop(parameters: &Parameters) -> Result<Box<dyn Benefit>> {
    build::<OneStop>(parameters)
}

fn build<M: Measure>(parameters: &Parameters) -> Result<Box<dyn Benefit>> {
    let n_firms = parameters.n_rows()?;
    let markets: Arc<[Node]> = (n_firms..parameters.n_nodes as Node).collect();
    let [origins, destinations] =
        ["origins", "destinations"].map(|name| parameters.indices(name, 2 * markets.len()));
    let routes: Arc<[_]> =
        origins?.into_iter().zip(destinations?).map(|(u, v)| [u.min(v), u.max(v)]).collect();
    ensure(
        routes.len() == markets.len() && routes.iter().all(|[u, v]| u != v),
        "each market must be a route between two different airports",
    )?;
    Ok(Box::new(RouteMap {
        n_firms,
        n_airports: routes.iter().map(|route| route[1] as usize + 1).max().unwrap_or(1),
        entered: vec![false; markets.len()],
        markets,
        routes,
        measure: M::default(),
        map: Map::default(),
        values: Vec::new(),
    }))
}

impl<M: Measure> Benefit for RouteMap<M> {
    fn marginal(&mut self, graph: &Graph, terms: &mut dyn Terms, job: &Job) {
        for i in job.over(0..self.n_firms) {
            let entered = graph.targets(i).iter().map(|&j| (j - self.n_firms) as usize);
            self.entered.fill(false);
            entered.clone().for_each(|market| self.entered[market] = true);
            self.map.set(self.n_airports, entered.map(|market| self.routes[market]));
            self.measure.prepare(&self.map, self.n_airports);
            self.values.clear();
            self.values.resize(self.markets.len(), 0.0);
            for (market, &leg) in job.over(self.routes.iter().enumerate()) {
                // A second route between the same airports adds nothing.
                if self.map.n_routes(leg) == usize::from(self.entered[market]) {
                    self.values[market] = self.measure.gain(&self.map, leg, self.entered[market]);
                }
            }
            terms.add_each(i, &self.markets, &self.values);
        }
    }

    fn check(&self, graph: &Graph) -> Result<()> {
        ensure(
            graph.arcs().all(|[i, j]| i < self.n_firms && j >= self.n_firms),
            "arcs must go from firms to markets",
        )
    }
}
