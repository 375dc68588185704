//! `annual` and `pooled`, which promise each year, or each running total, by itself.

use alloc::vec::Vec;

use super::outlook::Outlook;
use super::paths::sampled_quantiles;
use super::totals::{Sum, running_quantiles};

/// The risk that each of these pools may take, for all to hold with probability `level`.
fn shared_risk<'a>(
    outlook: &Outlook,
    pools: impl Iterator<Item = &'a Vec<usize>> + Clone,
    level: f64,
) -> f64 {
    let count = pools.clone().count() as f64;
    if count <= 1.0 || outlook.pools_are_tied(pools) {
        (1.0 - level) / count.max(1.0)
    } else {
        -libm::expm1(libm::log(level) / count)
    }
}

/// The standard error of a probability that is found on a sample of this size.
pub fn sampling_error(probability: f64, size: usize) -> f64 {
    libm::sqrt(probability * (1.0 - probability) / size as f64)
}

/// The risk that `annual` gives each pool, by year of the outlook.
pub fn annual_risks(outlook: &Outlook, level: f64) -> Vec<f64> {
    let risk = |year| {
        let pools = outlook.pools.iter();
        let open = pools.filter(|pool| outlook.pool_is_open(pool, year));
        shared_risk(outlook, open, level)
    };
    outlook.years().map(risk).collect()
}

/// Sets a pool's volumes to each year's own quantile, and returns the risks that they take.
pub fn count_yearly(
    outlook: &Outlook,
    pool: &[usize],
    risks: &[f64],
    future: &mut [f64],
) -> Vec<f64> {
    let count = |(year, &risk): (usize, &f64)| {
        let members = outlook.members(pool, year);
        let quantile = Sum::of_year(outlook, pool, year, risk).quantile(risk);
        members.count_on(quantile.net, future);
        quantile.risk
    };
    outlook.years().zip(risks).map(count).collect()
}

/// Sets a pool's volumes so that they add up to the quantile of each running total. Returns the
/// risks that they take, and the standard error of those if they were sampled, on `paths` futures.
pub fn count_pooled(
    outlook: &Outlook,
    pool: &[usize],
    level: f64,
    paths: usize,
    future: &mut [f64],
) -> (Vec<f64>, Option<f64>) {
    let risk = shared_risk(outlook, outlook.pools.iter(), level);
    let mut error = None;
    let quantiles = running_quantiles(outlook, pool, risk).unwrap_or_else(|| {
        error = Some(sampling_error(risk, paths));
        let mut sampled = sampled_quantiles(outlook, pool, risk, paths);
        // The first total that is uncertain is one year's, which needs no sample.
        if let Some(year) = outlook.years().find(|&it| outlook.pool_is_open(pool, it)) {
            sampled[year - outlook.first] = Sum::of_year(outlook, pool, year, risk).quantile(risk);
        }
        sampled
    });
    let mut counted = 0.0;
    for (year, quantile) in outlook.years().zip(&quantiles) {
        let members = outlook.members(pool, year);
        counted += members.count_on(quantile.net - counted, future);
    }
    (quantiles.iter().map(|it| it.risk).collect(), error)
}
