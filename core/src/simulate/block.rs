//! Futures that go through the years together, in columns.

use alloc::vec::Vec;
use core::ops::Range;

use super::outcomes::add_volumes;
use crate::chance::Forecaster;
use crate::encode::View;
use crate::model::{DryYears, Dryness, Flow, Futures, Model, Scenario, State, Terms};
use crate::policy::{Decisions, Output, Sight};

/// What the futures know so far, and where they stand. A draw enters only when it is revealed, so
/// nothing that decides a year can read a later one.
pub struct Block {
    /// Their places in the batch.
    pub members: Range<usize>,
    pub year: usize,
    /// Whether a year's flows bear on later years.
    pub counts_flows: bool,
    count: usize,
    average: Scenario,
    initial: State,
    volumes: Vec<f64>,
    dryness: Vec<Dryness>,
    storage: Vec<f64>,
    carryover: Vec<f64>,
    used: Vec<f64>,
    past: Vec<f64>,
}

impl Block {
    pub fn new(model: &Model) -> Self {
        let mut totals = model.sources.iter().map(|source| source.total_max);
        Self {
            members: 0..0,
            year: 0,
            counts_flows: spans_years(model) || totals.any(f64::is_finite),
            count: 0,
            average: Scenario::average(model),
            initial: State::initial(model),
            volumes: Vec::new(),
            dryness: Vec::new(),
            storage: Vec::new(),
            carryover: Vec::new(),
            used: Vec::new(),
            past: Vec::new(),
        }
    }

    /// Puts some futures at the model's start, knowing only its averages.
    pub fn reset(&mut self, members: Range<usize>) {
        let count = members.len();
        (self.members, self.count, self.year) = (members, count, 0);
        repeat(&self.average.volumes, count, &mut self.volumes);
        repeat(&self.average.dryness, count, &mut self.dryness);
        repeat(&self.initial.storage, count, &mut self.storage);
        repeat(&self.initial.carryover, count, &mut self.carryover);
        repeat(&self.initial.used, count, &mut self.used);
        self.past.clear();
    }

    /// Brings the block up to what its year knows. A forecast that is the same in every future is
    /// already in the policy's program, and is filled in here only `in_full`.
    pub fn look(&mut self, model: &Model, futures: &Futures, sight: Sight, in_full: bool) {
        let years = self.year..self.year + sight.years_decided(model);
        match sight {
            Sight::Forecast(forecasters)
                if in_full || forecasters.iter().any(Forecaster::varies) =>
            {
                self.forget_forecast(model);
                self.reveal(model, futures, years);
                self.forecast(model, &forecasters[self.year]);
            }
            _ => self.reveal(model, futures, years),
        }
    }

    /// Moves on to the opening of the year after those decided.
    pub fn carry_out(&mut self, model: &Model, decisions: &Decisions) {
        self.year = decisions.years.end;
        if self.year == model.years {
            return;
        }
        let (storage, carryover) = decisions.get(Output::Closing).split_at(self.storage.len());
        for (kept, closing) in [
            (&mut self.storage, storage),
            (&mut self.carryover, carryover),
        ] {
            kept.fill(0.0);
            add_volumes(kept, closing);
        }
        let flows = decisions.get(Output::Flows);
        if !flows.is_empty() {
            let sources = model.flow_index(Flow::Source(0)) * self.count;
            add_volumes(&mut self.used, &flows[sources..]);
            if self.count == 1 || spans_years(model) {
                self.past.extend(flows.iter().map(|flow| flow.max(0.0)));
                self.past.extend(&self.storage);
            }
        }
    }

    fn reveal(&mut self, model: &Model, futures: &Futures, years: Range<usize>) {
        let (count, first) = (self.count, self.members.start);
        for year in years {
            for (place, quantity) in futures.quantities.iter().enumerate() {
                let drawn = &futures.values[(place * model.years + year) * futures.count + first..]
                    [..count];
                self.volumes[(quantity * model.years + year) * count..][..count]
                    .copy_from_slice(drawn);
            }
            if let DryYears::When { .. } = model.dry_years {
                for member in 0..count {
                    let volume =
                        |quantity| self.volumes[(quantity * model.years + year) * count + member];
                    self.dryness[year * count + member] = model.dryness(year, volume);
                }
            }
        }
    }

    /// Last year's forecast of this year gives way, also for what the futures do not give.
    fn forget_forecast(&mut self, model: &Model) {
        let (count, year, scenario) = (self.count, self.year, &self.average);
        for cell in (year..scenario.volumes.len()).step_by(model.years) {
            self.volumes[cell * count..][..count].fill(scenario.volumes[cell]);
        }
        self.dryness[year * count..][..count].fill(scenario.dryness[year]);
    }

    /// Gives each future its own forecast of the years ahead.
    fn forecast(&mut self, model: &Model, forecaster: &Forecaster) {
        let (count, year, scratch) = (self.count, self.year, &mut self.average.clone());
        for member in 0..count {
            for cell in (year..scratch.volumes.len()).step_by(model.years) {
                scratch.volumes[cell] = self.volumes[cell * count + member];
            }
            forecaster.forecast(model, scratch);
            for ahead in year + 1..model.years {
                for cell in (ahead..scratch.volumes.len()).step_by(model.years) {
                    self.volumes[cell * count + member] = scratch.volumes[cell];
                }
                self.dryness[ahead * count + member] = scratch.dryness[ahead];
            }
        }
    }

    pub fn view<'a>(&'a self, model: &'a Model, terms: &'a Terms) -> View<'a> {
        View {
            model,
            count: self.count,
            year: self.year,
            volumes: &self.volumes,
            dryness: &self.dryness,
            storage: &self.storage,
            carryover: &self.carryover,
            used: &self.used,
            past: &self.past,
            terms,
        }
    }

    /// Of a block of one future.
    pub fn dryness(&self) -> &[Dryness] {
        &self.dryness
    }
}

fn spans_years(model: &Model) -> bool {
    model.terms.rules.iter().any(|rule| rule.spans_years())
}

fn repeat<T: Copy>(items: &[T], count: usize, columns: &mut Vec<T>) {
    let Some(&first) = items.first() else {
        return;
    };
    columns.resize(items.len() * count, first);
    for (column, &item) in columns.chunks_exact_mut(count).zip(items) {
        column.fill(item);
    }
}
