//! Choosing the planes that matter.
//!
//! A plane matters where its lack changes a decision for the worse. So the policy is run on the
//! planes kept so far, each decision is priced by all the planes, and those that would have spared
//! the most are added. Then it is run again, since it now goes elsewhere.

use alloc::vec;
use alloc::vec::Vec;

use super::short::Short;
use super::trial::{Regret, Trial};
use super::{Unpacked, plane_count};
use crate::lp::Planes;
use crate::policy::optimal::Trained;

/// Slopes are kept exactly if the planes that matter then fit a bundle of this size.
const SMALL_BYTES: usize = 16_000;
/// The regret, as a share of the priced total, at which more planes are not worth their flash.
const ENOUGH: f64 = 1e-4;
/// The most times that a round draws the trial's futures.
const MOST_DRAWS: usize = 4;
const MOST_ROUNDS: usize = 32;
/// Of a year's regrets in a round, so many of the dearest are weighed.
const MOST_WEIGHED: usize = 1200;

pub struct Kept {
    /// By year and class.
    pub planes: Vec<Vec<Planes>>,
    pub are_short: bool,
    bytes: usize,
}

impl Kept {
    pub fn none(trained: &Trained) -> Self {
        let years = trained.years.iter().map(|year| year.planes.iter());
        let none = |all: &Planes| Planes::new(all.width());
        Self {
            planes: years.map(|classes| classes.map(none).collect()).collect(),
            are_short: false,
            bytes: 0,
        }
    }

    /// Takes the regret's highest plane of `all`. False if there is no room.
    fn add(&mut self, all: &Planes, regret: &Regret, room: usize) -> bool {
        let (mut plane, width) = (all.plane(regret.highest).to_vec(), all.width());
        let bytes = self.bytes
            + if self.are_short {
                4 + 2 * width
            } else {
                8 + 8 * width
            };
        if bytes > room {
            return false;
        }
        if self.are_short {
            Short::of(all).round(&mut plane, &regret.closing);
        }
        self.planes[regret.year][regret.class].push(&plane);
        self.bytes = bytes;
        true
    }
}

/// `room` is for the planes, beside the `fixed` bytes of all else.
pub fn choose(
    trial: &Trial,
    fixed: usize,
    room: usize,
    go_on: &mut dyn FnMut(f64) -> bool,
) -> Result<Kept, Unpacked> {
    let trained = trial.trained;
    let all = || trained.years.iter().flat_map(|year| &year.planes);
    let bytes = |count: &dyn Fn(&Planes) -> usize| -> usize {
        all().map(|all| count(all) * 8 * (1 + all.width())).sum()
    };
    // Where the programs fill a small bundle by themselves, the planes may take as much again.
    let small = SMALL_BYTES.checked_sub(fixed).filter(|&left| left >= 1000);
    let small = small.unwrap_or(fixed).min(room);
    let mut kept = Kept::none(trained);
    if bytes(&Planes::len) <= small {
        kept.planes = trained.years.iter().map(|it| it.planes.clone()).collect();
        return Ok(kept);
    }
    // It takes a plane for each store and one more to hold a decision in place.
    if bytes(&|all| all.len().min(2 * all.width())) <= small
        && grow(trial, &mut kept, small, 0.0, &mut |done| go_on(done / 2.0))? <= ENOUGH
    {
        return Ok(kept);
    }
    let mut kept = Kept {
        are_short: true,
        ..Kept::none(trained)
    };
    grow(trial, &mut kept, room, ENOUGH, go_on)?;
    Ok(kept)
}

/// Adds planes until the room is full or the regret is small enough. Returns the last regret.
fn grow(
    trial: &Trial,
    kept: &mut Kept,
    room: usize,
    enough: f64,
    go_on: &mut dyn FnMut(f64) -> bool,
) -> Result<f64, Unpacked> {
    let trained = trial.trained;
    let classes: usize = trained.years.iter().map(|year| year.planes.len()).sum();
    let (mut count, mut regret) = (0, f64::INFINITY);
    for round in 0..MOST_ROUNDS {
        if !go_on(libm::sqrt(kept.bytes as f64 / room.max(1) as f64)) {
            return Err(Unpacked::Stopped);
        }
        // Many planes, chosen on few futures, would each mend only one of them.
        let draws = (count / (24 * classes)).clamp(1, MOST_DRAWS);
        let mut regrets = Vec::new();
        for draw in 0..draws {
            regrets.extend(trial.regrets(&kept.planes, MOST_DRAWS * round + draw)?);
        }
        regret = regrets.iter().map(|regret| regret.cost).sum::<f64>() / draws as f64;
        if regret <= enough || count >= 2 * plane_count(trained) {
            break;
        }
        regrets.sort_by(|a, b| {
            ((a.year, a.class).cmp(&(b.year, b.class))).then(b.cost.total_cmp(&a.cost))
        });
        let planes = |regret: &Regret| &trained.years[regret.year].planes[regret.class];
        let mut offers = Vec::new();
        for alike in regrets.chunk_by(|a, b| (a.year, a.class) == (b.year, b.class)) {
            let weighed = &alike[..alike.len().min(MOST_WEIGHED)];
            offer(weighed, planes(&alike[0]), &mut offers);
        }
        offers.sort_by(|a, b| b.0.total_cmp(&a.0));
        let before = count;
        for (_, regret) in offers.into_iter().take((count / 4).max(2 * classes)) {
            count += usize::from(kept.add(planes(regret), regret, room));
        }
        if count == before {
            break;
        }
    }
    Ok(regret)
}

/// The regrets' highest planes, each with what it spares once the better ones are taken. A plane
/// is taken to spare the share of a regret by which it closes the gap to the highest.
fn offer<'a>(regrets: &'a [Regret], planes: &Planes, offers: &mut Vec<(f64, &'a Regret)>) {
    let rise = |plane, regret: &Regret| {
        Planes::height_of(planes.plane(plane), &regret.closing) - regret.paid
    };
    let worth = |regret: &Regret| regret.cost / rise(regret.highest, regret);
    let worths: Vec<f64> = regrets.iter().map(worth).collect();
    let mut spared = vec![0.0; regrets.len()];
    // What a plane spares only falls as others are taken, so its last figure is a bound.
    let mut left: Vec<(f64, &Regret, Vec<f64>)> = Vec::new();
    for own in regrets {
        if left.iter().all(|other| other.1.highest != own.highest) {
            let spares = regrets.iter().zip(&worths);
            let spares = spares.map(|(regret, worth)| worth * rise(own.highest, regret));
            left.push((f64::INFINITY, own, spares.collect()));
        }
    }
    while let Some(best) = (0..left.len()).max_by(|&a, &b| left[a].0.total_cmp(&left[b].0)) {
        let gains = left[best].2.iter().zip(&spared);
        let gain: f64 = gains.map(|(own, spared)| (own - spared).max(0.0)).sum();
        if gain < left[best].0 {
            left[best].0 = gain;
            continue;
        }
        let (_, regret, spares) = left.swap_remove(best);
        offers.extend((gain > 0.0).then_some((gain, regret)));
        (spared.iter_mut().zip(spares)).for_each(|(spared, own)| *spared = own.max(*spared));
    }
}
