//! Which year of the records a future is on. No name enters, so all records share it.

use alloc::vec;
use alloc::vec::Vec;

use super::Stream;
use crate::model::{Model, Record};

/// A recorded year is like a known one within this many of the record's standard deviations.
const ALIKE: f64 = 0.5;

/// The plan's years in blocks, each a run of the record from a start of its own.
///
/// Under a bootstrap, a known year opens a block, which starts at a recorded year like it: the
/// nearest-neighbour bootstrap of Lall and Sharma (1996). Without one there is a single block.
#[derive(Clone)]
pub struct Blocks {
    rows: usize,
    length: Option<usize>,
    /// By year that some record knows: the rows most like it.
    alike: Vec<Vec<usize>>,
}

/// How much a model's record has to say about its futures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Evidence {
    pub record_years: usize,
    /// The plan's years that are read from the record.
    pub open_years: usize,
    /// How many different futures the record can give.
    pub distinct_futures: f64,
    /// Whether each future is one unbroken run of the record.
    pub unbroken: bool,
}

/// None where no year is read from a record.
pub fn evidence(model: &Model) -> Option<Evidence> {
    let blocks = Blocks::of(model)?;
    let first = records(model).map(|(_, known)| known.len()).min()?;
    let lasts =
        || (first..model.years).filter(|&year| blocks.ends_in(year) || year + 1 == model.years);
    (first < model.years).then(|| Evidence {
        record_years: blocks.rows,
        open_years: model.years - first,
        distinct_futures: lasts().map(|year| blocks.rows(year).len() as f64).product(),
        unbroken: lasts().count() == 1,
    })
}

/// Each with its known volumes. A monthly record's parts only follow it.
fn records(model: &Model) -> impl Iterator<Item = (&Record, &[f64])> {
    let quantities = (0..model.volume_count()).map(|index| model.quantity(index));
    quantities.filter_map(|quantity| Some((quantity.record()?, &quantity.known[..])))
}

impl Blocks {
    /// None where the model has no record.
    pub fn of(model: &Model) -> Option<Self> {
        let (record, _) = records(model).next()?;
        let mut blocks = Self {
            rows: record.values.len(),
            length: record.block,
            alike: Vec::new(),
        };
        if let Some(length) = blocks.length {
            let known = records(model).map(|(_, known)| known.len()).max()?;
            // What follows the record's last year is its first, which says nothing of persistence.
            let starts = (blocks.rows - usize::from(length > 1)).max(1);
            blocks.alike = (0..known)
                .map(|year| most_like(model, year, starts))
                .collect();
        }
        Some(blocks)
    }

    /// A year's block, and how far into it the year lies.
    fn place(&self, year: usize) -> (usize, usize) {
        let opening = self.alike.len().saturating_sub(1).min(year);
        let (after, length) = (year - opening, self.length.unwrap_or(usize::MAX).max(1));
        (opening + after / length, after % length)
    }

    /// Whether the next year starts afresh.
    pub fn ends_in(&self, year: usize) -> bool {
        self.place(year + 1).1 == 0
    }

    /// How many starts a year's block has, and the year's row from each.
    fn starts(&self, year: usize) -> (usize, impl Fn(usize) -> usize) {
        let (block, offset) = self.place(year);
        let (alike, offset) = (self.alike.get(block), offset % self.rows);
        let row = move |start: usize| {
            let row = alike.map_or(start, |alike| alike[start]) + offset;
            if row < self.rows {
                row
            } else {
                row - self.rows
            }
        };
        (alike.map_or(self.rows, Vec::len), row)
    }

    /// The rows that a year can be on, all equally likely, in one order throughout a block.
    pub fn rows(&self, year: usize) -> impl ExactSizeIterator<Item = usize> {
        let (count, row) = self.starts(year);
        (0..count).map(row)
    }

    /// The row that each future is on in `year`.
    pub(crate) fn row(&self, seed: u64, year: usize) -> impl Fn(u64) -> usize {
        let (block, _) = self.place(year);
        let stream = self.length.map(|_| Stream::new(seed, "", block));
        let (count, row) = self.starts(year);
        move |future| {
            row(match stream {
                Some(stream) => stream.pick(future, count),
                None => (future % count as u64) as usize,
            })
        }
    }
}

/// Of the first `starts` rows, those [`ALIKE`] to a known year, and at least the nearest √`starts`.
fn most_like(model: &Model, year: usize, starts: usize) -> Vec<usize> {
    let (mut distances, mut count) = (vec![0.0; starts], 0.0);
    for (record, known) in records(model) {
        let volumes = (0..record.values.len()).map(|row| record.volume(row, year));
        let (mean, rows) = (record.mean(year), record.values.len() as f64);
        let squares = volumes.clone().map(|v| (v - mean) * (v - mean));
        let variance = squares.sum::<f64>() / rows;
        if let Some(known) = known.get(year).filter(|_| variance > 1e-24 * mean * mean) {
            count += 1.0;
            for (distance, volume) in distances.iter_mut().zip(volumes) {
                *distance += (volume - known) * (volume - known) / variance;
            }
        }
    }
    let mut nearest = distances.clone();
    nearest.sort_unstable_by(f64::total_cmp);
    let fewest = libm::ceil(libm::sqrt(starts as f64)) as usize;
    // Rows that tie on paper stay together.
    let reach = nearest[fewest - 1].max(count * ALIKE * ALIKE) * (1.0 + 1e-9);
    (0..starts).filter(|&row| distances[row] <= reach).collect()
}
