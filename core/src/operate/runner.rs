//! Runs batches of futures, with foresight or re-planning every year.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::block::Block;
use super::stage::{Stage, Template, output};
use super::{Detail, Outcomes, Solver, flag};
use crate::chance::{Forecaster, Reliability};
use crate::encode::choose_slices;
use crate::error::Error;
use crate::lp::Tableau;
use crate::model::{Flow, Futures, Model, Scenario, State, Terms};

pub struct Runner {
    /// One with foresight; one a year in re-planning.
    pub(super) stages: Vec<Stage>,
    forecasters: Vec<Forecaster>,
    /// Whether any forecast differs by future. If none does, each is fixed in its stage.
    forecasts_vary: bool,
    average: Scenario,
    initial: State,
    block: Block,
    outputs: Vec<f64>,
    /// Lent to each year's stage in turn.
    tableau: Tableau,
}

/// Where a block's futures come from, and where their results go.
struct Job<'a> {
    model: &'a Model,
    futures: &'a Futures,
    members: Range<usize>,
    /// Empty, or one for each stage of the block's one future.
    terms: &'a mut [Terms],
    detail: Detail,
    solver: Solver,
    outcomes: &'a mut Outcomes,
}

impl Runner {
    /// `quantities` are those that the futures will give.
    pub fn with_foresight(model: &Model, quantities: &[usize]) -> Result<Self, Error> {
        let mut runner = Self::new(model, Vec::new());
        let varies = (0..runner.average.volumes.len())
            .map(|cell| quantities.contains(&(cell / model.years)));
        let (state, scenario) = (runner.initial.clone(), runner.average.clone());
        runner.stages.push(Stage::new(
            model,
            Template {
                state,
                scenario,
                varies: varies.collect(),
                replans: false,
            },
        )?);
        Ok(runner)
    }

    pub fn replanning(
        model: &Model,
        quantities: &[usize],
        reliability: Option<Reliability>,
    ) -> Result<Self, Error> {
        let forecasters = (0..model.years).map(|year| Forecaster::new(model, reliability, year));
        let mut runner = Self::new(model, forecasters.collect::<Result<_, _>>()?);
        runner.block.reset(1, &runner.average, &runner.initial);
        // Each stage starts from where the average future has got to.
        for year in 0..model.years {
            let mut scenario = runner.average.clone();
            runner.forecasters[year].forecast(model, &mut scenario);
            let ahead = runner.forecasters[year].varies();
            let varies = (0..scenario.volumes.len()).map(|cell| {
                let (quantity, when) = (cell / model.years, cell % model.years);
                (when == year && quantities.contains(&quantity))
                    || (when > year && ahead && model.quantity(quantity).is_uncertain())
            });
            let template = Template {
                state: runner.block.state(),
                varies: varies.collect(),
                scenario,
                replans: true,
            };
            runner.stages.push(Stage::new(model, template)?);
            runner.look_ahead(model, &Futures::default(), 0, false);
            runner.replan(model, &Terms::default(), Solver::Reuse, true)?;
        }
        Ok(runner)
    }

    fn new(model: &Model, forecasters: Vec<Forecaster>) -> Self {
        Self {
            stages: Vec::new(),
            forecasts_vary: forecasters.iter().any(Forecaster::varies),
            forecasters,
            average: Scenario::of_future(model, model.average_future()),
            initial: State::initial(model),
            block: Block::default(),
            outputs: Vec::new(),
            tableau: Tableau::default(),
        }
    }

    /// One a year in re-planning; none with foresight.
    pub fn forecasters(&self) -> &[Forecaster] {
        &self.forecasters
    }

    /// How many scenarios each future is planned on.
    pub fn views_per_future(&self) -> usize {
        self.stages.len()
    }

    pub fn views(&mut self, model: &Model, futures: &Futures) -> Vec<Scenario> {
        let mut views = Vec::with_capacity(futures.count * self.stages.len());
        for member in 0..futures.count {
            self.block.reset(1, &self.average, &self.initial);
            for year in 0..self.stages.len() {
                self.block.year = year;
                self.look_ahead(model, futures, member, true);
                views.push(self.block.scenario());
            }
        }
        views
    }

    /// `terms` is empty, or has one entry for each of [`Runner::views`].
    pub fn run(
        &mut self,
        model: &Model,
        futures: &Futures,
        terms: &mut [Terms],
        detail: Detail,
        solver: Solver,
    ) -> Result<Outcomes, Error> {
        let mut outcomes = Outcomes::zeroed(model, futures.count, detail);
        let fallbacks = self.fallbacks();
        // Blocks are sized to stay in the processor's cache.
        let width = self.average.volumes.len() + self.stages[0].width();
        let size = if terms.is_empty() {
            ((1 << 19) / width).clamp(1, 8192)
        } else {
            1
        };
        let mut terms = terms.chunks_mut(self.stages.len());
        for first in (0..futures.count).step_by(size) {
            let members = first..futures.count.min(first + size);
            self.block
                .reset(members.len(), &self.average, &self.initial);
            let terms = terms.next().unwrap_or_default();
            let job = Job {
                model,
                futures,
                members,
                terms,
                detail,
                solver,
                outcomes: &mut outcomes,
            };
            match self.forecasters.is_empty() {
                true => self.run_with_foresight(job)?,
                false => self.run_replanning(job)?,
            }
        }
        outcomes.fallbacks = self.fallbacks() - fallbacks;
        Ok(outcomes)
    }

    fn fallbacks(&self) -> u64 {
        self.stages
            .iter()
            .map(|stage| stage.resolver.tally.fallbacks)
            .sum()
    }

    /// Brings the block up to what its year knows. `whole` fills in forecasts that the stages have
    /// no need of, for plugins to read.
    fn look_ahead(&mut self, model: &Model, futures: &Futures, first: usize, whole: bool) {
        let year = self.block.year;
        let Some(forecaster) = self.forecasters.get(year) else {
            return self.block.reveal(model, futures, first, 0..model.years);
        };
        if whole || self.forecasts_vary {
            // Last year's forecast of this year gives way, also for what the futures do not give.
            self.block.know(model, &self.average);
        }
        self.block.reveal(model, futures, first, year..year + 1);
        if whole || self.forecasts_vary {
            self.block
                .forecast(model, forecaster, &mut self.average.clone());
        }
    }

    fn run_with_foresight(&mut self, job: Job) -> Result<(), Error> {
        let (model, count, none) = (job.model, job.members.len(), Terms::default());
        self.look_ahead(model, job.futures, job.members.start, false);
        let terms = self.terms_of(job.terms).unwrap_or(&none);
        let wanted = output::REST
            + usize::from(job.detail >= Detail::Actions) * model.flow_count()
            + usize::from(job.detail >= Detail::Storage) * model.years;
        self.outputs.resize(wanted * count, 0.0);
        self.stages[0].solve(
            &self.block.view(model, terms),
            job.solver,
            &mut self.outputs,
        )?;

        let outcomes = job.outcomes;
        let column = |output: usize| &self.outputs[output * count..][..count];
        outcomes.total_cost[job.members.clone()].copy_from_slice(column(output::COST));
        outcomes.first_year_cost[job.members.clone()]
            .copy_from_slice(column(output::FIRST_YEAR_COST));
        self.note_shortfalls(&job.members, outcomes);
        let kept = outcomes.actions.chunks_exact_mut(job.futures.count);
        let kept = kept.chain(outcomes.storage.chunks_exact_mut(job.futures.count));
        for (kept, output) in kept.zip(output::REST..) {
            add_volumes(&mut kept[job.members.clone()], column(output));
        }
        Ok(())
    }

    fn run_replanning(&mut self, job: Job) -> Result<(), Error> {
        let (model, members, outcomes) = (job.model, job.members, job.outcomes);
        let (count, none) = (members.len(), Terms::default());
        let counts_flows = !job.terms.is_empty()
            || model.terms.rules.iter().any(|rule| rule.spans_years())
            || model
                .sources
                .iter()
                .any(|source| source.total_max.is_finite());
        for year in 0..model.years {
            self.look_ahead(model, job.futures, members.start, !job.terms.is_empty());
            let terms = self.terms_of(job.terms).unwrap_or(&none);
            self.replan(
                model,
                terms,
                job.solver,
                counts_flows || (year == 0 && job.detail >= Detail::Actions),
            )?;

            let column = |output: usize| &self.outputs[output * count..][..count];
            let (discount, least) = (model.discount(year), self.stages[year].least_shortfall);
            for (total, cost) in outcomes.total_cost[members.clone()]
                .iter_mut()
                .zip(column(output::COST))
            {
                *total += discount * cost;
            }
            for (flags, &shortfall) in outcomes.flags[members.clone()]
                .iter_mut()
                .zip(column(output::FORESEEN_SHORTFALL))
            {
                *flags |= u8::from(shortfall > least) * flag::FORECAST_UNMET;
            }
            let stores = model.banks.len() + model.allocations.len();
            if year == 0 {
                outcomes.first_year_cost[members.clone()]
                    .copy_from_slice(column(output::FIRST_YEAR_COST));
                for (kept, output) in outcomes
                    .actions
                    .chunks_exact_mut(job.futures.count)
                    .zip(output::REST + stores..)
                {
                    add_volumes(&mut kept[members.clone()], column(output));
                }
            }
            if let Some(kept) = outcomes
                .storage
                .chunks_exact_mut(job.futures.count)
                .nth(year)
            {
                (0..stores).for_each(|store| {
                    add_volumes(&mut kept[members.clone()], column(output::REST + store))
                });
            }
            self.note_shortfalls(&members, outcomes);
        }
        Ok(())
    }

    /// The terms of the block's year, made ready for its stage.
    fn terms_of<'a>(&self, terms: &'a mut [Terms]) -> Option<&'a Terms> {
        let terms = terms.get_mut(self.block.year)?;
        choose_slices(terms, self.block.dryness());
        Some(terms)
    }

    /// Plans the block's year, and carries it out.
    fn replan(
        &mut self,
        model: &Model,
        terms: &Terms,
        solver: Solver,
        with_flows: bool,
    ) -> Result<(), Error> {
        let block = &mut self.block;
        let (count, stores) = (block.count, model.banks.len() + model.allocations.len());
        self.outputs.resize(
            (output::REST + stores + usize::from(with_flows) * model.flow_count()) * count,
            0.0,
        );
        let stage = &mut self.stages[block.year];
        stage.resolver.trade_tableau(&mut self.tableau);
        stage.solve(&block.view(model, terms), solver, &mut self.outputs)?;
        stage.resolver.trade_tableau(&mut self.tableau);

        let carried = &mut self.outputs[output::REST * count..];
        carried
            .iter_mut()
            .for_each(|volume| *volume = if *volume > 0.0 { *volume } else { 0.0 });
        let (storage, rest) = carried.split_at(block.storage.len());
        let (carryover, flows) = rest.split_at(block.carryover.len());
        block.storage.copy_from_slice(storage);
        block.carryover.copy_from_slice(carryover);
        if with_flows {
            add_volumes(
                &mut block.used,
                &flows[model.flow_index(Flow::Source(0)) * count..],
            );
            if count == 1 || model.terms.rules.iter().any(|rule| rule.spans_years()) {
                block.past.extend(flows.iter().chain(storage));
            }
        }
        block.year += 1;
        Ok(())
    }

    /// Adds the last stage's shortfalls and cuts to the outcomes.
    fn note_shortfalls(&self, members: &Range<usize>, outcomes: &mut Outcomes) {
        let least = self.stages[0].least_shortfall;
        let kinds = [
            (
                output::UNSERVED,
                flag::UNSERVED,
                outcomes.unserved.get_mut(members.clone()),
            ),
            (
                output::MISSED,
                flag::MISSED,
                outcomes.missed.get_mut(members.clone()),
            ),
            (output::CUT, flag::PLANNED_CUT, None),
        ];
        for (output, bit, kept) in kinds {
            let volumes = &self.outputs[output * members.len()..][..members.len()];
            for (flags, &volume) in outcomes.flags[members.clone()].iter_mut().zip(volumes) {
                *flags |= u8::from(volume > least) * bit;
            }
            for (sum, &volume) in kept.into_iter().flatten().zip(volumes) {
                *sum += if volume > least { volume } else { 0.0 };
            }
        }
    }
}

/// Rounding may leave a volume just under 0.
fn add_volumes(sums: &mut [f64], volumes: &[f64]) {
    for (sum, &volume) in sums.iter_mut().zip(volumes) {
        *sum += if volume > 0.0 { volume } else { 0.0 };
    }
}

impl Outcomes {
    pub(super) fn zeroed(model: &Model, count: usize, detail: Detail) -> Self {
        let columns = |least: Detail, columns: usize| {
            vec![0.0; usize::from(detail >= least) * columns * count]
        };
        Self {
            flags: vec![0; count],
            total_cost: vec![0.0; count],
            first_year_cost: vec![0.0; count],
            unserved: columns(Detail::Shortfalls, 1),
            missed: columns(Detail::Shortfalls, 1),
            actions: columns(Detail::Actions, model.flow_count()),
            storage: columns(Detail::Storage, model.years),
            fallbacks: 0,
        }
    }
}
