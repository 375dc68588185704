//! A year's actions that were decided elsewhere, checked and costed by the year's own rows.

mod available;

use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};

pub use self::available::available;
use crate::encode::{self, BROKEN, Encoded, Lapse, OVERFULL, Relaxation, Situation};
use crate::lp::{self, End, Simplex, Variable, evaluate};
use crate::model::{Model, Rule};
use crate::plan::{self, Plan};

/// One year's decision. Every volume is finite and not negative.
#[derive(Clone, Debug, PartialEq)]
pub struct Actions {
    /// In the order of `Model::flows`.
    pub flows: Vec<f64>,
    /// By allocation, then by source: how much of the deposits comes out of it.
    pub banked: Vec<f64>,
    /// Closing, by allocation.
    pub carryover: Vec<f64>,
    /// Over all the stages.
    pub cut: f64,
}

impl Actions {
    pub fn none(model: &Model) -> Self {
        Self {
            flows: vec![0.0; model.flow_count()],
            banked: vec![0.0; model.allocations.len() + model.sources.len()],
            carryover: vec![0.0; model.allocations.len()],
            cut: 0.0,
        }
    }
}

/// A rule that a decision broke.
#[derive(Clone, Debug, PartialEq)]
pub struct Breach {
    pub rule: String,
    pub decided: f64,
    /// The most that the rule allows, or the least.
    pub limit: f64,
}

/// The year as decided. Too little water, a missed obligation and a limit that the year left no
/// way to keep are results. Only a limit that was broken by choice is refused.
pub fn carry_out(situation: Situation, actions: &Actions) -> Result<Plan, Breach> {
    let mut year = Year::new(situation);
    year.set(actions)?;
    year.complete();
    year.check_bounds()?;
    year.check_lapses()?;
    let (cost, layout) = (&year.encoded.problem.cost, &year.encoded.layout);
    Ok(plan::read(situation, cost, layout, &year.values))
}

struct Year<'a> {
    situation: Situation<'a>,
    encoded: Encoded,
    /// By variable.
    values: Vec<f64>,
    settled: Vec<bool>,
}

impl<'a> Year<'a> {
    fn new(situation: Situation<'a>) -> Self {
        let encoded = encode::year_named(situation, false);
        let (lower, upper) = (&encoded.problem.lower, &encoded.problem.upper);
        let settled = Vec::from_iter((0..lower.len()).map(|j| lower[j] == upper[j]));
        let values = (0..lower.len()).map(|j| if settled[j] { lower[j] } else { 0.0 });
        Self {
            situation,
            values: values.collect(),
            settled,
            encoded,
        }
    }

    /// Whether `value` is above `limit` by more than rounding.
    fn exceeds(&self, value: f64, limit: f64) -> bool {
        let rounding = 1e-10 * value.abs().min(limit.abs());
        value - limit > rounding.max(self.encoded.layout.least_shortfall())
    }

    /// Refuses what the year has no column for.
    fn set(&mut self, actions: &Actions) -> Result<(), Breach> {
        let (model, at) = (self.situation.model, &self.encoded.layout.years[0]);
        let within = |decided, limit, rule: &dyn Fn() -> String| match self.exceeds(decided, limit)
        {
            true => Err(Breach {
                rule: rule(),
                decided,
                limit,
            }),
            false => Ok(()),
        };
        let mut columns = Vec::from_iter(at.flows.iter().copied().zip(actions.flows.clone()));
        for (index, (column, &carried)) in at.carryover.iter().zip(&actions.carryover).enumerate() {
            match column {
                Some(column) => columns.push((*column, carried)),
                None => within(carried, 0.0, &|| {
                    model.rule_name(&Rule::CarryoverCapacity(index))
                })?,
            }
        }
        for ((supply, &banked), &taken) in model.flows().zip(&actions.banked).zip(&actions.flows) {
            within(banked, taken, &|| {
                let name = model.flow_name(supply);
                format!("deposit.from (no more than is taken of {name})")
            })?;
        }
        // The stages fill in order, and the last takes all that is left.
        let mut left = actions.cut;
        for cut in &at.cuts {
            let volume = match at.cuts.last() == Some(cut) {
                true => left,
                false => left.min(self.encoded.problem.upper[cut.index()]),
            };
            columns.push((*cut, volume));
            left -= volume;
        }
        within(left, 0.0, &|| "[[shortage]] (the model has none)".into())?;
        for (column, volume) in columns {
            (self.values[column.index()], self.settled[column.index()]) = (volume, true);
        }
        Ok(())
    }

    /// Storage follows from its balance. Every other column that was not decided, such as unserved
    /// demand or a dearer tier, takes the least that its row needs.
    fn complete(&mut self) {
        let (problem, storage) = (&self.encoded.problem, &self.encoded.layout.years[0].storage);
        for at in storage {
            self.settled[at.index()] = false;
        }
        for balances in [true, false] {
            for row in 0..problem.row_count() {
                let (own, terms) = problem.row(row);
                let (terms, own): (Vec<_>, _) = (terms.collect(), own.index());
                let (lower, upper) = (problem.lower[own], problem.upper[own]);
                for &(column, times) in &terms {
                    let balanced = lower == upper && storage.contains(&column);
                    if self.settled[column.index()] || balanced != balances {
                        continue;
                    }
                    let sum = evaluate(&terms, &self.values);
                    let step = (sum.max(lower).min(upper) - sum) / times;
                    self.values[column.index()] += if balances { step } else { step.max(0.0) };
                    self.settled[column.index()] = balances;
                }
                self.values[own] = evaluate(&terms, &self.values);
            }
        }
    }

    fn check_bounds(&self) -> Result<(), Breach> {
        let problem = &self.encoded.problem;
        for variable in problem.variables() {
            let (j, value) = (variable.index(), self.values[variable.index()]);
            let (end, bound) = match () {
                () if self.exceeds(value, problem.upper[j]) => (End::Upper, problem.upper[j]),
                () if self.exceeds(problem.lower[j], value) => (End::Lower, problem.lower[j]),
                () => continue,
            };
            let mut relaxations = self.encoded.names.relaxations.iter();
            let own = |rule: &&Relaxation| {
                (rule.shifts[0].variable, rule.shifts[0].end) == (variable, end)
            };
            return Err(match relaxations.find(own) {
                Some(rule) => self.breach(rule, (value - bound).abs(), 0.0),
                None => Breach {
                    rule: self.name(variable),
                    decided: value,
                    limit: bound,
                },
            });
        }
        Ok(())
    }

    /// A limit may give way by as much as it must in the year's own best plan.
    fn check_lapses(&self) -> Result<(), Breach> {
        let lapses = &self.encoded.layout.lapses;
        let limits: Vec<_> = lapses.iter().filter(|lapse| lapse.is_limit).collect();
        let is_kept = |lapse: &&Lapse| !self.exceeds(self.values[lapse.variable.index()], 0.0);
        if limits.iter().all(is_kept) {
            return Ok(());
        }
        let mut problem = self.encoded.problem.clone();
        problem.penalties[BROKEN]
            .retain(|term| limits.iter().any(|lapse| lapse.variable == term.0));
        problem.cost.fill(0.0);
        let (problem, mut best) = (&problem, Vec::new());
        if lp::solve_or_fall_back(&mut Simplex::new(problem), problem, &[], &mut best).is_err() {
            best = vec![0.0; self.values.len()];
        }
        let by_choice =
            |level: &&lp::Form| self.exceeds(evaluate(level, &self.values), evaluate(level, &best));
        let Some(level) = problem.penalties[OVERFULL..=BROKEN].iter().find(by_choice) else {
            return Ok(());
        };
        for lapse in limits
            .iter()
            .filter(|lapse| level.iter().any(|term| term.0 == lapse.variable))
        {
            let j = lapse.variable.index();
            let (volume, least) = (self.values[j], best[j]);
            // A plugin's rule may have two ends, and its row stands at the one that gave way.
            let gave_way = |rule: &&Relaxation| {
                let j = rule.shifts[0].variable.index();
                let bound = problem.bound(j, rule.shifts[0].end);
                rule.rule == lapse.rule && !self.exceeds((self.values[j] - bound).abs(), 0.0)
            };
            let rule = self.encoded.names.relaxations.iter().find(gave_way);
            if let Some(rule) = rule.filter(|_| self.exceeds(volume, least)) {
                return Err(self.breach(rule, volume, least));
            }
        }
        Ok(())
    }

    /// Of a rule that gave way `by` a volume, where it had to by `allowed`.
    fn breach(&self, rule: &Relaxation, by: f64, allowed: f64) -> Breach {
        let outwards = rule.shifts[0].step * rule.unit;
        Breach {
            rule: self.situation.model.rule_name(&rule.rule),
            decided: rule.limit + outwards * by,
            limit: rule.limit + outwards * allowed,
        }
    }

    /// Of a bound that no key of the model sets.
    fn name(&self, variable: Variable) -> String {
        let labels = encode::year_named(self.situation, true).names.labels;
        let mut parts = labels[variable.index()].rsplitn(3, '.').skip(1);
        match (parts.next(), parts.next()) {
            (Some("new_water"), Some(table)) => {
                format!("{table}.carryover (only the year's new water)")
            }
            (Some("storage"), Some(table)) => {
                format!("{table}.withdraw (no more than the bank holds)")
            }
            (Some("cut"), Some(table)) => format!("{table}.up_to"),
            _ => labels[variable.index()].clone(),
        }
    }
}
