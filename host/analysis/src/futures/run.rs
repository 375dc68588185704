//! Operating through a sample of futures, in batches on all threads.

use std::ops::Range;
use std::sync::Arc;

use acrefoot_core::model::{Future, Futures, Model, Scenario, State, Terms};
use acrefoot_core::plan::{Analysis, Plan};
use acrefoot_core::policy::Solver::{Microlp, Reuse};
use acrefoot_core::policy::{self, optimal::Trained};
use acrefoot_core::simulate::{Detail, Outcomes};
use acrefoot_core::wire::{Batch, Case, Request};
use acrefoot_study::error::{Error, Result};

use super::columns::{Columns, HEAD, Keep};
use super::members::{Members, Rows};
use super::sample::Sample;
use crate::host::no_operator;
use crate::operation::{Operate, Operation};
use crate::options::Sampling;
use crate::plan::{self, Promised};
use crate::session::Session;
use crate::solver::Loaded;
use crate::threads;
use crate::user::Step;

/// What a run keeps of each future, with the copy that its summary sorts.
const BYTES_A_FUTURE: u64 = 32;
/// A batch's futures times their [`effort`].
const BATCH_EFFORT: usize = 8192;
/// Its columns then stay in the processor's cache.
const LARGEST_BATCH: usize = 2048;

/// Gives the outcomes of each batch in turn, where they were worked out before.
pub type Stored<'a> = &'a mut dyn FnMut(Range<usize>) -> Result<Outcomes>;

/// A sample under one way of operating.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub session: &'a Session,
    pub sample: &'a Sample,
    pub operation: Operation,
    pub threads: usize,
    pub step: Step,
}

impl<'a> Run<'a> {
    /// On the threads that the options ask for, and as the whole of its question.
    pub fn new(session: &'a Session, sample: &'a Sample, way: Operation, on: &Sampling) -> Self {
        Self {
            session,
            sample,
            operation: way,
            threads: on.thread_count(),
            step: Step::WHOLE,
        }
    }

    pub fn during(&self, step: Step) -> Self {
        Self { step, ..*self }
    }

    /// The same futures under another way of operating.
    pub fn under(&self, operation: Operation, step: Step) -> Self {
        Self {
            operation,
            step,
            ..*self
        }
    }

    pub fn columns(&self, keep: Keep) -> Result<Columns> {
        self.columns_with(keep, None, None)
    }

    /// The same from any outcomes that are `stored`, while a row for each future goes to any `file`.
    pub fn columns_with(
        &self,
        mut keep: Keep,
        stored: Option<Stored>,
        mut file: Option<&mut dyn Members>,
    ) -> Result<Columns> {
        let rows = file.as_mut().map(|file| Rows::start(*self, *file));
        let rows = rows.transpose()?;
        // Every future's shortfall is summed up or written, and a priced total needs each one.
        let least = match self.operation.operate {
            Operate::Fixed if file.is_none() => Detail::Costs,
            _ => Detail::Shortfalls,
        };
        match self.operation.operate {
            Operate::Fixed => keep = Keep::COSTS,
            Operate::Optimal => keep.all = keep.all.max(Detail::Shortfalls),
            _ => {}
        }
        let (held, run) = self.hold()?;
        let run = run.ready()?;
        let remedy = "ask for fewer, or use a machine with more memory";
        let bytes = BYTES_A_FUTURE * self.sample.count as u64;
        crate::memory::check_room(bytes, "--samples", "these futures", remedy)?;
        let mut columns = Columns {
            held,
            ..Columns::with_capacity(self.sample.count)
        };
        let render = |members, outcomes| {
            let rows = rows.as_ref().map(|rows| rows.of(members, &outcomes));
            Ok((rows.transpose()?, outcomes))
        };
        let mut take = |(rows, outcomes): (Option<_>, Outcomes)| {
            columns.append(&outcomes, keep);
            match file.as_mut().zip(rows) {
                Some((file, (rows, encoded))) => file.write(rows, encoded),
                None => Ok(()),
            }
        };
        if let Some(stored) = stored {
            // The sum of the cuts' costs is rounded batch by batch, so these must be the run's own.
            for members in batches(self.sample.count, self.batch_size()) {
                self.session.host.user.check_cancelled()?;
                take(render(members.clone(), stored(members.clone())?)?)?;
                run.tell_progress(members.end, self.sample.count);
            }
        } else {
            let detail = |first| {
                let kept = if first < HEAD { keep.head } else { keep.all };
                kept.max(keep.all).max(least)
            };
            run.each_batch(0..self.sample.count, detail, render, take)?;
        }
        Ok(columns)
    }

    /// Runs some of the futures, in the batches of the whole run. `detail` is asked of the first
    /// future of each. `render` is applied on its thread, and `take` in order.
    pub(super) fn each_batch<T: Send>(
        &self,
        members: Range<usize>,
        detail: impl Fn(usize) -> Detail + Sync,
        render: impl Fn(Range<usize>, Outcomes) -> Result<T> + Sync,
        mut take: impl FnMut(T) -> Result<()> + Send,
    ) -> Result<()> {
        let (size, count) = (self.batch_size(), members.len());
        self.tell_progress(0, count);
        // The first batch tells its own progress, for itself and for those that run beside it.
        let beside = count.min(self.threads * size);
        let preparing = self.preparing() * self.threads.min(count.div_ceil(size)) as f64;
        let [starting, rest] =
            (self.step).split([preparing + beside as f64, (count - beside) as f64]);
        threads::in_order(
            self.threads,
            (members.start / size * size..members.end).step_by(size),
            |first| {
                let batch = first.max(members.start)..members.end.min(first + size);
                let is_first = first <= members.start;
                let step = if is_first { starting } else { Step::UNTOLD };
                let run = self.during(step);
                let outcomes = run.outcomes(batch.clone(), detail(first), Reuse)?;
                Ok((batch.end - members.start, render(batch, outcomes)?))
            },
            |(done, rendered)| {
                let share = done.saturating_sub(beside) as f64 / (count - beside).max(1) as f64;
                self.session.progress(rest, share);
                take(rendered)
            },
        )
    }

    /// Any plan that is held fixed, and the run that is left.
    fn hold(&self) -> Result<(Option<Promised>, Self)> {
        let (Operate::Fixed, Some(level)) = (self.operation.operate, self.operation.reliability)
        else {
            return Ok((None, *self));
        };
        let [planning, step] = self.step.split([1.0, 1.0]);
        let held = plan::at_reliability(self.session, level, Analysis::Margins, planning)?;
        Ok((Some(held), self.during(step)))
    }

    /// Does what must come before any future is run, and returns the run that is left.
    pub(super) fn ready(&self) -> Result<Self> {
        match self.operation.operate {
            Operate::Plugin if !self.session.plugins.decides() => Err(no_operator()),
            Operate::Optimal if self.session.must_train(self.operation.shortage_price) => {
                let [training, rest] = self.step.split([4.0, 1.0]);
                self.during(training).trained().map(|_| self.during(rest))
            }
            _ => Ok(*self),
        }
    }

    /// The first `count` futures again, each solved from cold by microlp.
    pub fn with_microlp(&self, count: usize) -> Result<Columns> {
        let mut columns = Columns::with_capacity(count);
        threads::in_order(
            self.threads,
            batches(count, self.batch_size().div_ceil(256)),
            |members| (self.during(Step::UNTOLD)).outcomes(members, Detail::Costs, Microlp),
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

    pub(super) fn tell_progress(&self, done: usize, all: usize) {
        self.session.progress(self.step, done as f64 / all as f64);
    }

    /// What is done in the average future, whose first year is this year's actions.
    pub fn average(&self) -> Result<plan::Plan> {
        let model = self.session.model();
        Ok(plan::Plan::of(model, &self.walk(model.average_future())?))
    }

    /// What is done, year by year, in one future.
    pub fn walk(&self, future: Future) -> Result<Plan> {
        self.walk_during(future, Step::UNTOLD)
    }

    pub(super) fn walk_during(&self, future: Future, step: Step) -> Result<Plan> {
        let Some(operate) = self.operation.in_solver(|| self.trained())? else {
            self.session.host.user.check_cancelled()?;
            return self.session.walk_by_plugin(future);
        };
        let [preparing, step] = step.split([self.preparing(), 1.0]);
        self.prepared(operate, preparing, |solver| {
            let terms = self.terms(solver, &Batch::Given(self.batch_of(&future)))?;
            solver.during(step).ask(Request::Walk { future, terms })
        })
    }

    /// What is decided in one state of a future, with any later years that the decision foresees.
    /// None unless the solver decides a year at a time.
    pub fn decide(&self, state: State, future: Future) -> Result<Option<Plan>> {
        let Some(operate @ (policy::Operate::Replan(_) | policy::Operate::Optimal(_))) =
            self.operation.in_solver(|| self.trained())?
        else {
            return Ok(None);
        };
        self.prepared(operate, Step::UNTOLD, |solver| {
            let scenario = match self.operation.operate {
                Operate::Replan => {
                    solver.forecast(self.operation.reliability, state.year, future)?
                }
                _ => Scenario::of_future(self.session.model(), future),
            };
            let terms = self.session.terms(&scenario)?;
            let case = Case {
                state,
                scenario,
                terms,
            };
            if self.operation.operate == Operate::Optimal
                && self.session.study.stored_policy().is_none()
                && let Some(better) = solver.improve(&*self.trained()?, &case)?
            {
                return Ok(Some(better));
            }
            solver.ask(Request::Decide(case)).map(Some)
        })
    }

    fn batch_of(&self, future: &Future) -> Futures {
        let quantities = self.sample.quantities.clone();
        let volumes = quantities
            .iter()
            .flat_map(|&quantity| future.volumes(self.session.model(), quantity));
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

    pub(super) fn outcomes(
        &self,
        members: Range<usize>,
        detail: Detail,
        method: policy::Solver,
    ) -> Result<Outcomes> {
        let Some(operate) = self.operation.in_solver(|| self.trained())? else {
            let futures = self.sample.futures(self.session, members)?;
            return self.session.operate_by_plugin(&futures);
        };
        let [preparing, step] = self.step.split([self.preparing(), members.len() as f64]);
        let outcomes = self.prepared(operate, preparing, |solver| {
            let batch = self.sample.batch(members.clone());
            let terms = self.terms(solver, &batch)?;
            solver.during(step).run(batch, terms, detail, method)
        })?;
        if outcomes.flags.len() != members.len() {
            return Err(Error::Internal("the solver lost some futures".into()));
        }
        Ok(outcomes)
    }

    /// About how many futures a solver could run in the time that it takes to prepare.
    fn preparing(&self) -> f64 {
        match self.operation.operate {
            Operate::Fixed => self.sample.count as f64,
            _ => 3.0,
        }
    }

    fn prepared<T>(
        &self,
        how: policy::Operate,
        step: Step,
        work: impl FnOnce(&mut Loaded) -> Result<T>,
    ) -> Result<T> {
        self.session.solvers.with(|solver| {
            solver.prepare(how, &self.sample.quantities, self.sample.count, step)?;
            work(solver)
        })
    }

    fn terms(&self, solver: &mut Loaded, batch: &Batch) -> Result<Vec<Terms>> {
        if !self.session.plugins.vary() {
            return Ok(Vec::new());
        }
        let views: Vec<Scenario> = solver.ask(Request::Views(batch.clone()))?;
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
