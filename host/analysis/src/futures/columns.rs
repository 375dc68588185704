//! What a run keeps of its futures.

use std::slice::Chunks;

use acrefoot_core::simulate::{Detail, Outcomes, flag};

use super::pages;
use crate::plan::Promised;

/// How many futures, from the first, are kept in detail. More would not change a histogram.
pub const HEAD: usize = 20_000;

/// What a run keeps of each future.
#[derive(Clone, Copy)]
pub struct Keep {
    pub all: Detail,
    /// Of the first [`HEAD`] futures.
    pub head: Detail,
}

impl Keep {
    pub const COSTS: Self = Self::new(Detail::Costs, Detail::Costs);
    pub const SHORTFALLS: Self = Self::new(Detail::Shortfalls, Detail::Shortfalls);
    /// All that a [`Risk`](super::risk::Risk) shows.
    pub const RISK: Self = Self::new(Detail::Costs, Detail::Years);

    pub const fn new(all: Detail, head: Detail) -> Self {
        Self { all, head }
    }
}

/// What came of each future, in order. Beyond the first three, a column stops where [`Keep`] did.
#[derive(Default)]
pub struct Columns {
    /// The bits of [`flag`].
    pub flags: Vec<u8>,
    pub total_cost: Vec<f64>,
    pub first_year_cost: Vec<f64>,
    pub unserved: Vec<f64>,
    pub missed: Vec<f64>,
    /// Those two, discounted as a cost is.
    pub discounted_shortfall: Vec<f64>,
    /// The volume of planned cuts.
    pub cut: Vec<f64>,
    /// By flow: the first year's volume.
    pub actions: Vec<Vec<f64>>,
    /// By year: the closing storage of banks and carryover together.
    pub storage: Vec<Vec<f64>>,
    /// By year: unserved demand.
    pub year_unserved: Vec<Vec<f64>>,
    /// By year: cuts and unserved demand together, over demand.
    pub short_share: Vec<Vec<f64>>,
    /// By year: the deepest stage of cuts in use, from 1.
    pub stage: Vec<Vec<u8>>,
    /// The unserved and missed volume of every future that fails, whatever is kept.
    pub shortfalls: Vec<f64>,
    /// Summed over all the futures.
    pub cut_cost: f64,
    pub fallbacks: u64,
    /// Under `Fixed`, the plan that is kept in every future.
    pub held: Option<Promised>,
}

impl Columns {
    pub fn with_capacity(futures: usize) -> Self {
        Self {
            flags: pages::with_capacity(futures),
            total_cost: pages::with_capacity(futures),
            first_year_cost: pages::with_capacity(futures),
            ..Self::default()
        }
    }

    /// Of the futures whose shortfalls are kept.
    pub fn priced_totals(&self, shortage_price: f64) -> impl Iterator<Item = f64> + Clone {
        let futures = self.total_cost.iter().zip(&self.discounted_shortfall);
        futures.map(move |(cost, short)| cost + shortage_price * short)
    }

    pub fn failed(&self, member: usize) -> bool {
        self.flags[member] & flag::FAILED != 0
    }

    /// How many futures carry any of these bits of [`flag`].
    pub fn count(&self, bits: u8) -> usize {
        // Counting in bytes lets the compiler take many flags at a time.
        let count = |chunk: &[u8]| chunk.iter().map(|f| u8::from(f & bits != 0)).sum::<u8>();
        self.flags.chunks(224).map(count).map(usize::from).sum()
    }

    /// The members that fail, in order.
    pub fn failing(&self) -> impl Iterator<Item = usize> {
        (0..self.flags.len()).filter(|&member| self.failed(member))
    }

    pub fn append(&mut self, batch: &Outcomes, keep: Keep) {
        let count = batch.flags.len();
        let in_head = HEAD.saturating_sub(self.flags.len()).min(count);
        let kept = |detail| match detail {
            _ if keep.all >= detail => count,
            _ if keep.head >= detail => in_head,
            _ => 0,
        };
        self.flags.extend_from_slice(&batch.flags);
        self.total_cost.extend_from_slice(&batch.total_cost);
        self.first_year_cost.extend(&batch.first_year_cost);
        let (shortfalls, years) = (kept(Detail::Shortfalls), kept(Detail::Years));
        for (column, values) in [
            (&mut self.unserved, &batch.unserved),
            (&mut self.missed, &batch.missed),
            (&mut self.discounted_shortfall, &batch.discounted_shortfall),
            (&mut self.cut, &batch.cut),
        ] {
            column.extend_from_slice(&values[..shortfalls]);
        }
        // Growing them would touch twice the memory.
        let room = self.flags.capacity().min(HEAD);
        for (columns, values) in [
            (&mut self.actions, &batch.actions),
            (&mut self.storage, &batch.storage),
            (&mut self.year_unserved, &batch.year_unserved),
            (&mut self.short_share, &batch.short_share),
        ] {
            extend(columns, values.chunks(count), years, room);
        }
        extend(&mut self.stage, batch.stage.chunks(count), years, room);
        if batch.flags.iter().fold(0, |any, flags| any | flags) & flag::PLANNED_CUT != 0 {
            self.cut_cost += batch.cut_cost.iter().sum::<f64>();
        }
        let failing = batch.flags.iter().zip(&batch.unserved).zip(&batch.missed);
        let failing = failing.filter(|((flags, _), _)| *flags & flag::FAILED != 0);
        (self.shortfalls).extend(failing.map(|((_, unserved), missed)| unserved + missed));
        self.fallbacks += batch.fallbacks;
    }
}

/// Adds the first `kept` of each of a batch's columns.
fn extend<T: Copy>(columns: &mut Vec<Vec<T>>, batch: Chunks<T>, kept: usize, room: usize) {
    if kept > 0 {
        columns.resize_with(batch.len(), || Vec::with_capacity(room));
        for (column, values) in columns.iter_mut().zip(batch) {
            column.extend_from_slice(&values[..kept]);
        }
    }
}
