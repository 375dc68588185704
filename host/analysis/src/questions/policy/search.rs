//! Finding the lowest shortage price whose policy keeps a risk.
//!
//! Each price takes a training of its own, so few are tried. Risk falls roughly as a power of the
//! price, and each trial aims where that line through the last two meets the target.

use acrefoot_study::error::Result;

use crate::futures::risk::Risk;
use crate::futures::run::Run;
use crate::operation::Operation;

const MOST_TRIED: usize = 8;
/// The lowest and the highest price, over that of the dearest way to meet demand.
const MULTIPLES: (f64, f64) = (1.1, 1e4);
/// A safe price is near enough to an unsafe one within this ratio, or this share of the cost.
const NEAR_PRICE: f64 = 1.25;
const NEAR_COST: f64 = 2e-4;

pub struct Search<'a> {
    /// The futures that prices are tried on.
    pub run: Run<'a>,
    /// Of failure on this sample, for the validation to be likely to certify.
    pub highest_rate: f64,
}

fn price(risk: &Risk) -> f64 {
    risk.operation.shortage_price.unwrap_or_default()
}

impl Search<'_> {
    /// Every price that was tried, the lowest first.
    pub fn frontier(&self) -> Result<Vec<Risk>> {
        let Self { run, .. } = self;
        let (mut tried, mut next) = (Vec::new(), Some(run.session.shortage_price(None)?));
        let mut least_rate = 0.0;
        while let Some(shortage_price) = next.filter(|_| tried.len() < MOST_TRIED) {
            let step = run.step.part(tried.len(), MOST_TRIED).named("Searching");
            let [running, foreseeing] = step.split([9.0, 1.0]);
            let risk =
                Risk::measure(&run.under(Operation::optimal(Some(shortage_price)), running))?;
            if tried.is_empty() && !self.is_safe(&risk) {
                let foresight = Risk::measure(&run.under(Operation::FORESIGHT, foreseeing))?;
                least_rate = foresight.failure.rate;
            }
            tried.push(risk);
            tried.sort_by(|a, b| price(a).total_cmp(&price(b)));
            let is_new = |next: &f64| tried.iter().all(|risk| price(risk) != *next);
            let aimed = self.next_price(&tried, least_rate);
            next = aimed.map(rounded).filter(is_new);
        }
        Ok(tried)
    }

    /// The lowest safe price, and true; or else the safest, and false.
    pub fn choice(&self, frontier: &[Risk]) -> (Option<f64>, bool) {
        let safe = frontier.iter().find(|risk| self.is_safe(risk));
        let safest = frontier.iter().min_by_key(|risk| risk.failure.count);
        (safe.or(safest).map(price), safe.is_some())
    }

    pub fn lowest_price(&self) -> f64 {
        rounded(MULTIPLES.0 * self.run.session.dearest_price())
    }

    fn is_safe(&self, risk: &Risk) -> bool {
        risk.failure.rate <= self.highest_rate
    }

    /// `least_rate` is that of foresight, which no price can better.
    fn next_price(&self, tried: &[Risk], least_rate: f64) -> Option<f64> {
        let hopeless = least_rate > self.highest_rate;
        let dearest = self.run.session.dearest_price();
        let (lowest, highest) = (self.lowest_price(), MULTIPLES.1 * dearest);
        let (risky, safe) =
            tried.split_at(tried.iter().take_while(|risk| !self.is_safe(risk)).count());
        match (risky, safe) {
            ([], _) => Some(lowest),
            ([.., below], [above, ..]) => {
                let (low, high) = (price(below), price(above));
                let saving = above.mean_cost() - below.mean_cost();
                let is_near = high <= NEAR_PRICE * low
                    || saving <= NEAR_COST * above.mean_cost().abs()
                    || above.failure.rate >= 0.95 * self.highest_rate;
                let between = |share: f64| low * (high / low).powf(share);
                (!is_near).then(|| self.aim(below, above).clamp(between(0.2), between(0.85)))
            }
            ([.., last], []) if last.failure.rate <= least_rate => None,
            // One more shows how near a high price comes.
            ([_], []) if hopeless => Some(highest.sqrt() * price(&tried[0]).sqrt()),
            (_, []) if hopeless => None,
            ([.., before, last], []) => {
                let (aim, from) = (self.aim(before, last), price(last));
                Some(aim.clamp(1.5 * from, 16.0 * from).min(highest))
            }
            ([last], []) => Some(8.0 * price(last)),
        }
    }

    /// Where the line through two trials comes a little under the highest rate.
    fn aim(&self, lower: &Risk, higher: &Risk) -> f64 {
        // Half a failure stands in for none, which has no logarithm.
        let log = |rate: f64| rate.max(0.5 / self.run.sample.count as f64).ln();
        let fall = log(lower.failure.rate) - log(higher.failure.rate);
        let wanted = log(lower.failure.rate) - log(0.975 * self.highest_rate);
        match fall > 0.0 {
            true => price(lower) * (price(higher) / price(lower)).powf(wanted / fall),
            false => f64::INFINITY,
        }
    }
}

/// To two digits, as someone would type it.
fn rounded(price: f64) -> f64 {
    format!("{price:.1e}").parse().unwrap_or(price)
}
