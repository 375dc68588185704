//! Solvers with a model loaded, and the requests that they answer.

use std::sync::{Arc, Mutex, OnceLock};

use acrefoot_core::appraise::Appraisal;
use acrefoot_core::chance::{Counted, Reliability};
use acrefoot_core::encode::Size;
use acrefoot_core::model::{Future, Futures, Scenario, Terms};
use acrefoot_core::plan::Plan;
use acrefoot_core::policy::optimal::{Task, Trained, Work};
use acrefoot_core::policy::{self, Operate};
use acrefoot_core::simulate::{Detail, Outcomes};
use acrefoot_core::wire::{Batch, Case, Request, Response};
use acrefoot_study::Study;
use acrefoot_study::error::{Error, Result};

use crate::host::{Host, Solver};
use crate::lock::lock;
use crate::options::Engine;
use crate::user::{Relay, Step};

/// Grows to one solver a thread, and keeps them across runs.
pub struct Pool {
    host: Host,
    engine: Engine,
    study: Arc<Study>,
    size: OnceLock<Size>,
    idle: Mutex<Vec<Loaded>>,
}

impl Pool {
    pub fn new(host: &Host, engine: Engine, study: &Arc<Study>) -> Self {
        Self {
            host: host.clone(),
            engine,
            study: Arc::clone(study),
            size: OnceLock::new(),
            idle: Mutex::default(),
        }
    }

    /// Lends a solver. One that failed is not kept, since a trap leaves an instance unusable.
    pub fn with<T>(&self, work: impl FnOnce(&mut Loaded) -> Result<T>) -> Result<T> {
        self.host.user.check_cancelled()?;
        let kept = lock(&self.idle).pop();
        let mut solver = kept.map_or_else(|| self.start(), Ok)?;
        let answer = work(&mut solver)?;
        lock(&self.idle).push(solver);
        Ok(answer)
    }

    /// Asks whichever solver is free.
    pub fn ask<T: FromResponse>(&self, request: Request) -> Result<T> {
        self.ask_during(Step::UNTOLD, request)
    }

    pub fn ask_during<T: FromResponse>(&self, step: Step, request: Request) -> Result<T> {
        self.with(|solver| solver.during(step).ask(request))
    }

    fn start(&self) -> Result<Loaded> {
        let size = self.size.get_or_init(|| Size::of(&self.study.model, 0));
        let (bytes, file) = (size.bytes(), self.study.path.display());
        let remedy = "plan fewer years or steps, or use a machine with more memory";
        crate::memory::check_room(bytes, file, "solving this model", remedy)?;
        let relay = Relay::to(&self.host.user);
        let mut solver = Loaded {
            solver: self.host.start_solver(self.engine, relay.listener())?,
            relay,
            study: Arc::clone(&self.study),
            prepared: None,
        };
        solver.ask::<()>(Request::Load(Box::new(self.study.model.clone())))?;
        Ok(solver)
    }
}

pub struct Loaded {
    solver: Box<dyn Solver>,
    relay: Relay,
    study: Arc<Study>,
    prepared: Option<Request>,
}

/// What one kind of response holds.
pub trait FromResponse: Sized {
    /// None for a response of another kind.
    fn of(response: Response) -> Option<Self>;
}

impl FromResponse for () {
    fn of(response: Response) -> Option<Self> {
        matches!(response, Response::Done).then_some(())
    }
}

impl FromResponse for Option<Plan> {
    fn of(response: Response) -> Option<Self> {
        match response {
            Response::Done => Some(None),
            other => Plan::of(other).map(Some),
        }
    }
}

macro_rules! responses {
    ($($kind:ident($holds:ty),)*) => {$(
        impl FromResponse for $holds {
            fn of(response: Response) -> Option<Self> {
                match response {
                    Response::$kind(held) => Some(held),
                    _ => None,
                }
            }
        }
    )*};
}

responses! {
    Plan(Plan), Mps(String), Counted(Counted), Level(Option<f64>), Scenarios(Vec<Scenario>),
    Futures(Futures), Outcomes(Outcomes), Work(Work), Values(Vec<f64>), Appraisal(Appraisal),
}

fn out_of_turn() -> Error {
    Error::Internal("the solver answered another question than it was asked".into())
}

impl Loaded {
    /// The core's refusals come back placed in the model file.
    pub fn ask<T: FromResponse>(&mut self, request: Request) -> Result<T> {
        let reply = self.solver.answer(request);
        self.relay.end()?;
        let response = reply?.map_err(|refusal| self.study.explain(refusal))?;
        T::of(response).ok_or_else(out_of_turn)
    }

    /// The user hears the next request's progress as that of this step.
    pub fn during(&mut self, step: Step) -> &mut Self {
        self.relay.begin(step);
        self
    }

    /// What re-planning sees in `year` of a future.
    pub fn forecast(
        &mut self,
        reliability: Option<Reliability>,
        year: usize,
        future: Future,
    ) -> Result<Scenario> {
        let request = Request::Forecast {
            reliability,
            year,
            future,
        };
        let mut scenarios: Vec<Scenario> = self.ask(request)?;
        scenarios.pop().ok_or_else(out_of_turn)
    }

    /// Costs nothing where the solver is already prepared so.
    pub fn prepare(
        &mut self,
        operate: Operate,
        quantities: &[usize],
        samples: usize,
        step: Step,
    ) -> Result<()> {
        let request = Request::Prepare {
            operate,
            quantities: quantities.to_vec(),
            samples: samples as u64,
        };
        if self.prepared.as_ref() != Some(&request) {
            self.during(step).ask::<()>(request.clone())?;
            self.prepared = Some(request);
        }
        Ok(())
    }

    /// A clearly cheaper decision than a policy's own, in a state that its training may not have met.
    pub fn improve(&mut self, trained: &Trained, case: &Case) -> Result<Option<Plan>> {
        self.ask(Request::Improve(trained.clone(), case.clone()))
    }

    /// Lets a course of training give this solver its tasks.
    pub fn train<T>(
        &mut self,
        course: impl FnOnce(&mut dyn FnMut(Task) -> Result<Work>) -> Result<Option<T>>,
    ) -> Result<T> {
        course(&mut |task| self.ask(Request::Train(task)))?.ok_or_else(out_of_turn)
    }

    pub fn run(
        &mut self,
        batch: Batch,
        terms: Vec<Terms>,
        detail: Detail,
        solver: policy::Solver,
    ) -> Result<Outcomes> {
        self.ask(Request::Run {
            batch,
            terms,
            detail,
            solver,
        })
    }
}
