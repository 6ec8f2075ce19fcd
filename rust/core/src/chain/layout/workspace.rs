//! The workspace in which a move of several arcs is tried. Arcs are *lifted* (removed) and *placed*
//! (added) one at a time, and the whole is then kept or taken back by the Metropolis–Hastings rule.
//! A stub whose arc is lifted is *loose*.

use rand::RngExt;

use super::stubs::{End, Layout, SENDERS};
use crate::graph::Node;
use crate::random::Rng;

/// The far end of a stub whose arc is lifted.
const NOBODY: Node = Node::MAX;
/// A byte for each dyad is affordable up to this many, or beside a mask that takes as much.
const MOST_CELLS: usize = 1 << 24;

/// An arc, or an edge, that a move added or removed.
#[derive(Debug, Clone, Copy)]
pub(in crate::chain) struct Edit {
    /// The sender's stub, then the receiver's.
    stubs: [u32; 2],
    pub dyad: [Node; 2],
    /// Whether the arc was added.
    pub placed: bool,
    /// Whether the opposite arc is there, if the target counts mutual dyads.
    pub is_returned: bool,
}

/// What a dyad holds, and whether it is free.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::chain) enum Cell {
    /// Free, and without a link.
    Open,
    /// Free, and with a link.
    Linked,
    /// Fixed, and without a link.
    Barred,
    FixedLink,
}

impl Cell {
    /// Reads a cell from the two lowest bits.
    #[inline(always)]
    pub fn of(bits: u8) -> Self {
        match bits & 3 {
            0 => Self::Open,
            1 => Self::Linked,
            2 => Self::Barred,
            _ => Self::FixedLink,
        }
    }

    #[inline(always)]
    pub fn is_linked(self) -> bool {
        matches!(self, Self::Linked | Self::FixedLink)
    }
}

/// A dyad's `Cell` in the two high bits. In a table that notes reciprocation, the two low bits hold
/// the opposite dyad's.
pub(in crate::chain) type Entry = u8;
/// The position of a dyad's own `Cell` in its entry.
pub(in crate::chain) const OWN_SHIFT: u32 = 6;

/// The distribution that the moves aim at.
pub(in crate::chain) trait Target {
    /// The weight of the network after these edits, over its weight before them.
    fn odds(&mut self, edits: &[Edit]) -> f64;

    /// Notes that the edits last asked about were kept.
    fn keep(&mut self) {}

    /// Makes the final decision on a whole move that `odds` has let pass.
    fn confirms(&mut self, _: &[Edit], _is_directed: bool) -> bool {
        true
    }

    /// Whether `odds` reads `Edit::is_returned`.
    fn counts_mutual(&self) -> bool {
        false
    }
}

/// The target under which all networks weigh the same.
pub(in crate::chain) struct Uniform;

impl Target for Uniform {
    fn odds(&mut self, _: &[Edit]) -> f64 {
        1.0
    }
}

/// The memory that workspaces are laid out in.
#[derive(Debug, Clone, Default)]
pub(in crate::chain) struct Table {
    /// Each dyad's entry, row by row; empty if the nodes' arcs are searched instead.
    cells: Vec<Entry>,
    /// The bit that a link sets in the opposite dyad's entry; zero if it sets none.
    opposite_bit: Entry,
    edits: Vec<Edit>,
    /// The first `edits`, which belong to stages of the present move that the target has accepted.
    n_accepted: usize,
}

impl Table {
    /// Creates a table with an entry for each dyad, if that is affordable, which pays over many
    /// moves. It changes the speed, never the draws.
    pub fn with_cells(layout: &Layout, notes_reciprocation: bool) -> Self {
        let n = layout.dyads.n_nodes();
        if n * n > MOST_CELLS.max(8 * layout.dyads.fixed().n_arcs()) {
            return Self::default();
        }
        let opposite_bit =
            if layout.is_directed() { Entry::from(notes_reciprocation) } else { 1 << OWN_SHIFT };
        let mut cells = vec![0; n * n];
        let mut add = |i: Node, j: Node, cell: Cell| {
            cells[i as usize * n + j as usize] |= (cell as Entry) << OWN_SHIFT;
            if opposite_bit != 0 {
                cells[j as usize * n + i as usize] |= cell as Entry * opposite_bit;
            }
        };
        for i in 0..n as Node {
            layout.barred(SENDERS, i).for_each(|j| add(i, j, Cell::Barred));
        }
        layout.fixed_links.iter().for_each(|&[i, j]| add(i, j, Cell::FixedLink));
        Self { cells, opposite_bit, ..Self::default() }
    }

    /// Calls `moves` with a workspace on `state`, and clears the table's links afterwards.
    pub fn with_workspace<T: Target + ?Sized, R>(
        &mut self,
        layout: &Layout,
        state: &mut [End],
        target: &mut T,
        moves: impl FnOnce(&mut Workspace<T>) -> R,
    ) -> R {
        let mut workspace =
            Workspace { layout, state, table: self, counts_mutual: target.counts_mutual(), target };
        workspace.mark_all(true);
        let result = moves(&mut workspace);
        workspace.mark_all(false);
        result
    }
}

/// A network that moves can edit and restore. Between moves, every stub is joined and the network
/// is simple.
pub(in crate::chain) struct Workspace<'a, T: ?Sized> {
    pub layout: &'a Layout,
    state: &'a mut [End],
    table: &'a mut Table,
    pub target: &'a mut T,
    counts_mutual: bool,
}

impl<T: Target + ?Sized> Workspace<'_, T> {
    pub fn state(&self) -> &[End] {
        self.state
    }

    /// Each dyad's entry, row by row; empty if the nodes' arcs are searched instead.
    pub fn cells(&self) -> &[Entry] {
        &self.table.cells
    }

    /// The stub at the other end of the arc.
    #[inline]
    pub fn far(&self, stub: usize) -> usize {
        self.state[stub].stub as usize
    }

    #[inline]
    pub fn dyad(&self, a: usize, b: usize) -> [Node; 2] {
        self.layout.dyad(a, b)
    }

    /// Whether the nodes of two stubs, on opposite sides, could take a new arc.
    #[inline]
    pub fn is_open(&self, a: usize, b: usize) -> bool {
        self.cell(self.dyad(a, b)) == Cell::Open
    }

    /// Returns what a dyad holds. A dyad whose nodes lack the stubs for an arc may be called open
    /// although it is barred.
    #[inline(always)]
    pub fn cell(&self, [i, j]: [Node; 2]) -> Cell {
        match self.table.cells.get(i as usize * self.layout.dyads.n_nodes() + j as usize) {
            Some(&entry) => Cell::of(entry >> OWN_SHIFT),
            None => self.search([i, j]),
        }
    }

    /// Finds what a dyad holds without the table, from the nodes' arcs.
    #[inline(never)]
    fn search(&self, [i, j]: [Node; 2]) -> Cell {
        match self.layout.dyads.is_free(i, j) {
            true if self.layout.has_arc(self.state, i, j) => Cell::Linked,
            true => Cell::Open,
            false if self.layout.fixed_links.binary_search(&[i, j]).is_ok() => Cell::FixedLink,
            false => Cell::Barred,
        }
    }

    /// Removes the arc at `stub`, and returns the stub at its other end.
    #[inline]
    pub fn lift(&mut self, stub: usize) -> usize {
        let far = self.far(stub);
        self.edit(stub, far, false);
        far
    }

    /// Joins two loose stubs, if their dyad is open.
    #[inline]
    pub fn place(&mut self, a: usize, b: usize) -> bool {
        let open = self.is_open(a, b);
        if open {
            self.edit(a, b, true);
        }
        open
    }

    /// Gives `kept` the stub `taken`, and their former partners each other, if both dyads are open.
    #[inline]
    pub fn swap(&mut self, kept: usize, taken: usize) -> bool {
        let (given, other) = (self.far(kept), self.far(taken));
        let open = self.is_open(kept, taken) && self.is_open(other, given);
        if open {
            self.edit(kept, given, false);
            self.edit(other, taken, false);
            self.edit(kept, taken, true);
            self.edit(other, given, true);
        }
        open
    }

    /// Makes a swap as `swap` does, but records no edits. It loses the dyads `a` and `b`, and gains
    /// `c` and `d`, which must be open.
    #[inline(always)]
    pub fn swap_without_undo(&mut self, [kept, taken]: [usize; 2], [a, b, c, d]: [[Node; 2]; 4]) {
        let (given, other) = (self.far(kept), self.far(taken));
        self.state.swap(kept, other);
        self.state.swap(taken, given);
        self.mark([(a, false), (b, false), (c, true), (d, true)]);
    }

    /// Accepts or takes back a move, whose reverse is `odds` times as likely to be proposed as it
    /// was itself. Returns whether the network changed.
    pub fn decide(&mut self, odds: f64, rng: &mut Rng) -> bool {
        if odds > 0.0 && !self.is_back_at_start() {
            let odds = odds * self.target.odds(&self.table.edits);
            if (odds >= 1.0 || rng.random::<f64>() < odds) && self.is_confirmed() {
                self.keep();
                return true;
            }
        }
        self.take_back()
    }

    fn is_confirmed(&mut self) -> bool {
        self.target.confirms(&self.table.edits, self.layout.is_directed())
    }

    /// Ends a move that the target has been asked about, and that is accepted.
    #[inline]
    pub fn keep(&mut self) {
        self.target.keep();
        self.table.edits.clear();
    }

    /// Ends a move, or a stage of one, that failed. Returns false, as `decide` would.
    pub fn take_back(&mut self) -> bool {
        while self.table.edits.len() > self.table.n_accepted {
            let edit = self.table.edits.pop().expect("there are more than the accepted ones");
            self.apply(Edit { placed: !edit.placed, ..edit });
        }
        false
    }

    /// As `decide`, for one stage of a longer move, which can still be taken back whole.
    pub fn decide_stage(&mut self, odds: f64, rng: &mut Rng) -> bool {
        let odds = odds * self.target.odds(&self.table.edits[self.table.n_accepted..]);
        if odds >= 1.0 || rng.random::<f64>() < odds {
            self.target.keep();
            self.table.n_accepted = self.table.edits.len();
            return true;
        }
        self.take_back()
    }

    /// Ends a move of several stages. Returns whether the network changed.
    pub fn end_stages(&mut self) -> bool {
        let has_changed = !self.is_back_at_start();
        if has_changed && !self.is_confirmed() {
            return self.take_back_stages();
        }
        self.table.edits.clear();
        self.table.n_accepted = 0;
        has_changed
    }

    /// Undoes all the stages of a move, for the target too. Returns false.
    pub fn take_back_stages(&mut self) -> bool {
        let reversed =
            self.table.edits.iter().rev().map(|&edit| Edit { placed: !edit.placed, ..edit });
        self.target.odds(&reversed.collect::<Vec<_>>());
        self.target.keep();
        self.table.n_accepted = 0;
        self.take_back()
    }

    /// Whether the edits cancel, by a hash of their dyads. A move and its reverse hash alike, so
    /// even a collision keeps the balance.
    fn is_back_at_start(&self) -> bool {
        let hash = |edit: &Edit| {
            let [i, j] = edit.dyad.map(u64::from);
            let key = if self.layout.is_directed() || i < j { i << 32 | j } else { j << 32 | i };
            let product = u128::from(key ^ 0x243F_6A88_85A3_08D3) * 0x9E37_79B9_7F4A_7C15;
            (product as u64 ^ (product >> 64) as u64).wrapping_mul(0xD6E8_FEB8_6659_FD93)
        };
        self.table.edits.iter().map(hash).fold(0, |all, one| all ^ one) == 0
    }

    /// Joins two loose stubs whose dyad is known to be open, or parts two.
    #[inline]
    pub fn edit(&mut self, a: usize, b: usize, placed: bool) {
        let stubs = [a.min(b) as u32, a.max(b) as u32];
        let [i, j] = self.dyad(a, b);
        let is_returned = self.counts_mutual && self.cell([j, i]).is_linked();
        let edit = Edit { stubs, dyad: [i, j], placed, is_returned };
        self.apply(edit);
        self.table.edits.push(edit);
    }

    /// Makes an edit in the state and in the table, without recording it.
    #[inline]
    fn apply(&mut self, Edit { stubs: [a, b], dyad, placed, .. }: Edit) {
        let [i, j] = if placed { dyad } else { [NOBODY; 2] };
        self.state[a as usize] = End { node: j, stub: b };
        self.state[b as usize] = End { node: i, stub: a };
        self.mark([(dyad, placed)]);
    }

    /// Notes whether some dyads are linked.
    #[inline(always)]
    fn mark<const N: usize>(&mut self, dyads: [([Node; 2], bool); N]) {
        let (cells, opposite_bit) = (&mut self.table.cells[..], self.table.opposite_bit);
        let n = self.layout.dyads.n_nodes();
        let mut set = |i: Node, j: Node, bit: Entry, linked: bool| {
            if let Some(entry) = cells.get_mut(i as usize * n + j as usize) {
                *entry = if linked { *entry | bit } else { *entry & !bit };
            }
        };
        dyads.iter().for_each(|&([i, j], linked)| set(i, j, 1 << OWN_SHIFT, linked));
        if opposite_bit != 0 {
            dyads.iter().for_each(|&([i, j], linked)| set(j, i, opposite_bit, linked));
        }
    }

    /// Sets, or clears, the table's bits of all the free links.
    fn mark_all(&mut self, linked: bool) {
        if !self.table.cells.is_empty() {
            for stub in self.layout.senders().all_stubs() {
                self.mark([([self.layout.owners[stub], self.state[stub].node], linked)]);
            }
        }
    }
}
