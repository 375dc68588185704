//! Training: a pass goes forward through one future to visit states, then back to lay a plane
//! under the expected later cost at each of them.

mod curve;
mod finish;
mod refine;

use alloc::vec;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::grain::Grain;
use super::kept::Kept;
use super::outcomes::{Cells, Outcomes};
use super::year::{Aim, Year};
use crate::error::Error;
use crate::lp::{Dense, Planes, Stop};
use crate::model::Model;
use crate::sample::Stream;
use crate::splitmix::fraction;

const SEED: u64 = 0x7061_7373_6573;
/// How many cells a year is given, each until passes rise by less than a share of the cost. Few
/// cells make quick passes, and a plane from any of them is under the true cost.
const GRAINS: [(usize, f64); 4] = [(24, 0.025), (64, 3e-4), (192, 1e-5), (usize::MAX, -1.0)];
const FINEST: usize = GRAINS.len() - 1;
/// While planes still rise by much, it does not pay to tell close ones apart. This is the share of
/// a year's rise that is let go.
const SLACK: f64 = 0.05;
/// The share of passes that meet a drought, and its greatest length in years.
const DROUGHTS: f64 = 0.75;
const LONGEST_DROUGHT: f64 = 6.0;
/// One pass in so many probes what a little more in one store is worth, and how much more it tries,
/// as a share of demand.
const PROBES: u64 = 8;
const NUDGE: f64 = 1e-4;

/// What one pass found. It depends only on the pass's number and on the results learned before it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PassResult {
    /// From the last year but one to the first: the state that it closed with, then a plane for
    /// each of its classes.
    #[serde(with = "crate::column")]
    found: Vec<f64>,
    /// The least expected priced total, as far as is known.
    pub bound: f64,
    /// By how much its planes rose above the earlier ones at its states, summed over the years.
    pub rise: f64,
    /// The largest cost that it met. The bound itself may be near 0, where end values cancel it.
    pub size: f64,
    /// As [`Dense::take_work`] counts it.
    pub work: u64,
}

/// How a year closes in a pass.
#[derive(Clone)]
struct Closing {
    year: usize,
    state: Vec<f64>,
    class: usize,
}

pub struct Trainer {
    pub shortage_price: f64,
    /// How many results it has learned.
    pub learned: usize,
    years: Vec<Year>,
    /// By year: its outcomes at each grain, the finest last.
    grains: Vec<Vec<Grain>>,
    /// By year and class.
    kept: Vec<Vec<Kept>>,
    first_state: Vec<f64>,
    discount: f64,
    /// The highest bound of any result, and running means of their rises and sizes.
    bound: f64,
    rise: f64,
    size: f64,
    /// Which of [`GRAINS`] is in use.
    grain: usize,
    /// The first year at its averages, as it would be operated.
    average: (Year, Grain),
    dense: Dense,
    /// Room to work.
    parameters: Vec<f64>,
    tangent: Vec<f64>,
}

impl Trainer {
    pub fn new(model: &Model, outcomes: &Outcomes, shortage_price: f64) -> Result<Self, Error> {
        let years = Year::all(model, shortage_price, Aim::Priced)?;
        let (mut grains, mut kept) = (Vec::new(), Vec::new());
        for (number, year) in years.iter().enumerate() {
            let finest = &outcomes.cells[number];
            let cells = |size| match size < finest.len() {
                true => finest.merged(size),
                false => finest.clone(),
            };
            let grain = |(size, _)| Grain::new(model, &outcomes.quantities, year, cells(size));
            grains.push(Vec::from(GRAINS.map(grain)));
            let classes = outcomes.classes[number].count();
            kept.push(vec![Kept::new(year.closing.len()); classes]);
        }
        let first = Year::all(model, shortage_price, Aim::NeverShortByChoice)?.swap_remove(0);
        let class = outcomes.classes[0].class(&|at| model.quantity(at).average(0));
        let average = Grain::new(model, &[], &first, Cells::certain(class));
        Ok(Self {
            average: (first, average),
            grain: 0,
            shortage_price,
            learned: 0,
            first_state: grains[0][0].parameters[0][..years[0].width()].to_vec(),
            years,
            grains,
            kept,
            discount: model.discount(1),
            bound: f64::NEG_INFINITY,
            rise: 0.0,
            size: 0.0,
            dense: Dense::default(),
            parameters: Vec::new(),
            tangent: Vec::new(),
        })
    }

    /// Results must come in the order of their passes.
    pub fn learn(&mut self, result: &PassResult) -> Result<(), Error> {
        let (mut found, last) = (&result.found[..], self.years.len() - 1);
        let tolerance = self.tolerance();
        let mut take = |count: usize| {
            let taken = found.split_off(..count);
            taken.ok_or_else(|| Error::Request("the pass is not of this model".into()))
        };
        for (year, classes) in self.years[..last].iter().zip(&mut self.kept[..last]).rev() {
            let state = take(year.closing.len())?;
            for kept in classes {
                kept.add(state, take(state.len() + 1)?, tolerance, &mut self.tangent);
            }
        }
        self.learned += 1;
        self.bound = self.bound.max(result.bound);
        // The first rises are vast, and are forgotten at once.
        let memory = (self.learned as f64 / 16.0).clamp(1.0, 32.0);
        self.rise += (result.rise - self.rise) / memory;
        self.size += (result.size - self.size) / memory;
        if self.learned >= 16 && self.rise <= GRAINS[self.grain].1 * self.size {
            self.grain = FINEST.min(self.grain + 1);
        }
        Ok(())
    }

    fn tolerance(&self) -> f64 {
        SLACK * self.rise / self.years.len() as f64
    }

    /// Leaves the trainer as it was.
    pub fn pass(&mut self, model: &Model, number: u64) -> Result<PassResult, Stop> {
        self.pass_from(model, number, None)
    }

    fn pass_from(
        &mut self,
        model: &Model,
        number: u64,
        start: Option<Closing>,
    ) -> Result<PassResult, Stop> {
        self.dense.take_work();
        self.dense.tolerance = self.tolerance();
        let first = start.as_ref().map_or(0, |start| start.year);
        let (visited, grain) = (self.forward(number, start)?, self.grain);
        let (mut found, mut planes, mut rise, mut size) = (Vec::new(), Vec::new(), 0.0, 0.0);
        for Closing { year, state, class } in visited.iter().rev() {
            let year = *year;
            planes = self.expected(year + 1, grain, state, &planes)?;
            for number in &mut planes {
                *number *= self.discount;
            }
            let own = Planes::height_of(&planes[class * (state.len() + 1)..], state);
            if let Some((_, height)) = self.kept[year][*class].planes.highest(state) {
                rise += model.discount(year) * (own - height).max(0.0);
            }
            size = own.abs().max(size);
            found.extend(state.iter().chain(&planes));
        }
        let fresh = if first == 0 { &planes[..] } else { &[] };
        let state = self.first_state.clone();
        let plane = self.expected(0, grain, &state, fresh)?;
        let bound = Planes::height_of(&plane, &state);
        Ok(PassResult {
            found,
            bound,
            size: bound.abs().max(size),
            rise,
            work: self.dense.take_work(),
        })
    }

    /// How the first year closes at its averages, and its class.
    fn close_average_year(&mut self) -> Result<(Vec<f64>, usize), Stop> {
        let (year, average) = &self.average;
        let (outer, class) = (&year.outer, average.cells.class(0));
        let (planes, parameters) = (&self.kept[0][class].planes, &average.parameters[0]);
        self.dense.leave();
        self.dense.solve(outer, outer.home(), planes, parameters)?;
        Ok((year.closing_state(&self.dense), class))
    }

    /// The same, with a little more in one store.
    fn probe(&mut self, store: usize) -> Result<(Vec<f64>, usize), Stop> {
        let ((mut state, class), year) = (self.close_average_year()?, &self.years[0]);
        let most = year.outer.problem().upper[year.closing[store].index()];
        state[store] = most.min(state[store] + NUDGE * year.layout.scale);
        Ok((state, class))
    }

    /// How each year but the last closes, from the first year or from a given closing.
    fn forward(&mut self, number: u64, from: Option<Closing>) -> Result<Vec<Closing>, Stop> {
        let draw = |name, year| fraction(Stream::new(SEED, name, year).bits(number));
        // Shortage is rare, so most passes meet a drought. A whole horizon of it would visit states
        // that never occur.
        let length = 1.0 + (LONGEST_DROUGHT - 1.0) * draw("length", 0);
        let start = draw("start", 0) * (self.years.len() as f64 + length) - length;
        let has_drought = draw("drought", 0) < DROUGHTS;
        let (mut visited, stores) = (Vec::new(), self.years[0].layout.closing.len() as u64);
        if let Some(from) = from {
            visited.push(from);
        } else if number % PROBES == PROBES - 1 && stores > 0 && self.years.len() > 1 {
            let (year, (state, class)) = (0, self.probe((number / PROBES % stores) as usize)?);
            visited.push(Closing { year, state, class });
        }
        for year in visited.last().map_or(0, |last| last.year + 1)..self.years.len() - 1 {
            let last = visited.last().map(|last| (last.state.clone(), last.class));
            let (state, before) = last.unwrap_or((self.first_state.clone(), 0));
            let in_drought = has_drought && (start..start + length).contains(&(year as f64));
            let grain = &self.grains[year][FINEST];
            let cell = grain.pick(before, draw("", year), in_drought);
            let class = grain.cells.class(cell);
            self.dense.leave();
            self.solve(year, FINEST, cell, &state)?;
            let state = self.years[year].closing_state(&self.dense);
            visited.push(Closing { year, state, class });
        }
        Ok(visited)
    }

    /// For each class of the year before: a plane under this year's and the later years' expected
    /// cost, which touches it at a state. `fresh` are the pass's own planes for this year's end.
    fn expected(
        &mut self,
        year: usize,
        grain: usize,
        state: &[f64],
        fresh: &[f64],
    ) -> Result<Vec<f64>, Stop> {
        let fresh = fresh.chunks_exact(self.years[year].closing.len() + 1);
        let lent = fresh.len();
        for (kept, plane) in self.kept[year].iter_mut().zip(fresh) {
            kept.planes.push(plane);
        }
        let planes = self.sweep(year, grain, state);
        for kept in &mut self.kept[year][..lent] {
            kept.planes.truncate(kept.planes.len() - 1);
        }
        planes
    }

    /// The plane under all the years after the first, in that one's money, at a state that it
    /// closes with in a class.
    fn later_plane(&mut self, state: &[f64], class: usize) -> Result<Vec<f64>, Stop> {
        let planes = self.expected(1, FINEST, state, &[])?;
        let plane = &planes[class * (state.len() + 1)..][..state.len() + 1];
        Ok(plane.iter().map(|number| self.discount * number).collect())
    }

    /// Neighbouring cells are a few pivots apart, so each is solved from the last.
    fn sweep(&mut self, year: usize, grain: usize, state: &[f64]) -> Result<Vec<f64>, Stop> {
        let (stride, cells) = (state.len() + 1, &self.grains[year][grain].cells);
        let (mut planes, mut last_class) = (vec![0.0; cells.befores() * stride], None);
        for cell in 0..cells.len() {
            let class = Some(self.grains[year][grain].cells.class(cell));
            if core::mem::replace(&mut last_class, class) != class {
                self.dense.leave();
            }
            self.solve(year, grain, cell, state)?;
            self.years[year].tangent(&self.dense, &mut self.tangent);
            let Grain { cells, shares, .. } = &self.grains[year][grain];
            let chances = cells.chances(cell).iter().zip(shares);
            for (plane, (chance, share)) in planes.chunks_exact_mut(stride).zip(chances) {
                for (sum, number) in plane.iter_mut().zip(&self.tangent) {
                    *sum += chance * share * number;
                }
            }
        }
        for plane in planes.chunks_exact_mut(stride) {
            plane[0] = 2.0 * plane[0] - Planes::height_of(plane, state);
        }
        Ok(planes)
    }

    fn solve(&mut self, year: usize, grain: usize, cell: usize, state: &[f64]) -> Result<(), Stop> {
        let (grain, outer) = (&self.grains[year][grain], &self.years[year].outer);
        self.parameters.clone_from(&grain.parameters[cell]);
        self.years[year].open(state, &mut self.parameters);
        let planes = &self.kept[year][grain.cells.class(cell)].planes;
        self.dense
            .solve(outer, outer.home(), planes, &self.parameters)
    }
}
