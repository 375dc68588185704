//! `joint`: all the years hold together, with the risk split among them to cost least.

mod branch;
mod budget;
mod not_dry;
mod options;
mod program;
mod runs;
mod split;

use alloc::vec;
use alloc::vec::Vec;

use super::outlook::Outlook;
use super::separate::count_yearly;
use crate::progress::Progress;
use budget::Budget;
use options::Slot;
use runs::Runs;
use split::{COARSE, Effort, Goal, Split, Splitter};

const PLAN: Effort = Effort {
    steps: 12,
    refinements: 6,
    work: 2_000_000,
};
/// A forecast is made for every year of every rule that is tried, and on a microcontroller.
const FORECAST: Effort = Effort {
    steps: 7,
    refinements: 2,
    work: 20_000,
};
/// Past this many slots, a forecast's split is left as coarse as it is first found.
const MANY_SLOTS: usize = 16;

/// Past this many slots a search would take many minutes, and the risk is split evenly.
const MOST_SLOTS: usize = 2_000;
/// The same for a forecast.
const MOST_FORECAST_SLOTS: usize = 400;

/// Whether the split is searched for, and not even.
pub fn is_searched(outlook: &Outlook) -> bool {
    (1..=MOST_SLOTS).contains(&Slot::all(outlook).len())
}

/// Whether the years depend on one another, so that their joint risk is only bounded.
pub fn is_bounded(outlook: &Outlook) -> bool {
    let mut quantities = outlook.pools.iter().flatten();
    let dependent = Budget::of(outlook) == Budget::Sum
        || quantities.any(|&quantity| outlook.autocorrelation(quantity) != 0.0);
    let counted = is_searched(outlook) && runs::run_count(outlook).is_some();
    dependent && !counted && Slot::all(outlook).len() > 1
}

fn splitter<'a>(outlook: &'a Outlook, effort: Effort) -> Splitter<'a> {
    Splitter {
        outlook,
        base: outlook.base(),
        slots: Slot::all(outlook),
        effort,
    }
}

impl Splitter<'_> {
    fn limit(&self, level: f64) -> f64 {
        Budget::of(self.outlook).spend(1.0 - level)
    }

    fn even_risk(&self, level: f64) -> f64 {
        Budget::of(self.outlook).risk(self.limit(level) / self.slots.len().max(1) as f64)
    }

    /// By pool and year of the outlook, the risks of a split; or without one, even risks.
    fn risks(&self, split: Option<&Split>, level: f64) -> Vec<Vec<f64>> {
        let outlook = self.outlook;
        let mut risks = vec![vec![0.0; outlook.years().len()]; outlook.pools.len()];
        let (budget, even) = (Budget::of(outlook), self.even_risk(level));
        for (index, slot) in self.slots.iter().enumerate() {
            risks[slot.pool][slot.year - outlook.first] =
                split.map_or(even, |split| budget.risk(split.spends[index]));
        }
        risks
    }

    /// The cheapest split that keeps the promise, if any plan that does so is met.
    fn cheapest(&self, level: f64, progress: Progress) -> Option<Split> {
        let limit = self.limit(level);
        let goal = Goal::Cost { limit };
        let (searching, last) = (progress.between(0.0, 0.95), progress.between(0.95, 1.0));
        // Close to the best level that can be reached, coarse points see no way at all.
        let searched = self.best(goal, searching).or_else(|| {
            let rest = searching.between(COARSE, 1.0);
            let safest = self.best(Goal::Risk, rest.between(0.0, 0.8))?;
            let within = safest.spent() <= limit * (1.0 + 1e-12);
            let value = f64::INFINITY;
            within.then(|| self.refine(Split { value, ..safest }, goal, rest.between(0.8, 1.0)))?
        });
        // A search that ran out of work might miss even this.
        let even =
            (self.outlook.not_dry.is_empty()).then(|| self.even(self.even_risk(level), goal, last));
        let splits = searched.into_iter().chain(even.flatten());
        splits.min_by(|a, b| a.value.total_cmp(&b.value))
    }
}

/// Sets the volumes that the plan counts on, and returns their risks by pool and year. Where the
/// level is out of reach, the risk is split evenly.
pub fn count(
    outlook: &Outlook,
    level: f64,
    future: &mut [f64],
    progress: Progress,
) -> Vec<Vec<f64>> {
    let mut years = match is_searched(outlook) {
        true => not_dry::avoidable(outlook),
        false => Vec::new(),
    };
    years.retain(|&(_, chance)| chance <= (1.0 - level) * (1.0 + 1e-9));
    // Ruling out dry years usually takes two more searches.
    let share = if years.is_empty() { 1.0 } else { 0.3 };
    let mut risks = count_split_or_runs(outlook, level, future, progress.between(0.0, share));
    let rest = progress.between(share, 1.0);
    not_dry::improve(outlook, level, &years, future, &mut risks, rest);
    risks
}

fn count_split_or_runs(
    outlook: &Outlook,
    level: f64,
    future: &mut [f64],
    progress: Progress,
) -> Vec<Vec<f64>> {
    let [splitting, counting] = split_and_runs(outlook, progress);
    let risks = count_split(outlook, level, future, splitting);
    let runs = is_searched(outlook).then(|| Runs::new(outlook, counting));
    runs.flatten()
        .map_or(risks, |runs| runs.improve(level, future))
}

/// The work of the split, and that of counting a record's runs if those are the futures.
fn split_and_runs<'a>(outlook: &Outlook, progress: Progress<'a>) -> [Progress<'a>; 2] {
    let searches = 1 + usize::from(runs::run_count(outlook).is_some());
    [0, 1].map(|place| progress.part(place, searches))
}

fn count_split(
    outlook: &Outlook,
    level: f64,
    future: &mut [f64],
    progress: Progress,
) -> Vec<Vec<f64>> {
    let splitter = splitter(outlook, PLAN);
    let split = is_searched(outlook).then(|| splitter.cheapest(level, progress));
    let Some(split) = split.flatten() else {
        let pools = outlook.pools.iter().zip(splitter.risks(None, level));
        return pools
            .map(|(pool, risks)| count_yearly(outlook, pool, &risks, future))
            .collect();
    };
    for (slot, choice) in splitter.slots.iter().zip(&split.choices) {
        let members = slot.members(outlook);
        let first = members.share(choice.parts.first().map_or(choice.net, |part| part.0));
        for &(place, volume) in &first {
            future[place] = volume;
        }
        for &(net, share) in &choice.parts {
            for ((place, volume), (_, first)) in members.share(net).into_iter().zip(&first) {
                future[place] += share * (volume - first);
            }
        }
    }
    splitter.risks(Some(&split), level)
}

pub fn may_rule_out_dry_years(outlook: &Outlook) -> bool {
    !not_dry::avoidable(outlook).is_empty()
}

/// The highest level at which a plan is met, if any is.
pub fn best_level(outlook: &Outlook, progress: Progress) -> Option<f64> {
    let mut years = not_dry::avoidable(outlook);
    let searches = 1 + usize::from(!years.is_empty());
    let best = best_level_as_posed(outlook, progress.part(0, searches));
    // Ruling out a dry year risks at least its chance, so only the rarer ones can do better.
    years.retain(|&(_, chance)| best.is_none_or(|best| chance < 1.0 - best));
    let not_dry = (!years.is_empty()).then(|| outlook.not_dry_in(years.iter().map(|year| year.0)));
    let other =
        not_dry.and_then(|outlook| best_level_as_posed(&outlook, progress.part(1, searches)));
    best.into_iter().chain(other).reduce(f64::max)
}

fn best_level_as_posed(outlook: &Outlook, progress: Progress) -> Option<f64> {
    let [splitting, counting] = split_and_runs(outlook, progress);
    let safest = splitter(outlook, PLAN).best(Goal::Risk, splitting);
    let split = safest.map(|safest| 1.0 - Budget::of(outlook).risk(safest.spent()));
    let counted = Runs::new(outlook, counting).and_then(Runs::best_level);
    split.into_iter().chain(counted).reduce(f64::max)
}

/// The risks, by pool and year, that re-planning gives the years ahead. No future's own state can
/// be afforded a search, so they are the best after mean years so far, managed with them in view.
pub fn forecast_risks(outlook: &Outlook, level: f64) -> Vec<Vec<f64>> {
    let mut splitter = splitter(outlook, FORECAST);
    if splitter.slots.len() > MANY_SLOTS {
        splitter.effort.refinements = 0;
    }
    let limit = splitter.limit(level);
    let searched = (2..=MOST_FORECAST_SLOTS).contains(&splitter.slots.len());
    let split = searched.then(|| splitter.best(Goal::Cost { limit }, Progress::UNHEARD));
    splitter.risks(split.flatten().as_ref(), level)
}
