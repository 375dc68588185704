//! One plan for one scenario, with the reasons behind it.

mod bounded;
mod causes;
mod check;
mod export;
mod margins;
mod price_ranges;
mod read;
mod result;

use alloc::vec::Vec;

pub use self::bounded::solve_within;
pub use self::check::check;
pub use self::export::export;
pub use self::read::read;
pub use self::result::{
    Analysis, Binding, Cause, Enlargement, Miss, Plan, PriceRange, Relief, StepPlan, YearPlan,
    ZonePlan,
};
use crate::encode::{Encoded, MOST_ZONES_PAIRED, Situation, encode_plan};
use crate::error::Error;
use crate::lp::{self, Guess, Simplex, evaluate};
use crate::model::{Model, Scenario, State, Terms};
use crate::progress::Progress;

/// microlp's solves, times the square of the variables in each: a few seconds' work.
const CROSS_CHECK_WORK: f64 = 1.5e8;

/// The least-cost plan from the situation's state to the model's last year, or the least-shortage one.
pub fn solve(situation: Situation) -> Result<Plan, Error> {
    Ok(Solved::new(situation, false)?.plan())
}

/// As [`solve`], from the model's first state.
pub fn solve_from_start(model: &Model, scenario: &Scenario, terms: &Terms) -> Result<Plan, Error> {
    solve(Situation::new(model, &State::initial(model), scenario).under(terms))
}

/// As [`solve`], but sooner, from the basis of a like plan or of the year before's. It leaves its own.
pub fn solve_from(situation: Situation, guess: &mut Guess) -> Result<Plan, Error> {
    let encoded = encode_plan(situation.checked()?, false, &[]);
    let mut simplex = Simplex::new(&encoded.problem);
    // Plugins' terms put their variables among the model's.
    if situation.terms.prices.is_empty() && situation.terms.rules.is_empty() {
        simplex.start_from(guess);
    }
    let solved = Solved::by(simplex, situation, encoded)?;
    *guess = solved.simplex.guess();
    Ok(solved.levelled(false)?.plan())
}

/// As [`solve`], but solved by microlp as well unless that would take long, and with
/// the reasons that `analysis` asks for.
pub fn analyse(
    situation: Situation,
    analysis: Analysis,
    progress: Progress,
) -> Result<Plan, Error> {
    let mut solved = Solved::new(situation, true)?;
    let cross_check_skipped = solved.cross_check_work() > CROSS_CHECK_WORK;
    if !cross_check_skipped {
        solved.cross_check();
    }
    Ok(Plan {
        cross_check_skipped,
        ..solved.analysed(analysis, progress)?
    })
}

/// As [`solve`], with its margins or the causes of its failure.
pub fn explain(situation: Situation, progress: Progress) -> Result<Plan, Error> {
    Solved::new(situation, true)?.analysed(Analysis::Margins, progress)
}

struct Solved<'a> {
    situation: Situation<'a>,
    encoded: Encoded,
    simplex: Simplex,
    values: Vec<f64>,
    /// False when the values are microlp's, and the simplex has no duals for them.
    has_basis: bool,
}

impl<'a> Solved<'a> {
    fn new(situation: Situation<'a>, named: bool) -> Result<Self, Error> {
        Self::of(situation, encode_plan(situation.checked()?, named, &[]))?.levelled(named)
    }

    fn of(situation: Situation<'a>, encoded: Encoded) -> Result<Self, Error> {
        Self::by(Simplex::new(&encoded.problem), situation, encoded)
    }

    /// Among many zones, a shortage is levelled in full only once it is known when it falls.
    fn levelled(self, named: bool) -> Result<Self, Error> {
        let model = self.situation.model;
        let demands = (0..model.zone_count()).filter_map(|zone| model.demand_of(zone));
        if demands.count() <= MOST_ZONES_PAIRED {
            return Ok(self);
        }
        let mut short = Vec::new();
        for year in self.plan().years {
            let steps = year.steps.iter().filter(|step| step.unserved() > 0.0);
            short.extend(steps.map(|step| (year.year, step.step)));
        }
        if short.is_empty() {
            return Ok(self);
        }
        Self::of(self.situation, encode_plan(self.situation, named, &short))
    }

    fn by(mut simplex: Simplex, situation: Situation<'a>, encoded: Encoded) -> Result<Self, Error> {
        let mut values = Vec::new();
        let fell_back = lp::solve_or_fall_back(&mut simplex, &encoded.problem, &[], &mut values)
            .map_err(|stop| Error::of_stop(stop, situation.model))?;
        Ok(Self {
            situation,
            encoded,
            simplex,
            values,
            has_basis: !fell_back,
        })
    }

    /// microlp solves from cold for the cost and for ties, and in a plan that falls short, up to
    /// once more for each rank of penalty.
    fn cross_check_work(&self) -> f64 {
        let (problem, least) = (&self.encoded.problem, self.encoded.layout.least_shortfall());
        let ranks = problem.penalties.iter().filter(|form| !form.is_empty());
        let short = ranks.clone().any(|it| evaluate(it, &self.values) > least);
        let solves = if short { 3 + ranks.count() } else { 2 };
        let variables = problem.variable_count() as f64;
        solves as f64 * variables * variables
    }

    /// Takes microlp's plan where it is better. Where the two agree the re-solver's stands, so that
    /// a plan is the same to the last digits in a risk run and on a device.
    fn cross_check(&mut self) {
        let problem = &self.encoded.problem;
        if !self.has_basis {
            return;
        }
        let Ok(other) = lp::by_microlp(problem, &[]) else {
            return;
        };
        let volume = 1e-7 * self.encoded.layout.scale;
        let gain = |form: &lp::Form| evaluate(form, &self.values) - evaluate(form, &other);
        let mut gains = problem.penalties.iter().map(gain);
        let least = self.encoded.layout.least_shortfall();
        let better = match gains.find(|gain| gain.abs() > least) {
            Some(gain) => gain > volume,
            None => {
                let size = problem.gross_cost_of(&other);
                problem.cost_of(&self.values) - problem.cost_of(&other) > 1e-7 * size
            }
        };
        if better && problem.violation(&[], &other) <= least / 16.0 {
            (self.values, self.has_basis) = (other, false);
        }
    }

    fn analysed(mut self, analysis: Analysis, progress: Progress) -> Result<Plan, Error> {
        let mut plan = self.plan();
        if analysis > Analysis::Flows && self.has_basis {
            let ranges = analysis == Analysis::Ranges;
            // A price's range takes dozens of solves, and each of those many pivots.
            let share = if ranges { 0.2 } else { 1.0 };
            let (margins, prices) = (progress.between(0.0, share), progress.between(share, 1.0));
            if plan.failed() {
                plan.causes = self.causes(margins)?;
            } else {
                self.marginal_costs(&mut plan.years, margins.between(0.0, 0.2))?;
                plan.enlargements = self.enlargements()?;
                plan.binding = self.binding(ranges, margins.between(0.2, 1.0))?;
            }
            if ranges {
                plan.price_ranges = self.price_ranges(prices)?;
            }
        }
        Ok(plan)
    }

    fn plan(&self) -> Plan {
        let (cost, layout) = (&self.encoded.problem.cost, &self.encoded.layout);
        read(self.situation, cost, layout, &self.values)
    }
}
