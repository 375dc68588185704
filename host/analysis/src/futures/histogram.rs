//! How a column is spread over bins of a round width.

use acrefoot_core::simulate::flag;
use acrefoot_study::error::Result;
use serde::Serialize;

use super::run::batches;
use crate::threads;

const BLOCK: usize = 1 << 15;
/// Keeps a volume at a round limit from straddling two bins by its rounding.
const NUDGE: f64 = 1e-7;

/// How many futures have a value in a range.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Bin {
    pub from: f64,
    /// Belongs to the next bin, unless this is the last.
    pub to: f64,
    pub met: usize,
    pub failed: usize,
}

/// About `wanted` bins over each value divided by `divisor`; one, with equal ends, where all are
/// the same. `flags` may run on past the values.
pub fn histogram(
    values: &[f64],
    divisor: f64,
    flags: &[u8],
    wanted: usize,
    threads: usize,
) -> Result<Vec<Bin>> {
    let blocks = || batches(values.len(), BLOCK);
    let ends = threads::map(threads, blocks(), |block| Ok(ends(&values[block])))?;
    let [least, most] = self::ends(ends.as_flattened()).map(|end| end / divisor);
    let mut bins = empty_bins(least, most, wanted);
    let Some(&Bin { from, to, .. }) = bins.first() else {
        return Ok(bins);
    };
    let (origin, per_unit) = (from * divisor, 1.0 / ((to - from) * divisor));
    let last = bins.len() - 1;
    let count = |block: std::ops::Range<usize>| {
        let mut counts = vec![[0, 0]; last + 1];
        for (value, flags) in values[block.clone()].iter().zip(&flags[block]) {
            let place = (((value - origin) * per_unit + NUDGE) as u32 as usize).min(last);
            counts[place][usize::from(flags & flag::FAILED != 0)] += 1;
        }
        Ok(counts)
    };
    for counts in threads::map(threads, blocks(), count)? {
        for (bin, [met, failed]) in bins.iter_mut().zip(counts) {
            bin.met += met;
            bin.failed += failed;
        }
    }
    Ok(bins)
}

fn ends(values: &[f64]) -> [f64; 2] {
    // Several at once, so that no comparison waits for the last.
    let (mut least, mut most) = ([f64::INFINITY; 8], [f64::NEG_INFINITY; 8]);
    let mut widen = |lane: usize, value: f64| {
        let (low, high) = (least[lane], most[lane]);
        least[lane] = if value < low { value } else { low };
        most[lane] = if value > high { value } else { high };
    };
    let (eights, rest) = values.as_chunks::<8>();
    for eight in eights {
        (0..8).for_each(|lane| widen(lane, eight[lane]));
    }
    rest.iter().for_each(|&value| widen(0, value));
    [
        least.into_iter().fold(f64::INFINITY, f64::min),
        most.into_iter().fold(f64::NEG_INFINITY, f64::max),
    ]
}

fn empty_bins(least: f64, most: f64, wanted: usize) -> Vec<Bin> {
    let bin = |from, to| Bin {
        from,
        to,
        met: 0,
        failed: 0,
    };
    if least > most {
        return Vec::new();
    }
    if most - least <= 1e-9 * most.abs() {
        return vec![bin(least, least)];
    }
    let rough = (most - least) / wanted as f64;
    let power = 10f64.powf(rough.log10().floor());
    let widths = [1.0, 2.0, 2.5, 5.0].map(|step| step * power);
    let width = widths.into_iter().find(|&width| width >= rough);
    let width = width.unwrap_or(10.0 * power);
    let first = (least / width + NUDGE).floor() as i64;
    let end = ((most / width - NUDGE).ceil() as i64).max(first + 1);
    (first..end)
        .map(|place| bin(place as f64 * width, (place + 1) as f64 * width))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bins_are_round_and_hold_every_value() {
        let values = [7500.0, 9_999.999_999_999, 10_000.0, 25_000.0];
        let bins = histogram(&values, 1.0, &[0, 0, flag::MISSED, 0], 4, 1).unwrap();
        let counts: Vec<_> = bins.iter().map(|b| (b.from, b.met, b.failed)).collect();
        assert_eq!(
            counts,
            [(5e3, 1, 0), (1e4, 1, 1), (1.5e4, 0, 0), (2e4, 1, 0)]
        );
        let same = histogram(&[6.0, 6.0], 2.0, &[0, 0], 4, 1).unwrap();
        assert_eq!((same.len(), same[0].to, same[0].met), (1, 3.0, 2));
    }
}
