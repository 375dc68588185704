//! The highest reliability at which a method's plan is met.

use super::outlook::Outlook;
use super::{Method, Reliability, count_on, joint};
use crate::error::Error;
use crate::model::{Model, Terms};
use crate::plan;
use crate::progress::Progress;

/// Levels are whole millionths, so that the one reported can be typed back in.
const WHOLE: u32 = 1_000_000;
/// Tried from the top, since a plan can also fail at a low level: on more water than it can take.
const LEVELS: [u32; 18] = [
    999_999, 999_900, 999_000, 990_000, 950_000, 900_000, 800_000, 700_000, 600_000, 500_000,
    400_000, 300_000, 200_000, 100_000, 50_000, 10_000, 100, 1,
];

/// How far above `joint`'s own best level a plan is tried, to see whether it is worth searching on.
const HIGHER: u32 = 1000;
/// About so many levels are tried, on the way down and then by halving.
const USUAL_TRIES: usize = 24;

/// The highest level at which the method's plan is met, if there is one. The plan at that level
/// has been made, and is met.
pub fn best_reliability(
    model: &Model,
    terms: &Terms,
    method: Method,
    progress: Progress,
) -> Result<Option<f64>, Error> {
    let level = |millionths: u32| f64::from(millionths) / f64::from(WHOLE);
    let is_met = |millionths: u32, progress: Progress| -> Result<bool, Error> {
        progress.tell(0, 1)?;
        let level = level(millionths);
        let scenario = &count_on(model, terms, Reliability { method, level }, progress)?.scenario;
        Ok(!plan::solve_from_start(model, scenario, terms)?.failed())
    };

    let mut tries = 0;
    let mut search = |millionths| {
        tries += 1;
        is_met(millionths, progress.part(tries - 1, USUAL_TRIES))
    };

    let mut unmet = WHOLE;
    let outlook = Outlook::new(model, terms);
    if method == Method::Joint && joint::is_searched(&outlook) {
        let Some(best) = joint::best_level(&outlook, progress.part(0, 2)) else {
            return Ok(None);
        };
        let best = ((best * f64::from(WHOLE) + 1e-6) as u32).min(WHOLE - 1);
        // That rules out all the dry years that it can, or none. A plan may choose among them.
        let higher = (best + HIGHER).min(best.midpoint(WHOLE));
        if joint::may_rule_out_dry_years(&outlook) && higher > best && search(higher)? {
            return Ok(Some(level(highest(higher, WHOLE, &mut search)?)));
        }
        // The second allows for rounding. Should both fail, the search below takes over.
        for millionths in [best, best.saturating_sub(1)] {
            if millionths > 0 && is_met(millionths, progress.part(1, 2))? {
                return Ok(Some(level(millionths)));
            }
            unmet = millionths;
        }
    }
    for met in LEVELS {
        if met < unmet && search(met)? {
            return Ok(Some(level(highest(met, unmet, &mut search)?)));
        }
        unmet = unmet.min(met);
    }
    Ok(None)
}

/// By halving, between a level that is met and one that is not.
fn highest(
    mut met: u32,
    mut unmet: u32,
    is_met: &mut dyn FnMut(u32) -> Result<bool, Error>,
) -> Result<u32, Error> {
    while unmet - met > 1 {
        let middle = met.midpoint(unmet);
        match is_met(middle)? {
            true => met = middle,
            false => unmet = middle,
        }
    }
    Ok(met)
}
