//! Operating through a sample of futures, in batches on all threads.

use std::ops::Range;
use std::sync::Arc;

use acrefoot_core::model::{Futures, Model, Terms};
use acrefoot_core::plan::Plan;
use acrefoot_core::policy::{self, optimal::Trained};
use acrefoot_core::simulate::{Detail, Outcomes, flag};
use acrefoot_core::wire::Batch;
use acrefoot_study::error::{Error, Result};

use super::pages;
use super::sample::Sample;
use crate::host::no_operator;
use crate::operation::{Operate, Operation};
use crate::session::Session;
use crate::solver::Loaded;
use crate::threads;
use crate::user::Step;

/// How many futures, from the first, are kept in detail. More would not change a histogram.
pub const HEAD: usize = 20_000;
/// A batch's futures times their [`effort`].
const BATCH_EFFORT: usize = 8192;
/// Its columns then stay in the processor's cache.
const LARGEST_BATCH: usize = 2048;

/// What a run keeps of each future.
#[derive(Clone, Copy)]
pub struct Keep {
    pub all: Detail,
    /// Of the first [`HEAD`] futures.
    pub head: Detail,
}

impl Keep {
    pub const COSTS: Self = Self::head(Detail::Costs);

    pub const fn head(head: Detail) -> Self {
        let all = Detail::Costs;
        Self { all, head }
    }
}

/// What came of each future, in order. Beyond the first three, a column stops where [`Keep`] did.
#[derive(Default)]
pub struct Columns {
    /// The bits of [`flag`].
    pub flags: Vec<u8>,
    pub total_cost: Vec<f64>,
    pub first_year_cost: Vec<f64>,
    pub unserved: Vec<f64>,
    pub missed: Vec<f64>,
    /// Those two, discounted as a cost is.
    pub discounted_shortfall: Vec<f64>,
    /// By flow: the first year's volume.
    pub actions: Vec<Vec<f64>>,
    /// By year: the closing storage of banks and carryover together.
    pub storage: Vec<Vec<f64>>,
    pub fallbacks: u64,
}

impl Columns {
    pub fn with_capacity(futures: usize) -> Self {
        Self {
            flags: pages::with_capacity(futures),
            total_cost: pages::with_capacity(futures),
            first_year_cost: pages::with_capacity(futures),
            ..Self::default()
        }
    }

    pub fn failed(&self, member: usize) -> bool {
        self.flags[member] & flag::FAILED != 0
    }

    pub fn append(&mut self, batch: &Outcomes, keep: Keep) {
        let count = batch.flags.len();
        let in_head = HEAD.saturating_sub(self.flags.len()).min(count);
        let kept = |detail| match detail {
            _ if keep.all >= detail => count,
            _ if keep.head >= detail => in_head,
            _ => 0,
        };
        self.flags.extend_from_slice(&batch.flags);
        self.total_cost.extend_from_slice(&batch.total_cost);
        self.first_year_cost
            .extend_from_slice(&batch.first_year_cost);
        let shortfalls = kept(Detail::Shortfalls);
        self.unserved
            .extend_from_slice(&batch.unserved[..shortfalls]);
        self.missed.extend_from_slice(&batch.missed[..shortfalls]);
        (self.discounted_shortfall).extend_from_slice(&batch.discounted_shortfall[..shortfalls]);
        for (columns, values, kept) in [
            (&mut self.actions, &batch.actions, kept(Detail::Actions)),
            (&mut self.storage, &batch.storage, kept(Detail::Storage)),
        ] {
            if kept > 0 {
                // Growing them would touch twice the memory.
                let room = self.flags.capacity().min(HEAD);
                columns.resize_with(values.len() / count, || Vec::with_capacity(room));
                for (column, values) in columns.iter_mut().zip(values.chunks(count)) {
                    column.extend_from_slice(&values[..kept]);
                }
            }
        }
        self.fallbacks += batch.fallbacks;
    }
}

/// A sample under one way of operating.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub session: &'a Session,
    pub sample: &'a Sample,
    pub operation: Operation,
    pub threads: usize,
    pub step: Step,
}

impl Run<'_> {
    pub fn columns(&self, keep: Keep) -> Result<Columns> {
        self.stream(keep, Detail::Costs, |_, _| Ok(()), |()| Ok(()))
    }

    /// As `columns`, while each batch is also rendered on its own thread, and written in order.
    pub fn stream<Rows: Send>(
        &self,
        mut keep: Keep,
        rendered: Detail,
        render: impl Fn(Range<usize>, &Outcomes) -> Result<Rows> + Sync,
        mut write: impl FnMut(Rows) -> Result<()> + Send,
    ) -> Result<Columns> {
        if self.operation == Operation::PLUGIN && !self.session.plugins.decides() {
            return Err(no_operator());
        }
        if self.operation.operate == Operate::Optimal {
            // Its priced total needs every future's shortfall.
            keep.all = keep.all.max(Detail::Shortfalls);
            if self.session.must_train(self.operation.shortage_price) {
                let [training, step] = self.step.split([4.0, 1.0]);
                Self {
                    step: training,
                    ..*self
                }
                .trained()?;
                return Self { step, ..*self }.stream(keep, rendered, render, write);
            }
        }
        let mut columns = Columns::with_capacity(self.sample.count);
        self.tell_progress(0, self.sample.count);
        threads::in_order(
            self.threads,
            batches(self.sample.count, self.batch_size()),
            |members| {
                let kept = if members.start < HEAD {
                    keep.head
                } else {
                    keep.all
                };
                let detail = kept.max(keep.all).max(rendered);
                let outcomes = self.outcomes(members.clone(), detail, policy::Solver::Reuse)?;

                Ok((render(members, &outcomes)?, outcomes))
            },
            |(rows, outcomes)| {
                columns.append(&outcomes, keep);
                self.tell_progress(columns.flags.len(), self.sample.count);
                write(rows)
            },
        )?;
        Ok(columns)
    }

    /// The first `count` futures again, each solved from cold by microlp.
    pub fn with_microlp(&self, count: usize) -> Result<Columns> {
        let mut columns = Columns::with_capacity(count);

        threads::in_order(
            self.threads,
            batches(count, self.batch_size().div_ceil(256)),
            |members| self.outcomes(members, Detail::Costs, policy::Solver::Microlp),
            |outcomes| {
                columns.append(&outcomes, Keep::COSTS);
                self.tell_progress(columns.flags.len(), count);
                Ok(())
            },
        )?;
        Ok(columns)
    }

    /// The optimal policy at the operation's shortage price.
    pub fn trained(&self) -> Result<Arc<Trained>> {
        (self.session).policy(self.operation.shortage_price, self.threads, self.step)
    }

    fn tell_progress(&self, done: usize, all: usize) {
        self.session
            .host
            .user
            .progress(self.step, done as f64 / all as f64);
    }

    /// What is done in the average future, whose first year is this year's actions.
    pub fn average(&self) -> Result<crate::plan::Plan> {
        let model = self.session.model();
        Ok(crate::plan::Plan::of(
            model,
            &self.walk(model.average_future())?,
        ))
    }

    /// What is done, year by year, in one future.
    pub fn walk(&self, future: Vec<f64>) -> Result<Plan> {
        let model = self.session.model();
        let Some(operate) = self.operation.in_solver(|| self.trained())? else {
            self.session.host.user.check_cancelled()?;
            return self.session.plugins.operate(model, &future);
        };
        self.prepared(operate, |solver| {
            let terms = self.terms(solver, &Batch::Given(self.batch_of(&future)))?;
            solver.walk(future, terms)
        })
    }

    fn batch_of(&self, future: &[f64]) -> Futures {
        let years = self.session.model().years;
        let quantities = self.sample.quantities.clone();
        let volumes = quantities
            .iter()
            .flat_map(|q| &future[q * years..][..years]);
        Futures {
            values: volumes.copied().collect(),
            quantities,
            count: 1,
        }
    }

    /// Large enough to hide the cost of a call, and small enough that threads finish together.
    fn batch_size(&self) -> usize {
        let size = match self.operation.operate {
            Operate::Fixed if !self.session.plugins.vary() => 1,
            Operate::Replan => effort(self.session.model()) * self.session.model().years,
            _ => effort(self.session.model()),
        };
        let asks_plugins = self.session.plugins.vary() || self.operation == Operation::PLUGIN;
        let largest = if asks_plugins { 256 } else { LARGEST_BATCH };
        (BATCH_EFFORT / size)
            .min(largest)
            .min(self.sample.count.div_ceil(48))
            .max(4)
    }

    fn outcomes(
        &self,
        members: Range<usize>,
        detail: Detail,
        method: policy::Solver,
    ) -> Result<Outcomes> {
        let Some(operate) = self.operation.in_solver(|| self.trained())? else {
            let futures = self.sample.futures(self.session, members)?;
            let plans = (0..futures.count)
                .map(|member| self.walk(futures.member(self.session.model(), member)));
            return Ok(outcomes_of(
                self.session.model(),
                &plans.collect::<Result<Vec<_>>>()?,
            ));
        };
        let outcomes = self.prepared(operate, |solver| {
            let batch = self.sample.batch(members.clone());
            let terms = self.terms(solver, &batch)?;
            solver.run(batch, terms, detail, method)
        })?;
        if outcomes.flags.len() != members.len() {
            return Err(Error::Internal("the solver lost some futures".into()));
        }
        Ok(outcomes)
    }

    fn prepared<T>(
        &self,
        how: policy::Operate,
        work: impl FnOnce(&mut Loaded) -> Result<T>,
    ) -> Result<T> {
        self.session.solvers.with(|solver| {
            solver.prepare(how, &self.sample.quantities, self.sample.count)?;
            work(solver)
        })
    }

    fn terms(&self, solver: &mut Loaded, batch: &Batch) -> Result<Vec<Terms>> {
        if !self.session.plugins.vary() {
            return Ok(Vec::new());
        }
        let views = solver.views(batch.clone())?;
        views.iter().map(|view| self.session.terms(view)).collect()
    }
}

/// Roughly how much work one future is, where a small five-year model is 1.
pub fn effort(model: &Model) -> usize {
    let columns = model.years * (model.flow_count() + model.banks.len() + 1);
    (columns * columns / 8000).max(1)
}

pub fn batches(count: usize, size: usize) -> impl ExactSizeIterator<Item = Range<usize>> + Send {
    (0..count)
        .step_by(size)
        .map(move |first| first..count.min(first + size))
}

/// The bits of [`flag`] that a plan earns.
pub fn flags_of(plan: &Plan) -> u8 {
    let mut cuts = plan.years.iter().flat_map(|year| &year.cuts);
    let bit = |bit, set| if set { bit } else { 0 };
    bit(flag::UNSERVED, plan.unserved() > 0.0)
        | bit(flag::MISSED, !plan.misses.is_empty())
        | bit(flag::PLANNED_CUT, cuts.any(|&cut| cut > 0.0))
}

/// At least one plan, in full detail.
fn outcomes_of(model: &Model, plans: &[Plan]) -> Outcomes {
    let stored = |plan: &Plan, year: usize| -> f64 {
        let year = &plan.years[year];
        year.storage.iter().chain(&year.carryover).sum()
    };
    let years = &plans[0].years;
    Outcomes {
        flags: plans.iter().map(flags_of).collect(),
        total_cost: plans.iter().map(|plan| plan.total_cost).collect(),
        first_year_cost: plans.iter().map(|plan| plan.years[0].cost).collect(),
        unserved: plans.iter().map(Plan::unserved).collect(),
        missed: plans.iter().map(Plan::missed).collect(),
        discounted_shortfall: plans
            .iter()
            .map(|plan| plan.discounted_shortfall(model))
            .collect(),
        actions: (0..years[0].flows.len())
            .flat_map(|flow| plans.iter().map(move |plan| plan.years[0].flows[flow]))
            .collect(),
        storage: (0..years.len())
            .flat_map(|year| plans.iter().map(move |plan| stored(plan, year)))
            .collect(),
        ..Outcomes::default()
    }
}
