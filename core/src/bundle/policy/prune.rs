//! Choosing the planes that matter.
//!
//! A plane matters where its lack changes a decision for the worse. So the policy is run on the
//! planes kept so far, each decision is priced by all the planes, and those that would have spared
//! the most are added. Then it is run again, since it now goes elsewhere.

use alloc::vec;
use alloc::vec::Vec;

use super::coding::{Coded, Precision};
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
/// About what share of the work is done once short planes fill the room.
const SHORT_SHARE: f64 = 0.7;

pub struct Kept {
    pub precision: Precision,
    /// By year and class: as they will be read, and as they are written.
    pub planes: Vec<Vec<Planes>>,
    pub coded: Vec<Vec<Coded>>,
    picks: Vec<Pick>,
    bytes: usize,
    /// How many rounds of futures they were chosen on.
    rounds: usize,
}

/// One of the trained planes, and the middle of the states at which it is wanted.
#[derive(Clone)]
struct Pick {
    year: usize,
    class: usize,
    number: usize,
    anchor: Vec<f64>,
}

impl Kept {
    pub fn none(trained: &Trained, precision: Precision) -> Self {
        fn by_class<T>(trained: &Trained, of: impl Fn(&Planes) -> T) -> Vec<Vec<T>> {
            let years = trained.years.iter().map(|year| year.planes.iter());
            years.map(|classes| classes.map(&of).collect()).collect()
        }
        Self {
            precision,
            planes: by_class(trained, |all| Planes::new(all.width())),
            coded: by_class(trained, |all| Coded::new(precision, all)),
            picks: Vec::new(),
            bytes: 0,
            rounds: 0,
        }
    }

    fn all(trained: &Trained) -> Self {
        let mut kept = Self::none(trained, Precision::Exact);
        for (year, own) in trained.years.iter().enumerate() {
            for (class, planes) in own.planes.iter().enumerate() {
                let pick = |number| Pick {
                    year,
                    class,
                    number,
                    anchor: Vec::new(),
                };
                kept.add(trained, (0..planes.len()).map(pick), usize::MAX);
            }
        }
        kept
    }

    /// Takes those that there is room for.
    fn add(&mut self, trained: &Trained, picks: impl IntoIterator<Item = Pick>, room: usize) {
        for pick in picks {
            let all = &trained.years[pick.year].planes[pick.class];
            let bytes = self.bytes + self.precision.plane_bytes(all.width());
            if bytes <= room {
                let coded = &mut self.coded[pick.year][pick.class];
                let plane = coded.push(all.plane(pick.number), &pick.anchor);
                self.planes[pick.year][pick.class].push(&plane);
                self.picks.push(pick);
                self.bytes = bytes;
            }
        }
    }
}

/// At the finest precision that will do. `room` is for the planes, beside the `fixed` bytes of all
/// else.
pub fn choose(
    trial: &Trial,
    fixed: usize,
    room: usize,
    go_on: &mut dyn FnMut(f64) -> bool,
) -> Result<Kept, Unpacked> {
    let trained = trial.trained;
    let all = || trained.years.iter().flat_map(|year| &year.planes);
    let bytes = |count: &dyn Fn(&Planes) -> usize| -> usize {
        (all().map(|all| count(all) * Precision::Exact.plane_bytes(all.width()))).sum()
    };
    // Where the programs fill a small bundle by themselves, the planes may take as much again.
    let small = SMALL_BYTES.checked_sub(fixed).filter(|&left| left >= 1000);
    let small = small.unwrap_or(fixed).min(room);
    if bytes(&Planes::len) <= small {
        return Ok(Kept::all(trained));
    }
    let mut exact = Kept::none(trained, Precision::Exact);
    // It takes a plane for each store and one more to hold a decision in place.
    if bytes(&|all| all.len().min(2 * all.width())) <= small
        && grow(trial, &mut exact, small, 0.0, &mut |done| go_on(done / 2.0))? <= ENOUGH
    {
        return Ok(exact);
    }

    let mut short = Kept::none(trained, Precision::Short);
    let told = &mut |done| go_on(SHORT_SHARE * done);
    let regret = grow(trial, &mut short, room, ENOUGH, told)?;
    if regret <= ENOUGH {
        return Ok(short);
    }
    // Coarser slopes leave room for more planes. Which matters more depends on the model.
    let mut coarse = Kept::none(trained, Precision::Byte);
    coarse.add(trained, short.picks.iter().cloned(), room);
    coarse.rounds = short.rounds;
    let told = &mut |done: f64| go_on(done.max(SHORT_SHARE));
    let pays = coarse.bytes < short.bytes && grow(trial, &mut coarse, room, ENOUGH, told)? < regret;
    Ok(if pays { coarse } else { short })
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
    let mut regret = f64::INFINITY;
    for _ in 0..MOST_ROUNDS {
        if !go_on(kept.bytes as f64 / room.max(1) as f64) {
            return Err(Unpacked::Stopped);
        }
        // Many planes, chosen on few futures, would each mend only one of them.
        let count = kept.picks.len();
        let draws = (count / (24 * classes)).clamp(1, MOST_DRAWS);
        let mut regrets = Vec::new();
        for draw in 0..draws {
            regrets.extend(trial.regrets(&kept.planes, MOST_DRAWS * kept.rounds + draw)?);
        }
        kept.rounds += 1;
        regret = regrets.iter().map(|regret| regret.cost).sum::<f64>() / draws as f64;
        if regret <= enough || count >= 2 * plane_count(trained) {
            break;
        }
        regrets.sort_by(|a, b| {
            ((a.year, a.class).cmp(&(b.year, b.class))).then(b.cost.total_cmp(&a.cost))
        });
        let mut offers = Vec::new();
        for alike in regrets.chunk_by(|a, b| (a.year, a.class) == (b.year, b.class)) {
            let planes = &trained.years[alike[0].year].planes[alike[0].class];
            offer(&alike[..alike.len().min(MOST_WEIGHED)], planes, &mut offers);
        }
        offers.sort_by(|a, b| b.0.total_cmp(&a.0));
        let best = offers.into_iter().take((count / 4).max(2 * classes));
        kept.add(trained, best.map(|(_, pick)| pick), room);
        if kept.picks.len() == count {
            break;
        }
    }
    Ok(regret)
}

/// The regrets' highest planes, each with what it spares once the better ones are taken. A plane
/// is taken to spare the share of a regret by which it closes the gap to the highest.
fn offer(regrets: &[Regret], planes: &Planes, offers: &mut Vec<(f64, Pick)>) {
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
        let (_, first, spares) = left.swap_remove(best);
        let mut anchor = vec![0.0; planes.width()];
        for ((spared, own), regret) in spared.iter_mut().zip(spares).zip(regrets) {
            if own > *spared {
                let share = (own - core::mem::replace(spared, own)) / gain;
                (anchor.iter_mut().zip(&regret.closing)).for_each(|(sum, at)| *sum += share * at);
            }
        }
        let pick = Pick {
            year: first.year,
            class: first.class,
            number: first.highest,
            anchor,
        };
        offers.extend((gain > 0.0).then_some((gain, pick)));
    }
}
