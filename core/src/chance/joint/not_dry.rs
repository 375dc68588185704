//! Spending enough of the risk on a year to rule out its being dry.
//!
//! The split's program takes each year's dryness as given, so it cannot see what that would save.
//! It is therefore posed again for a few choices of such years, and the best plan stands.

use alloc::vec;
use alloc::vec::Vec;

use super::budget::Budget;
use super::{count_split_or_runs, runs};
use crate::chance::Method;
use crate::chance::dry::{NotDry, changes_supply, raises_demand};
use crate::chance::outlook::Outlook;
use crate::model::{Dryness, Scenario};
use crate::order::{number_key, sort_by_key};
use crate::plan;
use crate::progress::Progress;

/// The years worth ruling out that the allocation settles by itself, each with its chance of
/// being dry.
pub fn avoidable(outlook: &Outlook) -> Vec<(usize, f64)> {
    let model = outlook.model;
    let chance = |year| {
        let (quantity, pool) = outlook.dry_pool()?;
        let alone = (pool.iter()).all(|&one| one == quantity || !outlook.is_open(one, year));
        let matters = raises_demand(model, year) || changes_supply(outlook, year);
        let piece = outlook.piece(quantity, year)?;
        let chance = piece.below(outlook.least_not_dry(year));
        (alone && matters && outlook.dryness[year] == Dryness::Either).then_some((year, chance))
    };
    outlook.years().filter_map(chance).collect()
}

/// What falls short in the plan on these volumes, and then what it costs.
fn grade(outlook: &Outlook, not_dry: &NotDry, future: &[f64]) -> [f64; 2] {
    let model = outlook.model;
    let mut scenario = Scenario {
        volumes: future.to_vec(),
        dryness: outlook.dryness.clone(),
        is_forecast: false,
    };
    not_dry.settle(model, &mut scenario);
    let plan = plan::solve_from_start(model, &scenario, outlook.terms);
    plan.map_or([f64::MAX; 2], |plan| {
        [plan.unserved() + plan.missed(), plan.total_cost]
    })
}

/// Replaces `future` and its `risks` where ruling out some of these dry `years` gives a better plan.
pub fn improve(
    outlook: &Outlook,
    level: f64,
    years: &[(usize, f64)],
    future: &mut [f64],
    risks: &mut Vec<Vec<f64>>,
    progress: Progress,
) {
    let found = NotDry::new(outlook, Method::Joint).zip(outlook.dry_quantity());
    let Some((not_dry, quantity)) = found.filter(|_| !years.is_empty()) else {
        return;
    };
    let grade = |future: &[f64]| grade(outlook, &not_dry, future);
    let mut best = grade(future);

    // What each year saves by itself: from the volumes found, the step from dry to not dry.
    let saving = |&(year, chance): &(usize, f64)| {
        let [dry, normal] = [1.0 - 1e-9, 1.0].map(|share| {
            let mut future = future.to_vec();
            future[quantity * outlook.model.years + year] = share * outlook.least_not_dry(year);
            grade(&future)
        });
        let relieves = normal[0] < dry[0] * (1.0 - 1e-6);
        (year, chance, relieves, (dry[1] - normal[1]) / chance)
    };
    let (grading, searching) = (progress.between(0.0, 0.2), progress.between(0.2, 1.0));
    let mut savings = Vec::with_capacity(years.len());
    for year in years {
        if grading.tell(savings.len(), years.len()).is_err() {
            return;
        }
        savings.push(saving(year));
    }
    sort_by_key(&mut savings, |&(_, _, relieves, saves)| match relieves {
        true => 0,
        false => number_key(-saves),
    });

    let budget = Budget::of(outlook);
    let mut left = budget.spend(1.0 - level) * (1.0 + 1e-9);
    let affordable = savings.iter().take_while(|saving| {
        left -= budget.spend(saving.1);
        left >= 0.0
    });
    let affordable = affordable.count();
    let needed = savings.iter().filter(|saving| saving.2).count();
    // A run that is given up is given up for all its years, so their chances need not add.
    let most = runs::run_count(outlook).map_or(affordable, |_| savings.len());
    let mut counts = vec![needed.min(most), affordable, most];
    counts.dedup();
    counts.retain(|&count| count > 0);
    for (place, &count) in counts.iter().enumerate() {
        let progress = searching.part(place, counts.len());
        let outlook = outlook.not_dry_in(savings[..count].iter().map(|saving| saving.0));
        let mut other = outlook.base().volumes;
        let other_risks = count_split_or_runs(&outlook, level, &mut other, progress);
        let graded = grade(&other);
        // Where the level is out of reach either way, the even split is the one to show.
        if graded[0] == 0.0 && graded < best {
            (best, *risks) = (graded, other_risks);
            future.copy_from_slice(&other);
        }
    }
}
