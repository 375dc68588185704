//! The most that a year could deliver. It asks the year's own program, with demand set free.

use acrefoot_core::encode::{self, Encoded, Need, Situation, UNSERVED, YearLayout};
use acrefoot_core::lp::{self, Form, Problem, Simplex, Stop};
use acrefoot_core::model::{Flow, Model, Monthly, Scenario, Series, State, Terms};
use acrefoot_study::error::{Error, Result};
use acrefoot_study::words::listed;

use crate::named::Named;
use crate::session::Session;

const NONE: f64 = f64::INFINITY;
/// The cost of augmentation, where a unit supplied gains 1. Any other water then goes first.
const LAST_RESORT: f64 = 1e-4;

/// One year, from its opening storage.
pub struct Year<'a> {
    session: &'a Session,
    /// Without the sources of the shortage plan.
    ordinary: Model,
    state: State,
    scenario: Scenario,
    terms: Terms,
}

pub struct Supply {
    /// The year's own, in the steps that are left.
    pub demand: f64,
    /// The greatest demand that could be met, if it fell among the steps and zones as the year's does.
    pub total: f64,
    /// They sum to it.
    pub parts: Named<f64>,
}

/// One zone in one step, at the year's own demand.
pub struct Delivery {
    pub demand: f64,
    pub supply: f64,
    pub augmentation: f64,
}

impl<'a> Year<'a> {
    pub fn new(session: &'a Session, state: State, scenario: Scenario) -> Result<Self> {
        let mut ordinary = session.model().clone();
        for &index in &session.study.filing.augmentation {
            let source = &mut ordinary.sources[index];
            (source.min, source.max, source.monthly) = (Series::ZERO, Series::ZERO, Monthly::OPEN);
            (source.dry.min, source.dry.max) = (None, None);
        }
        let terms = session.terms(&scenario)?;
        Ok(Self {
            session,
            ordinary,
            state,
            scenario,
            terms,
        })
    }

    /// The share of demand that the stages of cuts cover.
    pub fn deepest_cut(&self) -> f64 {
        let stage = self.ordinary.shortages.last();
        stage.map_or(0.0, |stage| stage.up_to.at(self.state.year))
    }

    pub fn supply(&self) -> Result<Supply> {
        self.most(self.encode(&self.ordinary))
    }

    /// With no carryover, and no bank left lower than its losses leave it.
    pub fn supply_without_storage(mut self) -> Result<Supply> {
        self.state.carryover.fill(0.0);
        let (model, year) = (&self.ordinary, self.state.year);
        // What a bank must let go, for floods or as its capacity falls, is no supply of this year's.
        for (bank, stored) in model.banks.iter().zip(&mut self.state.storage) {
            let room = model.steps().map(|step| bank.step_capacity.at(step));
            *stored = room.fold(stored.min(bank.capacity.at(year)), f64::min);
        }
        let mut encoded = self.encode(model);
        for (index, stored) in self.state.storage.iter().enumerate() {
            let kept = model.steps().map(|step| model.kept(index, year, step));
            let closing = encoded.layout.years[0].storage[index];
            encoded.problem.lower[closing.index()] = kept.product::<f64>() * stored;
        }
        self.most(encoded)
    }

    /// What the sources of the shortage plan add to `supply`, up to `demand`, and by source what that
    /// takes of each.
    pub fn augmentation(&self, supply: f64, demand: f64) -> Result<(f64, Vec<f64>)> {
        let model = self.session.model();
        if supply >= demand || self.session.study.filing.augmentation.is_empty() {
            return Ok((0.0, vec![0.0; model.sources.len()]));
        }
        let (total, taken) = self.augmented(self.encode(model), demand)?;
        Ok(((total - supply).max(0.0), taken))
    }

    /// By source: how much of the augmentation that led to the `next` state the year cannot do without,
    /// if it is to meet `demand` and leave as much in store. It is asked only of a `total_max`.
    pub fn augmentation_to_close(&self, next: &State, demand: f64) -> Result<Vec<f64>> {
        let model = self.session.model();
        let mut marked = self.session.study.filing.augmentation.iter();
        if !marked.any(|&source| model.sources[source].total_max.is_finite()) {
            return Ok(vec![0.0; model.sources.len()]);
        }
        let mut encoded = self.encode(model);
        let (year, problem) = (&encoded.layout.years[0], &mut encoded.problem);
        let banks = year.storage.iter().zip(&next.storage);
        let carried = year.carryover.iter().zip(&next.carryover);
        let carried = carried.filter_map(|(column, level)| Some((column.as_ref()?, level)));
        for (column, level) in banks.chain(carried) {
            problem.lower[column.index()] = level.min(problem.upper[column.index()]);
        }
        let used = next.used.iter().zip(&self.state.used);
        let mut taken = Vec::from_iter(used.map(|(after, before)| after - before));
        // Rounding may put those levels just out of reach, and then all that was taken counts.
        if let Ok((_, needed)) = self.augmented(encoded, demand) {
            for (taken, needed) in taken.iter_mut().zip(needed) {
                *taken = taken.min(needed);
            }
        }
        Ok(taken)
    }

    /// The most that is delivered up to `demand`, and by source the augmentation that it takes.
    fn augmented(&self, mut encoded: Encoded, demand: f64) -> Result<(f64, Vec<f64>)> {
        let model = self.session.model();
        let marked = &self.session.study.filing.augmentation;
        let total = free_demand(&mut encoded, demand);
        let flows = &encoded.layout.years[0].flows;
        let column = |source: usize| flows[model.flow_index(Flow::Source(source))].index();
        for &source in marked {
            encoded.problem.cost[column(source)] = LAST_RESORT;
        }
        let (values, mut taken) = (
            self.solve(&encoded.problem)?,
            vec![0.0; model.sources.len()],
        );
        for &source in marked {
            taken[source] = values[column(source)];
        }
        Ok((values[total.index()], taken))
    }

    /// By step that is left, then by zone. Each gets the share of its demand that all could get at
    /// once. Below the whole, each then gets what more it can, so a shortage shows where it binds.
    /// With them comes their supply by source.
    pub fn deliveries(&self) -> Result<(Vec<Delivery>, Named<f64>)> {
        let encoded = self.encode(&self.ordinary);
        let needs = encoded.layout.years[0].needs.iter();
        let demands: Vec<f64> = needs.map(|need| need.demand).collect();
        let supply = self.most(encoded)?;
        let (all, total, mut parts) = (supply.demand, supply.total, supply.parts);
        let share = if all > 0.0 { total / all } else { 1.0 };
        let mut supplies: Vec<f64> = demands.iter().map(|demand| share * demand).collect();
        let mut augmented = supplies.clone();
        if share < 1.0 {
            (supplies, parts) = self.served(&self.ordinary, &supplies, 1.0)?;
            // Augmentation goes first to where cuts could not close the gap.
            let model = self.session.model();
            augmented = self.served(model, &supplies, 1.0 - self.deepest_cut())?.0;
            augmented = self.served(model, &augmented, 1.0)?.0;
        }
        let needs = demands.into_iter().zip(supplies).zip(augmented);
        let delivery = |((demand, supply), augmented): ((f64, f64), f64)| Delivery {
            demand,
            supply,
            augmentation: (augmented - supply).max(0.0),
        };
        Ok((needs.map(delivery).collect(), parts))
    }

    /// With no cuts, and with obligations ahead of demand.
    fn encode(&self, model: &Model) -> Encoded {
        let (state, scenario, terms) = (&self.state, &self.scenario, &self.terms);
        let situation = Situation {
            model,
            state,
            scenario,
            terms,
        };
        let mut encoded = encode::year(situation, encode::Varying::NOTHING, true);
        let problem = &mut encoded.problem;
        let missed = problem.penalties.pop().unwrap_or_default();
        problem.penalties.insert(UNSERVED, missed);
        problem.cost.fill(0.0);
        let needs = encoded.layout.years[0].needs.iter();
        for cut in needs.flat_map(|need| &need.cuts) {
            problem.upper[cut.index()] = 0.0;
        }
        encoded
    }

    fn most(&self, mut encoded: Encoded) -> Result<Supply> {
        let total = free_demand(&mut encoded, NONE);
        let values = self.solve(&encoded.problem)?;
        let total = values[total.index()].max(0.0);
        let year = &encoded.layout.years[0];
        Ok(Supply {
            demand: demand(year),
            total,
            parts: self.parts(total, year, &values),
        })
    }

    /// Where a solution's `total` comes from, in the steps that are left.
    fn parts(&self, total: f64, year: &YearLayout, values: &[f64]) -> Named<f64> {
        let model = &self.ordinary;
        let clean = |volume: f64| if volume > 1e-9 * total { volume } else { 0.0 };
        let mut parts = Vec::new();
        for (place, flow) in model.flows().enumerate() {
            let volume = match self.state.step {
                0 => values[year.flows[place].index()],
                _ => (year.steps.iter().map(|it| values[it.flows[place].index()])).sum(),
            };
            let (name, volume) = (model.flow_name(flow), clean(volume));
            match flow {
                Flow::Source(index) if self.session.study.filing.augmentation.contains(&index) => {}
                Flow::Allocation(_) | Flow::Source(_) | Flow::Withdraw(_) => {
                    parts.push((name, volume))
                }
                Flow::Deposit(_) if volume > 0.0 => parts.push((name, -volume)),
                _ => {}
            }
        }
        let lost = clean(parts.iter().map(|part| part.1).sum::<f64>() - total);
        if lost > 0.0 {
            parts.push(("(not delivered)".into(), -lost));
        }
        parts.into_iter().collect()
    }

    /// By need: the most that is served, up to a `share` of its demand, where each has `least`
    /// already. Then all that by source.
    fn served(&self, model: &Model, least: &[f64], share: f64) -> Result<(Vec<f64>, Named<f64>)> {
        let Encoded {
            mut problem,
            layout,
            ..
        } = self.encode(model);
        let (year, rounding) = (&layout.years[0], layout.least_shortfall());
        let wanted = |need: &Need, least: f64| least.max(share * need.demand);
        for (need, &least) in year.needs.iter().zip(least) {
            if let Some(unserved) = need.unserved {
                problem.lower[need.covered.index()] = wanted(need, least);
                problem.upper[unserved.index()] = wanted(need, least) - least + rounding;
            }
        }
        let values = self.solve(&problem)?;
        let short = |at: lp::Variable| Some(values[at.index()]).filter(|&it| it > 2.0 * rounding);
        let served = year.needs.iter().zip(least);
        let served: Vec<f64> = served
            .map(|(need, &least)| {
                wanted(need, least) - need.unserved.and_then(short).unwrap_or(0.0)
            })
            .collect();
        let parts = self.parts(served.iter().sum(), year, &values);
        Ok((served, parts))
    }

    fn solve(&self, problem: &Problem) -> Result<Vec<f64>> {
        let mut values = Vec::new();
        match lp::solve_or_fall_back(&mut Simplex::new(problem), problem, &[], &mut values) {
            Ok(_) => Ok(values),
            Err(Stop::Unbounded) => Err(self.unlimited()),
            Err(stop) => Err((self.session.study)
                .explain(acrefoot_core::error::Error::of_stop(stop, &self.ordinary))),
        }
    }

    fn unlimited(&self) -> Error {
        let (model, year) = (&self.ordinary, self.state.year);
        let dryness = self.scenario.dryness[year];
        let open = (model.sources.iter()).filter(|it| it.limits(year, dryness).1.is_infinite());
        let names = listed(open.map(|source| source.name.as_str()));
        Error::input(
            self.session.study.path.display(),
            format!(
                "supply in {} has no limit, since there is no `max` on {names}",
                model.calendar_year(year)
            ),
            "give the most that each could deliver, or mark it `augmentation = true` if it is only for a shortage",
        )
    }
}

fn demand(year: &YearLayout) -> f64 {
    year.needs.iter().map(|need| need.demand).sum()
}

/// Has the program make demand as great as it can be, up to `most`. Returns that column.
fn free_demand(encoded: &mut Encoded, most: f64) -> lp::Variable {
    let (problem, year) = (&mut encoded.problem, &encoded.layout.years[0]);
    let customers = year.needs.iter().filter(|need| need.unserved.is_some());
    let (all, customers) = (demand(year), customers.count());
    let total = problem.add_column(-1.0, 0.0, most);
    let rows: Vec<_> = (0..problem.row_count())
        .map(|row| problem.row(row).0)
        .collect();
    for need in &year.needs {
        let (Some(unserved), Ok(row)) = (need.unserved, rows.binary_search(&need.covered)) else {
            continue;
        };
        let share = if all > 0.0 {
            need.demand / all
        } else {
            1.0 / customers as f64
        };
        let terms: Form = problem.row(row).1.chain([(total, -share)]).collect();
        problem.add_row(&terms, 0.0, NONE);
        problem.lower[need.covered.index()] = -NONE;
        problem.upper[unserved.index()] = 0.0;
    }
    total
}
