//! Solves one problem at many sets of parameters, reusing bases and certificates.

use alloc::vec;
use alloc::vec::Vec;

use super::cache::{Cache, Slot};
use super::problem::{Form, Problem, evaluate};
use super::region::{LANES, Lanes, Region};
use super::simplex::Simplex;
use super::starts::Starts;
use super::{Stop, solve_or_fall_back};

/// A basis this many pivots from the nearest start is not met again.
const FARTHEST_CACHED: usize = 80;

/// How the points so far were answered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub points: u64,
    /// Those that no cached region held.
    pub solved: u64,
    /// Of those, the ones that went on to microlp.
    pub fallbacks: u64,
}

/// While it is not learning, a point's outputs depend on that point alone, to the last bit: the
/// cache stands still, and so do the bases that solves start from.
pub struct Resolver {
    problem: Problem,
    outputs: Vec<Form>,
    simplex: Simplex,
    starts: Starts,
    cache: Cache,
    pub learning: bool,
    /// False once regions have proved not to recur.
    caching: bool,
    pub tally: Tally,
    /// The points, ordered so that each visit's are together.
    order: Vec<u32>,
    /// For a visit's points: the check that each failed, and room to sort them by it.
    failed: Vec<u32>,
    sorted: Vec<u32>,
    ends: Vec<u32>,
    tile: Vec<Lanes>,
    point: Vec<f64>,
    values: Vec<f64>,
}

/// Points and their outputs in columns: `parameters[parameter * count + point]`.
struct Batch<'a> {
    count: usize,
    parameters: &'a [f64],
    outputs: &'a mut [f64],
}

/// The points `order[from..to]`, at a place in the tree.
struct Visit {
    slot: Slot,
    from: usize,
    to: usize,
}

impl Resolver {
    /// `typical` are the parameters whose basis solves first start from.
    pub fn new(problem: Problem, outputs: Vec<Form>, typical: &[f64]) -> Result<Self, Stop> {
        let mut simplex = Simplex::new(&problem);
        // Any basis that a solve stops at is dual feasible, which is all that a start must be.
        if simplex.solve(typical) == Err(Stop::Unbounded) {
            return Err(Stop::Unbounded);
        }
        Ok(Self {
            starts: Starts::new(&mut simplex, &problem, typical)?,
            tile: vec![Lanes::ZERO; typical.len()],
            point: typical.to_vec(),
            problem,
            outputs,
            simplex,
            cache: Cache::default(),
            learning: false,
            caching: true,
            tally: Tally::default(),
            order: Vec::new(),
            failed: Vec::new(),
            sorted: Vec::new(),
            ends: Vec::new(),
            values: Vec::new(),
        })
    }

    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    pub fn outputs(&self) -> &[Form] {
        &self.outputs
    }

    /// Empties the cache for good, where its regions are too many to be met again.
    pub fn stop_caching(&mut self) {
        (self.cache, self.caching) = (Cache::default(), false);
    }

    pub fn is_caching(&self) -> bool {
        self.caching
    }

    /// Whether more points to learn from could still shorten later solves.
    pub fn can_learn(&self) -> bool {
        (self.caching && !self.cache.is_full()) || self.starts.want_more(&self.problem)
    }

    /// Fills as many columns of outputs as `outputs` has room for. An infeasible point's are NaN.
    pub fn solve(
        &mut self,
        count: usize,
        parameters: &[f64],
        outputs: &mut [f64],
    ) -> Result<(), Stop> {
        let mut batch = Batch {
            count,
            parameters,
            outputs,
        };
        self.tally.points += count as u64;
        self.order.clear();
        self.order.extend(0..count as u32);
        self.failed.resize(count + LANES, 0);
        self.sorted.resize(count, 0);
        let mut visits = vec![Visit {
            slot: Cache::ROOT,
            from: 0,
            to: count,
        }];
        while let Some(mut visit) = visits.pop() {
            while visit.from < visit.to && self.cache.region_at(visit.slot).is_none() {
                self.solve_stray(visit.slot, self.order[visit.from] as usize, &mut batch)?;
                visit.from += 1;
            }
            if visit.from < visit.to {
                self.test(&visit, &mut batch, &mut visits);
            }
        }
        Ok(())
    }

    /// Answers the visit's points that its region holds, and passes on the rest.
    #[inline(never)]
    fn test(&mut self, visit: &Visit, batch: &mut Batch, visits: &mut Vec<Visit>) {
        let Some(region) = self.cache.region_at(visit.slot) else {
            return;
        };
        let checks = region.checks.len();
        let points = &mut self.order[visit.from..visit.to];
        for (some, failed) in points
            .chunks(LANES)
            .zip(self.failed.chunks_exact_mut(LANES))
        {
            gather(some, batch, &mut self.tile);
            failed.copy_from_slice(&region.worst_checks(&self.tile));
        }

        // A counting sort by failed check, which leaves the region's own points last.
        let failed = &self.failed[..points.len()];
        self.ends.clear();
        self.ends.resize(checks + 1, 0);
        let ends = &mut self.ends[..];
        failed.iter().for_each(|&check| ends[check as usize] += 1);
        let mut from = 0;
        for check in 0..=checks {
            let count = core::mem::replace(&mut ends[check], from as u32) as usize;
            if count > 0 && check < checks {
                let slot = self.cache.child(visit.slot, check);
                visits.push(Visit {
                    slot,
                    from: visit.from + from,
                    to: visit.from + from + count,
                });
            }
            from += count;
        }
        let inside = ends[checks] as usize;
        for (&point, &check) in points.iter().zip(failed) {
            self.sorted[ends[check as usize] as usize] = point;
            ends[check as usize] += 1;
        }
        points.copy_from_slice(&self.sorted[..points.len()]);

        for some in points[inside..].chunks(LANES) {
            let places = gather(some, batch, &mut self.tile);
            for (output, column) in batch.outputs.chunks_exact_mut(batch.count).enumerate() {
                let values = match &region.outputs {
                    Some(outputs) => outputs.lanes(output, &self.tile).to_array(),
                    None => [f64::NAN; LANES],
                };
                for lane in 0..LANES {
                    column[places[lane]] = values[lane];
                }
            }
        }
    }

    /// Answers a point that reached an empty slot and, when learning, fills the slot.
    fn solve_stray(&mut self, slot: Slot, point: usize, batch: &mut Batch) -> Result<(), Stop> {
        for (value, column) in self
            .point
            .iter_mut()
            .zip(batch.parameters.chunks_exact(batch.count))
        {
            *value = column[point];
        }
        let growing = self.learning && self.caching && !self.cache.is_full();
        let columns = batch.outputs.chunks_exact_mut(batch.count);
        let mut number = self.cache.scan(&self.point);
        if let Some(number) = number {
            let outputs = self.cache.region(number).outputs.as_ref();
            for (output, column) in columns.enumerate() {
                column[point] = outputs.map_or(f64::NAN, |outputs| outputs.at(output, &self.point));
            }
        } else {
            self.tally.solved += 1;
            self.simplex.restore(self.starts.nearest(&self.point));
            let solved = solve_or_fall_back(
                &mut self.simplex,
                &self.problem,
                &self.point,
                &mut self.values,
            );
            let region = match solved {
                Ok(fell_back) => {
                    self.tally.fallbacks += u64::from(fell_back);
                    for (form, column) in self.outputs.iter().zip(columns) {
                        column[point] = evaluate(form, &self.values);
                    }
                    if self.learning && !fell_back {
                        self.starts
                            .offer(&mut self.simplex, &self.problem, &self.point)?;
                    }
                    (growing && !fell_back && self.simplex.iterations < FARTHEST_CACHED)
                        .then(|| Region::of_basis(&mut self.simplex, &self.problem, &self.outputs))
                }
                Err(Stop::Infeasible) => {
                    columns.for_each(|column| column[point] = f64::NAN);
                    growing.then(|| Region::of_certificate(&self.simplex, &self.problem))
                }
                Err(stop) => return Err(stop),
            };
            let region = region.filter(|region| region.contains(&self.point));
            number = region.map(|region| self.cache.add_region(region));
        }
        if let (true, Some(number)) = (growing, number) {
            self.cache.add_node(slot, number);
        }
        Ok(())
    }
}

/// Copies up to [`LANES`] points into a tile, and returns each lane's point. Spare lanes repeat
/// the first.
#[inline(always)]
fn gather(points: &[u32], batch: &Batch, tile: &mut [Lanes]) -> [usize; LANES] {
    let places: [usize; LANES] =
        core::array::from_fn(|lane| *points.get(lane).unwrap_or(&points[0]) as usize);
    for (lanes, column) in tile
        .iter_mut()
        .zip(batch.parameters.chunks_exact(batch.count))
    {
        *lanes = Lanes::from_array(places.map(|place| column[place]));
    }
    places
}
