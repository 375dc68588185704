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
    pub const COSTS: Self = Self::head(Detail::Costs);

    /// All that a [`Risk`](super::risk::Risk) shows.
    pub const RISK: Self = Self::head(Detail::Years);

    pub const fn head(head: Detail) -> Self {
        let all = Detail::Costs;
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
        self.first_year_cost
            .extend_from_slice(&batch.first_year_cost);
        let shortfalls = kept(Detail::Shortfalls);
        self.unserved
            .extend_from_slice(&batch.unserved[..shortfalls]);
        self.cut.extend_from_slice(&batch.cut[..shortfalls]);
        self.missed.extend_from_slice(&batch.missed[..shortfalls]);
        (self.discounted_shortfall).extend_from_slice(&batch.discounted_shortfall[..shortfalls]);
        // Growing them would touch twice the memory.
        let room = self.flags.capacity().min(HEAD);
        for (columns, values, kept) in [
            (&mut self.actions, &batch.actions, kept(Detail::Actions)),
            (&mut self.storage, &batch.storage, kept(Detail::Storage)),
            (
                &mut self.year_unserved,
                &batch.year_unserved,
                kept(Detail::Years),
            ),
            (
                &mut self.short_share,
                &batch.short_share,
                kept(Detail::Years),
            ),
        ] {
            extend(columns, values.chunks(count), kept, room);
        }
        extend(
            &mut self.stage,
            batch.stage.chunks(count),
            kept(Detail::Years),
            room,
        );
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
