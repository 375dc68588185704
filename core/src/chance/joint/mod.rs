//! `joint`: all the years hold together, with the risk split among them to cost least.

mod budget;

use alloc::vec::Vec;

use super::outlook::Outlook;
use super::separate::count_yearly;
use crate::error::Error;
use crate::model::Terms;
use budget::Budget;

/// Whether the years depend on one another, so that their joint risk is only bounded.
pub fn is_bounded(outlook: &Outlook) -> bool {
    let mut quantities = outlook.pools.iter().flatten();
    let dependent = Budget::of(outlook) == Budget::Sum
        || quantities.any(|&quantity| outlook.autocorrelation(quantity) != 0.0);
    dependent && open_years(outlook) > 1
}

/// How many years of how many pools are uncertain.
fn open_years(outlook: &Outlook) -> usize {
    let open = |pool: &Vec<usize>| {
        outlook
            .years()
            .filter(|&year| outlook.pool_is_open(pool, year))
            .count()
    };
    outlook.pools.iter().map(open).sum()
}

fn even_split(outlook: &Outlook, level: f64) -> Vec<Vec<f64>> {
    let budget = Budget::of(outlook);
    let risk = budget.risk(budget.spend(1.0 - level) / open_years(outlook).max(1) as f64);
    alloc::vec![alloc::vec![risk; outlook.years().len()]; outlook.pools.len()]
}

pub fn count(
    outlook: &Outlook,
    _terms: &Terms,
    level: f64,
    future: &mut [f64],
) -> Result<Vec<Vec<f64>>, Error> {
    let pools = outlook.pools.iter().zip(even_split(outlook, level));
    Ok(pools
        .map(|(pool, risks)| count_yearly(outlook, pool, &risks, future))
        .collect())
}

pub fn forecast_risks(outlook: &Outlook, level: f64) -> Result<Vec<Vec<f64>>, Error> {
    Ok(even_split(outlook, level))
}
