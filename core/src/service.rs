//! Answers the host's requests. The component and the native engine both run this.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;

use crate::chance::{self, Forecaster};
use crate::encode::Brief;
use crate::error::Error;
use crate::model::{Futures, Model, Scenario, State, Terms};
use crate::operate::{self, FixedPlan, Operate, Runner};
use crate::plan::{self, Plan};
use crate::sample::Sampler;
use crate::wire::{self, Batch, Case, Reply, Request, Response};

#[derive(Default)]
pub struct Service {
    loaded: Option<Loaded>,
}

struct Loaded {
    model: Box<Model>,
    sampler: Option<Sampler>,
    prepared: Option<Prepared>,
    /// The last batch, whose room the next one takes.
    futures: Futures,
}

enum Prepared {
    Runner(Box<Runner>, Vec<usize>),
    Fixed(Box<FixedPlan>),
}

impl Service {
    /// Answers an encoded [`Request`] with an encoded [`Reply`].
    pub fn call(&mut self, request: &[u8]) -> Vec<u8> {
        wire::encode(&wire::decode(request).and_then(|request| self.answer(request)))
    }

    pub fn answer(&mut self, request: Request) -> Reply {
        if let Request::Load(model) = request {
            self.loaded = Some(Loaded {
                model,
                sampler: None,
                prepared: None,
                futures: Futures::default(),
            });
            return Ok(Response::Done);
        }
        self.loaded
            .as_mut()
            .ok_or_else(|| out_of_turn("no model is loaded"))?
            .answer(request)
    }
}

impl Loaded {
    fn answer(&mut self, request: Request) -> Reply {
        let model = &*self.model;
        Ok(match request {
            Request::Load(_) => Response::Done,
            Request::Check => plan::check(model).map(|()| Response::Done)?,
            Request::Plan { case, analysis } => {
                Response::Plan(plan::analyse(brief(model, &case), analysis)?)
            }
            Request::Explain(case) => Response::Plan(plan::explain(brief(model, &case))?),
            Request::Export(case) => Response::Mps(plan::export(brief(model, &case))?),
            Request::CountOn { reliability, terms } => {
                Response::Counted(chance::count_on(model, &terms, reliability)?)
            }
            Request::BestReliability { method, terms } => {
                Response::Level(chance::best_reliability(model, &terms, method)?)
            }
            Request::Forecast {
                reliability,
                year,
                future,
            } => {
                let forecaster = Forecaster::new(model, reliability, year)?;
                Response::Scenarios(vec![operate::forecast(model, &forecaster, &future)])
            }
            Request::Draw(draw) => {
                self.take(Batch::Drawn(draw));
                Response::Futures(core::mem::take(&mut self.futures))
            }
            Request::Prepare {
                operate,
                quantities,
                samples,
            } => {
                self.prepared = None;
                self.prepared = Some(self.prepare(operate, quantities, samples)?);
                Response::Done
            }
            Request::Views(batch) => {
                self.take(batch);
                Response::Scenarios(match self.prepared.as_mut().ok_or_else(unprepared)? {
                    Prepared::Runner(runner, _) => runner.views(&self.model, &self.futures),
                    Prepared::Fixed(fixed) => vec![fixed.scenario().clone()],
                })
            }
            Request::Run {
                batch,
                mut terms,
                detail,
                solver,
            } => {
                self.take(batch);
                let (model, futures) = (&*self.model, &self.futures);
                Response::Outcomes(match self.prepared.as_mut().ok_or_else(unprepared)? {
                    Prepared::Runner(runner, quantities) => {
                        let views = futures.count * runner.views_per_future();
                        if futures.quantities != *quantities
                            || !(terms.is_empty() || terms.len() == views)
                        {
                            return Err(out_of_turn("the batch is not of the kind prepared for"));
                        }
                        runner.run(model, futures, &mut terms, detail, solver)?
                    }
                    Prepared::Fixed(fixed) => {
                        fixed.run(model, futures, &terms.pop().unwrap_or_default(), detail)?
                    }
                })
            }
            Request::Walk { future, terms } => Response::Plan(self.walk(future, &terms)?),
        })
    }

    fn prepare(
        &mut self,
        operate: Operate,
        quantities: Vec<usize>,
        samples: u64,
    ) -> Result<Prepared, Error> {
        let model = &*self.model;
        let mut runner = match operate {
            Operate::Foresight => Runner::with_foresight(model, &quantities)?,
            Operate::Replan(reliability) => Runner::replanning(model, &quantities, reliability)?,
            Operate::Fixed(reliability) => {
                return Ok(Prepared::Fixed(Box::new(FixedPlan::new(
                    model,
                    reliability,
                )?)));
            }
        };
        runner.learn(
            model,
            self.sampler.get_or_insert_with(|| Sampler::new(model)),
            samples,
        )?;
        Ok(Prepared::Runner(Box::new(runner), quantities))
    }

    fn take(&mut self, batch: Batch) {
        match batch {
            Batch::Given(futures) => self.futures = futures,
            Batch::Drawn(draw) => {
                let sampler = self
                    .sampler
                    .get_or_insert_with(|| Sampler::new(&self.model));
                sampler.draw(draw.seed, draw.first, draw.count, &mut self.futures);
            }
        }
    }

    fn walk(&mut self, future: Vec<f64>, terms: &[Terms]) -> Result<Plan, Error> {
        let (model, none) = (&*self.model, Terms::default());
        let first = terms.first().unwrap_or(&none);
        match self.prepared.as_mut().ok_or_else(unprepared)? {
            Prepared::Fixed(fixed) => fixed.plan(model, first).cloned(),
            Prepared::Runner(runner, _) if runner.forecasters().is_empty() => {
                let (state, scenario) =
                    (&State::initial(model), &Scenario::of_future(model, future));
                plan::solve(Brief {
                    model,
                    state,
                    scenario,
                    terms: first,
                })
            }
            Prepared::Runner(runner, _) => {
                operate::walk(model, runner.forecasters(), &future, terms)
            }
        }
    }
}

fn brief<'a>(
    model: &'a Model,
    Case {
        state,
        scenario,
        terms,
    }: &'a Case,
) -> Brief<'a> {
    Brief {
        model,
        state,
        scenario,
        terms,
    }
}

fn unprepared() -> Error {
    out_of_turn("no run is prepared")
}

fn out_of_turn(cause: &str) -> Error {
    Error::Request(cause.into())
}
