//! One solver, and a typed call for each of its requests.

use std::sync::{Arc, LazyLock};

use acrefoot_core::chance::{Counted, Method, Reliability};
use acrefoot_core::model::{Futures, Scenario, Terms};
use acrefoot_core::operate::{self, Detail, Operate, Outcomes};
use acrefoot_core::plan::{Analysis, Plan};
use acrefoot_core::service::Service;
use acrefoot_core::wire::{self, Batch, Case, Draw, Reply, Request, Response};

use super::Kind;
use crate::error::{Error, Result};
use crate::sandbox::{SolverComponent, SolverInstance};
use crate::study::Study;

pub struct Solver {
    line: Line,
    study: Arc<Study>,
    prepared: Option<Request>,
}

enum Line {
    Native(Box<Service>),
    Wasm(SolverInstance),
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

impl Solver {
    pub(super) fn start(kind: Kind, study: Arc<Study>) -> Result<Self> {
        static COMPONENT: LazyLock<Result<SolverComponent>> = LazyLock::new(SolverComponent::load);
        let line = match kind {
            Kind::Native => Line::Native(Box::default()),
            Kind::Wasm => Line::Wasm(COMPONENT.as_ref().map_err(Error::clone)?.instantiate()?),
        };
        let load = Request::Load(Box::new(study.model.clone()));
        let mut solver = Self {
            line,
            study,
            prepared: None,
        };
        solver.ask(load)?;
        Ok(solver)
    }

    /// Any request. The core's refusals come back placed in the model file.
    pub fn ask(&mut self, request: Request) -> Result<Response> {
        let reply = match &mut self.line {
            Line::Native(service) => service.answer(request),
            Line::Wasm(instance) => {
                wire::decode::<Reply>(&instance.call(&wire::encode(&request))?).flatten()
            }
        };
        reply.map_err(|refusal| self.study.explain(refusal))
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
        future: Vec<f64>,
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
    ) -> Result<()> {
        let request = Request::Prepare {
            operate,
            quantities: quantities.to_vec(),
            samples: samples as u64,
        };
        if self.prepared.as_ref() != Some(&request) {
            self.ask(request.clone())?;
            self.prepared = Some(request);
        }
        Ok(())
    }

    pub fn views(&mut self, batch: Batch) -> Result<Vec<Scenario>> {
        ask!(self, Request::Views(batch) => Response::Scenarios)
    }

    pub fn run(
        &mut self,
        batch: Batch,
        terms: Vec<Terms>,
        detail: Detail,
        solver: operate::Solver,
    ) -> Result<Outcomes> {
        ask!(self, Request::Run { batch, terms, detail, solver } => Response::Outcomes)
    }

    pub fn walk(&mut self, future: Vec<f64>, terms: Vec<Terms>) -> Result<Plan> {
        ask!(self, Request::Walk { future, terms } => Response::Plan)
    }
}
