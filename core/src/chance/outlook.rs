//! What is uncertain about the years from some year on.

use alloc::vec::Vec;
use core::ops::Range;

use super::piece::{Drawn, Piece};
use super::pools::pools;
use crate::model::{DryYears, Dryness, Model, Record, Scenario, Terms, Variation};
use crate::sample::{Clipped, root};

/// A year is taken as surely dry, or surely not, when the other is less likely than this.
const NEGLIGIBLE: f64 = 1e-12;

pub struct Outlook<'a> {
    pub model: &'a Model,
    /// The first year whose volumes are not yet seen.
    pub first: usize,
    /// How good the year before was, as a normal score: high allocations, low demand.
    pub last_score: f64,
    pub dryness: Vec<Dryness>,
    pub pools: Vec<Vec<usize>>,
}

impl<'a> Outlook<'a> {
    pub fn new(model: &'a Model, terms: &Terms, first: usize) -> Self {
        let mut outlook = Self {
            model,
            first,
            last_score: 0.0,
            dryness: Vec::new(),
            pools: Vec::new(),
        };
        outlook.dryness = (0..model.years)
            .map(|year| outlook.possible_dryness(year))
            .collect();
        let mut open = model.uncertain_quantities();
        open.retain(|&quantity| outlook.years().any(|year| outlook.is_open(quantity, year)));
        outlook.pools = pools(model, terms, &open);
        outlook
    }

    pub fn years(&self) -> Range<usize> {
        self.first..self.model.years
    }

    fn possible_dryness(&self, year: usize) -> Dryness {
        let model = self.model;
        if let DryYears::When { allocation, below } = &model.dry_years
            && let Some(piece) = self.weighted(1 + allocation, year, 1.0)
        {
            return match piece.below(DryYears::threshold(below, year)) {
                chance if chance < NEGLIGIBLE => Dryness::Normal,
                chance if chance > 1.0 - NEGLIGIBLE => Dryness::Dry,
                _ => Dryness::Either,
            };
        }
        model.dryness(year, |quantity| self.mean(quantity, year))
    }

    /// What a unit of the quantity adds to the year's net supply.
    pub fn weight(&self, quantity: usize, year: usize) -> f64 {
        match quantity {
            0 => -self.model.demand_factor(year, self.dryness[year]),
            _ => 1.0,
        }
    }

    /// Whether the quantity leaves the year's net supply uncertain.
    pub fn is_open(&self, quantity: usize, year: usize) -> bool {
        let given = self.model.quantity(quantity);
        let varies = match &given.variation {
            Variation::Fixed(_) => false,
            Variation::Record(_) => true,
            Variation::Distribution(distribution) => Clipped::new(distribution, year).is_some(),
        };
        varies && year >= self.first.max(given.known.len()) && self.weight(quantity, year) != 0.0
    }

    pub fn pool_is_open(&self, pool: &[usize], year: usize) -> bool {
        pool.iter().any(|&quantity| self.is_open(quantity, year))
    }

    pub fn record(&self, quantity: usize) -> Option<&'a Record> {
        match &self.model.quantity(quantity).variation {
            Variation::Record(record) => Some(record),
            _ => None,
        }
    }

    pub fn autocorrelation(&self, quantity: usize) -> f64 {
        match &self.model.quantity(quantity).variation {
            Variation::Distribution(distribution) => distribution.autocorrelation,
            _ => 0.0,
        }
    }

    fn clipped(&self, quantity: usize, year: usize) -> Option<Clipped> {
        match &self.model.quantity(quantity).variation {
            Variation::Distribution(distribution) => Clipped::new(distribution, year),
            _ => None,
        }
    }

    /// The distribution of the year before the first, if its draw bears on the years after it.
    pub fn last_draw(&self, quantity: usize) -> Option<Clipped> {
        let drawn = self.first > self.model.quantity(quantity).known.len();
        (drawn && self.autocorrelation(quantity) != 0.0)
            .then(|| self.clipped(quantity, self.first - 1))?
    }

    /// Whether the year before the first still bears on a pool in `year`.
    pub fn remembers(&self, pool: &[usize], year: usize) -> bool {
        let kept = |quantity| {
            libm::pow(
                self.autocorrelation(quantity),
                (year + 1 - self.first) as f64,
            )
        };
        pool.iter().any(|&quantity| kept(quantity).abs() > 1e-4)
    }

    /// The mean and standard deviation of the year's normal score, given what has been seen.
    pub fn score_moments(&self, quantity: usize, year: usize) -> (f64, f64) {
        let carried = self.autocorrelation(quantity);
        let mut known = self.model.quantity(quantity).known.iter().enumerate().rev();
        let seen = if carried == 0.0 {
            None
        } else if year >= self.first && self.last_draw(quantity).is_some() {
            Some((self.first - 1, goodness(quantity) * self.last_score))
        } else {
            known.find_map(|(year, &volume)| {
                Some((year, self.clipped(quantity, year)?.observed_score(volume)))
            })
        };
        seen.map_or((0.0, 1.0), |(seen, score)| {
            let kept = libm::pow(carried, (year - seen) as f64);
            (kept * score, libm::sqrt(1.0 - kept * kept).max(1e-9))
        })
    }

    fn weighted(&self, quantity: usize, year: usize, weight: f64) -> Option<Piece> {
        if year < self.model.quantity(quantity).known.len() {
            return None;
        }
        if let Some(record) = self.record(quantity) {
            let values = record.values.iter().map(|value| weight * value);
            return Some(Piece::recorded(values.collect()));
        }
        let clipped = self.clipped(quantity, year)?;
        let (centre, spread) = self.score_moments(quantity, year);
        Some(Piece::Drawn(Drawn {
            clipped,
            weight,
            centre,
            spread,
        }))
    }

    /// The quantity's part in the year's net supply, unless it is certain.
    pub fn piece(&self, quantity: usize, year: usize) -> Option<Piece> {
        self.is_open(quantity, year)
            .then(|| self.weighted(quantity, year, self.weight(quantity, year)))?
    }

    /// The mean of the clipped values.
    pub fn mean(&self, quantity: usize, year: usize) -> f64 {
        match self.weighted(quantity, year, 1.0) {
            Some(piece) => piece.mean(),
            None => self.model.quantity(quantity).average(year),
        }
    }

    /// The volumes that no method changes: the certain ones, and means for the years now past.
    pub fn base(&self) -> Scenario {
        let model = self.model;
        let mut scenario = Scenario::of_future(model, model.average_future());
        for quantity in model.uncertain_quantities() {
            for year in 0..self.first {
                scenario.volumes[quantity * model.years + year] = self.mean(quantity, year);
            }
        }
        let past = Scenario::of_future(model, scenario.volumes.clone()).dryness;
        scenario.dryness.clone_from(&self.dryness);
        scenario.dryness[..self.first].copy_from_slice(&past[..self.first]);
        scenario
    }

    /// The uncertain quantities of a pool in one year.
    pub fn members(&self, pool: &[usize], year: usize) -> Members {
        let member = |&quantity: &usize| {
            Some(Member {
                place: quantity * self.model.years + year,
                weight: self.weight(quantity, year),
                piece: self.piece(quantity, year)?,
            })
        };
        Members(pool.iter().filter_map(member).collect())
    }
}

/// The sign of a quantity's effect on net supply.
pub fn goodness(quantity: usize) -> f64 {
    if quantity == 0 { -1.0 } else { 1.0 }
}

struct Member {
    /// In a future's layout.
    place: usize,
    weight: f64,
    piece: Piece,
}

pub struct Members(Vec<Member>);

impl Members {
    /// The lowest net supply that they can bring, which may be minus infinity.
    pub fn lowest(&self) -> f64 {
        self.0.iter().map(|member| member.piece.ends().0).sum()
    }

    /// Volumes, by place in a future, that come to this net supply with each quantity at the same
    /// level of its own distribution; or as near to it as their ranges allow.
    pub fn share(&self, net: f64) -> Vec<(usize, f64)> {
        let volume = |member: &Member, net: f64| (member.place, (net / member.weight).abs());
        if let [member] = &self.0[..] {
            let (low, high) = member.piece.ends();
            return alloc::vec![volume(member, net.clamp(low, high))];
        }
        // Past the scores that matter, each goes straight on to its clip.
        let at = |member: &Member, score: f64| match member.piece.ends() {
            (low, _) if score <= -9.0 && low.is_finite() => low,
            _ => member.piece.at(score),
        };
        let total = |score: f64| self.0.iter().map(|member| at(member, score)).sum::<f64>();
        let (low, high) = root::bracket((-9.0, 9.0), 1e-9, |score| total(score) - net);
        // Records rise in steps, so the last of the way is a straight line.
        let (from, to) = (total(low), total(high));
        let along = if to > from {
            (net - from) / (to - from)
        } else {
            0.0
        };
        let between = |member| {
            let (from, to) = (at(member, low), at(member, high));
            volume(member, from + along * (to - from))
        };
        self.0.iter().map(between).collect()
    }

    /// Sets their volumes in a future, and returns the net supply that they come to.
    pub fn count_on(&self, net: f64, future: &mut [f64]) -> f64 {
        let mut counted = 0.0;
        for ((place, volume), member) in self.share(net).into_iter().zip(&self.0) {
            future[place] = volume;
            counted += member.weight * volume;
        }
        counted
    }
}
