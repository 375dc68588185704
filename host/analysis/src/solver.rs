//! Solvers with a model loaded, and a typed call for each of their requests.

use std::sync::{Arc, Mutex, OnceLock};

use acrefoot_core::appraise::{Appraisal, Proposal};
use acrefoot_core::chance::{Counted, Method, Reliability};
use acrefoot_core::encode::Size;
use acrefoot_core::model::{Future, Futures, Scenario, Terms};
use acrefoot_core::plan::{Analysis, Plan};
use acrefoot_core::policy::optimal::{Task, Trained, Work};
use acrefoot_core::policy::{self, Operate};
use acrefoot_core::simulate::{Detail, Outcomes};
use acrefoot_core::wire::{Batch, Case, Draw, Request, Response};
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

    fn start(&self) -> Result<Loaded> {
        let size = self.size.get_or_init(|| Size::of(&self.study.model, 0));
        let (bytes, file) = (size.bytes(), self.study.path.display());
        let remedy = "plan fewer years or steps, or use a machine with more memory";
        crate::memory::foresee(bytes, file, "solving this model", remedy)?;
        let relay = Relay::to(&self.host.user);
        let mut solver = Loaded {
            solver: self.host.start_solver(self.engine, relay.listener())?,
            relay,
            study: Arc::clone(&self.study),
            prepared: None,
        };
        solver.ask(Request::Load(Box::new(self.study.model.clone())))?;
        Ok(solver)
    }
}

pub struct Loaded {
    solver: Box<dyn Solver>,
    relay: Relay,
    study: Arc<Study>,
    prepared: Option<Request>,
}

/// Sends a request, and unwraps the one response that it may have.
macro_rules! ask {
    ($solver:expr, $request:expr => $response:path) => {
        match $solver.ask($request)? {
            $response(answer) => Ok(answer),
            _ => Err(out_of_turn()),
        }
    };
}

fn out_of_turn() -> Error {
    Error::Internal("the solver answered another question than it was asked".into())
}

impl Loaded {
    /// Any request. The core's refusals come back placed in the model file.
    pub fn ask(&mut self, request: Request) -> Result<Response> {
        let reply = self.solver.answer(request);
        self.relay.end()?;
        reply?.map_err(|refusal| self.study.explain(refusal))
    }

    /// The user hears the next request's progress as that of this step.
    pub fn during(&mut self, step: Step) -> &mut Self {
        self.relay.begin(step);
        self
    }

    pub fn plan(&mut self, case: Case, analysis: Analysis) -> Result<Plan> {
        ask!(self, Request::Plan { case, analysis } => Response::Plan)
    }

    pub fn explain(&mut self, case: Case) -> Result<Plan> {
        ask!(self, Request::Explain(case) => Response::Plan)
    }

    pub fn export(&mut self, case: Case) -> Result<String> {
        ask!(self, Request::Export(case) => Response::Mps)
    }

    pub fn count_on(&mut self, reliability: Reliability, terms: Terms) -> Result<Counted> {
        ask!(self, Request::CountOn { reliability, terms } => Response::Counted)
    }

    pub fn best_reliability(&mut self, method: Method, terms: Terms) -> Result<Option<f64>> {
        ask!(self, Request::BestReliability { method, terms } => Response::Level)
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
        let mut scenarios = ask!(self, request => Response::Scenarios)?;
        scenarios.pop().ok_or_else(out_of_turn)
    }

    pub fn draw(&mut self, draw: Draw) -> Result<Futures> {
        ask!(self, Request::Draw(draw) => Response::Futures)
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
            self.during(step).ask(request.clone())?;
            self.prepared = Some(request);
        }
        Ok(())
    }

    /// Lets a course of training give this solver its tasks.
    pub fn train<T>(
        &mut self,
        course: impl FnOnce(&mut dyn FnMut(Task) -> Result<Work>) -> Result<Option<T>>,
    ) -> Result<T> {
        let solver = &mut |task| ask!(self, Request::Train(task) => Response::Work);
        course(solver)?.ok_or_else(out_of_turn)
    }

    pub fn water_values(
        &mut self,
        trained: Trained,
        store: usize,
        levels: Vec<f64>,
    ) -> Result<Vec<f64>> {
        ask!(self, Request::WaterValues { trained, store, levels } => Response::Values)
    }

    /// One year's decision by the way of operating that is prepared.
    pub fn decide(&mut self, case: Case) -> Result<Plan> {
        ask!(self, Request::Decide(case) => Response::Plan)
    }

    pub fn appraise(&mut self, batch: Batch, proposal: Proposal) -> Result<Appraisal> {
        ask!(self, Request::Appraise(batch, proposal) => Response::Appraisal)
    }

    pub fn views(&mut self, batch: Batch) -> Result<Vec<Scenario>> {
        ask!(self, Request::Views(batch) => Response::Scenarios)
    }

    pub fn run(
        &mut self,
        batch: Batch,
        terms: Vec<Terms>,
        detail: Detail,
        solver: policy::Solver,
    ) -> Result<Outcomes> {
        ask!(self, Request::Run { batch, terms, detail, solver } => Response::Outcomes)
    }

    pub fn walk(&mut self, future: Future, terms: Vec<Terms>) -> Result<Plan> {
        ask!(self, Request::Walk { future, terms } => Response::Plan)
    }
}
