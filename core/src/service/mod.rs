//! Answers the host's requests. The component and the native engine both run this.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;

use crate::appraise::Appraiser;
use crate::chance::{self, Forecaster};
use crate::error::Error;
use crate::model::{Futures, Model};
use crate::plan;
use crate::policy::optimal::Worker;
use crate::progress::{Listener, Progress};
use crate::sample::Sampler;
use crate::simulate::Simulation;
use crate::wire::{self, Batch, Reply, Request, Response};

#[derive(Default)]
pub struct Service {
    loaded: Option<Loaded>,
    listener: Option<Listener>,
}

struct Loaded {
    model: Box<Model>,
    sampler: Option<Sampler>,
    /// With the quantities that its futures must give.
    prepared: Option<(Simulation<'static>, Vec<usize>)>,
    /// The last batch, whose room the next one takes.
    futures: Futures,
    worker: Worker,
    appraiser: Option<Appraiser>,
}

impl Service {
    pub fn heard_by(listener: Listener) -> Self {
        Self {
            loaded: None,
            listener: Some(listener),
        }
    }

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
                worker: Worker::default(),
                appraiser: None,
            });
            return Ok(Response::Done);
        }
        let loaded = self
            .loaded
            .as_mut()
            .ok_or_else(|| out_of_turn("no model is loaded"))?;
        loaded.answer(request, Progress::of(self.listener.as_ref()))
    }
}

impl Loaded {
    fn answer(&mut self, request: Request, progress: Progress) -> Reply {
        let model = &*self.model;
        Ok(match request {
            Request::Load(_) => Response::Done,
            Request::Check => plan::check(model).map(|()| Response::Done)?,
            Request::Plan { case, analysis } => {
                Response::Plan(plan::analyse(case.of(model), analysis, progress)?)
            }
            Request::Explain(case) => Response::Plan(plan::explain(case.of(model), progress)?),
            Request::Export(case) => Response::Mps(plan::export(case.of(model))?),
            Request::CountOn { reliability, terms } => {
                Response::Counted(chance::count_on(model, &terms, reliability, progress)?)
            }
            Request::BestReliability { method, terms } => {
                Response::Level(chance::best_reliability(model, &terms, method, progress)?)
            }
            Request::Forecast {
                reliability,
                year,
                future,
            } => Response::Scenarios(vec![Forecaster::once(model, reliability, year, &future)?]),
            Request::Improve(trained, case) => {
                let better = self.worker.better_decision(&trained, case.of(model))?;
                better.map_or(Response::Done, Response::Plan)
            }
            Request::Train(task) => Response::Work(self.worker.work(model, task)?),
            Request::WaterValues {
                trained,
                store,
                levels,
            } => Response::Values(self.worker.water_values(model, &trained, store, &levels)?),
            Request::Appraise(batch, proposal) => {
                self.take(batch);
                let (quantities, price) = (&self.futures.quantities, proposal.shortage_price);
                let appraiser = match self.appraiser.take() {
                    Some(kept) if kept.is_for(quantities, price) => kept,
                    _ => Appraiser::new(&self.model, quantities, price)?,
                };
                let appraiser = self.appraiser.insert(appraiser);
                Response::Appraisal(appraiser.appraise(&self.futures, &proposal.shares)?)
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
                let policy = operate.policy(model, &quantities, progress)?;
                let mut simulation = Simulation::new(model, policy);
                let sampler = self.sampler.get_or_insert_with(|| Sampler::new(model));
                simulation.learn(model, sampler, samples)?;
                self.prepared = Some((simulation, quantities));
                Response::Done
            }
            Request::Views(batch) => {
                self.take(batch);
                let (simulation, _) = self.prepared.as_mut().ok_or_else(unprepared)?;
                Response::Scenarios(simulation.views(&self.model, &self.futures))
            }
            Request::Run {
                batch,
                mut terms,
                detail,
                solver,
            } => {
                self.take(batch);
                let (model, futures) = (&*self.model, &self.futures);
                let (simulation, quantities) = self.prepared.as_mut().ok_or_else(unprepared)?;
                if futures.quantities != *quantities {
                    return Err(out_of_turn("the batch is not of the kind prepared for"));
                }
                Response::Outcomes(simulation.run(model, futures, &mut terms, detail, solver)?)
            }
            Request::Decide(case) => {
                let (simulation, _) = self.prepared.as_mut().ok_or_else(unprepared)?;
                Response::Plan(simulation.decide(case.of(model))?)
            }
            Request::Walk { future, mut terms } => {
                let (simulation, _) = self.prepared.as_mut().ok_or_else(unprepared)?;
                Response::Plan(simulation.walk(model, future, &mut terms)?)
            }
        })
    }

    fn take(&mut self, batch: Batch) {
        match batch {
            Batch::Given(futures) => self.futures = futures,
            Batch::Drawn(draw) => {
                let model = &self.model;
                let sampler = self.sampler.get_or_insert_with(|| Sampler::new(model));
                sampler.draw(draw.seed, draw.first, draw.count, &mut self.futures);
            }
        }
    }
}

fn unprepared() -> Error {
    out_of_turn("no run is prepared")
}

fn out_of_turn(cause: &str) -> Error {
    Error::Request(cause.into())
}
