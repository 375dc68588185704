//! What is uncertain about the years from some year on.

use alloc::vec::Vec;
use core::ops::Range;

use super::lattice::LastSum;
use super::listed::Listed;
use super::piece::{Drawn, Piece};
use super::pools::pools;
use super::together::Sums;
use super::totals::LastTotals;
use crate::model::{DryYears, Dryness, Model, Record, Scenario, Terms};
use crate::sample::{Blocks, Correlated, Marginal, root};

/// A year is taken as surely dry, or surely not, when the other is less likely than this.
const NEGLIGIBLE: f64 = 1e-12;

#[derive(Clone)]
pub struct Outlook<'a> {
    pub model: &'a Model,
    /// Over the model's own.
    pub terms: &'a Terms,
    /// The first year whose volumes are not yet seen.
    pub first: usize,
    /// How good the year before was, as a normal score: high allocations, low demand.
    pub last_score: f64,
    /// Whether that year counts as drawn even where the model gives it as `known`.
    revised: bool,
    pub dryness: Vec<Dryness>,
    pub pools: Vec<Vec<usize>>,
    pub blocks: Option<Blocks>,
    pub correlated: Correlated,
    pub sums: Sums,
    pub last_sum: LastSum,
    pub last_totals: Option<&'a LastTotals>,
    /// The years in which a plan must count on enough to rule out their being dry.
    pub not_dry: Vec<usize>,
}

impl<'a> Outlook<'a> {
    /// From today, with nothing seen.
    pub fn new(model: &'a Model, terms: &'a Terms) -> Self {
        Self::after(model, terms, 0, false)
    }

    pub fn after(model: &'a Model, terms: &'a Terms, first: usize, revised: bool) -> Self {
        let mut outlook = Self {
            model,
            terms,
            first,
            last_score: 0.0,
            revised,
            dryness: Vec::new(),
            pools: Vec::new(),
            blocks: Blocks::of(model),
            correlated: Correlated::new(model, first, revised),
            sums: Sums::new(first > 0),
            last_sum: LastSum::default(),
            last_totals: None,
            not_dry: Vec::new(),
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

    /// The quantity whose volume makes a year dry.
    pub fn dry_quantity(&self) -> Option<usize> {
        match self.model.dry_years {
            DryYears::When { allocation, .. } => Some(1 + allocation),
            DryYears::Listed(_) => None,
        }
    }

    /// That quantity, and its pool.
    pub fn dry_pool(&self) -> Option<(usize, &[usize])> {
        let quantity = self.dry_quantity()?;
        let pool = self.pools.iter().find(|pool| pool.contains(&quantity))?;
        Some((quantity, pool))
    }

    /// The least that it can bring in a year that is not dry.
    pub fn least_not_dry(&self, year: usize) -> f64 {
        let DryYears::When { allocation, below } = &self.model.dry_years else {
            return 0.0;
        };
        match self.piece(1 + allocation, year) {
            Some(Piece::Listed(listed)) => {
                listed.quantile(listed.below(DryYears::threshold(below, year)))
            }
            _ => below.at(year),
        }
    }

    pub fn not_dry_in(&self, years: impl Iterator<Item = usize>) -> Self {
        let mut outlook = Self {
            not_dry: years.collect(),
            ..self.clone()
        };
        for &year in &outlook.not_dry {
            outlook.dryness[year] = Dryness::Normal;
        }
        outlook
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
        if self.model.is_demand(quantity) {
            return -self.model.demand_factor(year, self.dryness[year]);
        }
        // Whether a year is dry must be counted on, even where the water is not yet to be had.
        match self.model.arrives(quantity, year) || self.dry_quantity() == Some(quantity) {
            true => self.model.gain(quantity),
            false => 0.0,
        }
    }

    /// Whether the quantity leaves the year's net supply uncertain.
    pub fn is_open(&self, quantity: usize, year: usize) -> bool {
        let given = self.model.quantity(quantity);
        let varies = given.record().is_some() || self.marginal(quantity, year).is_some();
        varies && year >= self.first.max(given.known.len()) && self.weight(quantity, year) != 0.0
    }

    pub fn pool_is_open(&self, pool: &[usize], year: usize) -> bool {
        pool.iter().any(|&quantity| self.is_open(quantity, year))
    }

    pub fn record(&self, quantity: usize) -> Option<&'a Record> {
        self.model.quantity(quantity).record()
    }

    /// A record's net supply in a year, from each start that its block can have.
    pub fn recorded(
        &self,
        quantity: usize,
        year: usize,
        weight: f64,
    ) -> Option<impl ExactSizeIterator<Item = f64>> {
        let (record, rows) = (self.record(quantity)?, self.blocks.as_ref()?.rows(year));
        Some(rows.map(move |row| weight * record.volume(row, year)))
    }

    pub fn autocorrelation(&self, quantity: usize) -> f64 {
        self.model.quantity(quantity).autocorrelation()
    }

    pub fn marginal(&self, quantity: usize, year: usize) -> Option<Marginal> {
        Marginal::new(self.model.quantity(quantity).distribution()?, year)
    }

    /// Whether a quantity's score moves with that of another among `others`.
    pub fn moves_with(&self, quantity: usize, others: &[usize]) -> bool {
        let tied = |other, year| self.correlated.covariance(quantity, other, year) != 0.0;
        self.correlated.place(quantity).is_some()
            && (others.iter())
                .any(|&other| other != quantity && self.years().any(|year| tied(other, year)))
    }

    /// Whether pools depend on one another, so that their chances of holding do not multiply.
    pub fn pools_are_tied<'p>(&self, pools: impl Iterator<Item = &'p Vec<usize>> + Clone) -> bool {
        let recorded = |pool: &&Vec<usize>| pool.iter().any(|&one| self.record(one).is_some());
        let correlated = |(place, pool): (usize, &Vec<usize>)| {
            let mut earlier = pools.clone().take(place);
            earlier.any(|other| pool.iter().any(|&one| self.moves_with(one, other)))
        };
        pools.clone().filter(recorded).count() > 1 || pools.clone().enumerate().any(correlated)
    }

    /// The distribution of the year before the first, if its draw bears on the years after it.
    pub fn last_draw(&self, quantity: usize) -> Option<Marginal> {
        let drawn =
            self.first + usize::from(self.revised) > self.model.quantity(quantity).known.len();
        (drawn && self.autocorrelation(quantity) != 0.0)
            .then(|| self.marginal(quantity, self.first - 1))?
    }

    /// Whether the year before the first still bears on a pool in `year`.
    pub fn remembers(&self, pool: &[usize], year: usize) -> bool {
        pool.iter()
            .any(|&one| self.kept(one, year + 1 - self.first).abs() > 1e-4)
    }

    /// The share of a quantity's score that lasts for so many years.
    fn kept(&self, quantity: usize, years: usize) -> f64 {
        libm::pow(self.autocorrelation(quantity), years as f64)
    }

    /// The mean and standard deviation of the year's normal score, given what has been seen.
    pub fn score_moments(&self, quantity: usize, year: usize) -> (f64, f64) {
        let follows_last = year >= self.first && self.last_draw(quantity).is_some();
        let last_score = goodness(self.model, quantity) * self.last_score;
        if let Some(place) = self.correlated.place(quantity) {
            let scores = &self.correlated.years[year];
            let (mut centre, variance) = (scores.mean[place], scores.covariance[[place, place]]);
            if follows_last {
                centre += self.kept(quantity, year + 1 - self.first) * last_score;
            }
            return (centre, libm::sqrt(variance.max(1e-18)));
        }
        let mut known = self.model.quantity(quantity).known.iter().enumerate().rev();
        let seen = if self.autocorrelation(quantity) == 0.0 {
            None
        } else if follows_last {
            Some((self.first - 1, last_score))
        } else {
            known.find_map(|(year, &volume)| {
                Some((year, self.marginal(quantity, year)?.observed_score(volume)))
            })
        };
        seen.map_or((0.0, 1.0), |(seen, score)| {
            let kept = self.kept(quantity, year - seen);
            (kept * score, libm::sqrt(1.0 - kept * kept).max(1e-9))
        })
    }

    fn weighted(&self, quantity: usize, year: usize, weight: f64) -> Option<Piece> {
        if year < self.model.quantity(quantity).known.len() {
            return None;
        }
        if let Some(values) = self.recorded(quantity, year, weight) {
            return Some(Piece::recorded(values.collect()));
        }
        let marginal = self.marginal(quantity, year)?;
        let (centre, spread) = self.score_moments(quantity, year);
        Some(match marginal {
            Marginal::Smooth(clipped) => Piece::Drawn(Drawn {
                clipped,
                weight,
                centre,
                spread,
            }),
            Marginal::Discrete(discrete) => {
                let values = discrete.values.iter().map(|value| weight * value);
                let outcomes = values.zip(discrete.probabilities_given(centre, spread));
                Piece::Listed(match weight < 0.0 {
                    true => Listed::weighted(outcomes.rev()),
                    false => Listed::weighted(outcomes),
                })
            }
        })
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
        let mut scenario = Scenario::average(model);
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
pub fn goodness(model: &Model, quantity: usize) -> f64 {
    if model.is_demand(quantity) { -1.0 } else { 1.0 }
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
