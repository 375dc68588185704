//! Solves one problem at many sets of parameters, reusing bases.

use alloc::vec;
use alloc::vec::Vec;

use wide::u8x16;

use super::Stop;
use super::cache::{Cache, Slot};
use super::problem::{Form, Problem, evaluate};
use super::region::{LANES, Lanes, MOST_CHECKS, Region};
use super::simplex::{Guess, Tableau};
use super::vector::each_bit;
use super::warm::{Means, Warm};
use crate::order::sort_by_key;

/// A basis this many pivots from the start is not met again.
const FARTHEST_CACHED: usize = 80;
/// A region with no more is not worth trimming.
const FEW_CHECKS: usize = 24;

/// How the points so far were answered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub points: u64,
    /// Those that no cached region held.
    pub solved: u64,
    /// Of those, the ones that the tableau left to the simplex.
    pub factorised: u64,
    /// Of those, the ones that went on to microlp.
    pub fallbacks: u64,
}

/// While it is not learning, a point's outputs depend on that point alone, to the last bit: the
/// cache stands still, and every solve starts from the same basis.
pub struct Resolver {
    problem: Problem,
    outputs: Vec<Form>,
    warm: Warm,
    cache: Cache,
    pub learning: bool,
    /// So many regions are trimmed. Those that are found first are tested most.
    pub trims: usize,
    /// False once regions have proved not to recur.
    caching: bool,
    pub tally: Tally,
    /// The points, ordered so that each visit's are together.
    order: Vec<u32>,
    /// For a visit's points: the check that each failed, and room to sort them by it.
    failed: Vec<u8>,
    sorted: Vec<u32>,
    tile: Vec<Lanes>,
    point: Vec<f64>,
}

/// Points and their outputs in columns: `parameters[parameter * count + point]`.
struct Batch<'a> {
    count: usize,
    parameters: &'a [f64],
    outputs: &'a mut [f64],
}

impl Batch<'_> {
    #[inline(always)]
    fn columns(&self) -> core::slice::ChunksExact<'_, f64> {
        self.parameters.chunks_exact(self.count)
    }
}

/// The points `order[from..to]`, at a place in the tree.
struct Visit {
    slot: Slot,
    from: usize,
    to: usize,
}

impl Resolver {
    /// `typical` are the parameters whose basis solves start from.
    pub fn new(problem: Problem, outputs: Vec<Form>, typical: &[f64]) -> Result<Self, Stop> {
        Self::among(1, problem, outputs, typical, &mut Guess::default())
    }

    /// One of so many that are kept at once, and share the memory that one may take. Each
    /// starts from the `guess` of the one before, and leaves its own.
    pub fn among(
        count: usize,
        mut problem: Problem,
        outputs: Vec<Form>,
        typical: &[f64],
        guess: &mut Guess,
    ) -> Result<Self, Stop> {
        // Regions look links up by variable.
        sort_by_key(&mut problem.links, |link| link.variable.index() as u64);
        Ok(Self {
            warm: Warm::new(count, &problem, typical, guess)?,
            tile: vec![Lanes::ZERO; typical.len()],
            point: typical.to_vec(),
            problem,
            outputs,
            cache: Cache::default(),
            learning: false,
            trims: 0,
            caching: true,
            tally: Tally::default(),
            order: Vec::new(),
            failed: Vec::new(),
            sorted: Vec::new(),
        })
    }

    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    pub fn outputs(&self) -> &[Form] {
        &self.outputs
    }

    /// Swaps its room to solve in. Re-solvers that take turns need only one between them.
    pub fn trade_tableau(&mut self, other: &mut Tableau) {
        core::mem::swap(&mut self.warm.tableau, other);
    }

    /// Empties the cache for good, where its regions are too many to be met again.
    pub fn stop_caching(&mut self) {
        (self.cache, self.caching) = (Cache::default(), false);
    }

    /// Whether the cache holds any region.
    pub fn has_regions(&self) -> bool {
        self.cache.regions() > 0
    }

    /// Whether more points to learn from could still shorten later solves.
    pub fn can_learn(&self) -> bool {
        self.caching && !self.cache.is_full()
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
        self.failed.resize(count + 64, 0);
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

        // Sorted by failed check, which leaves the region's own points last.
        let mut occurs = [false; MOST_CHECKS + 1];
        let failed = &self.failed[..points.len().next_multiple_of(64)];
        failed[..points.len()]
            .iter()
            .for_each(|&check| occurs[usize::from(check)] = true);
        let mut inside = 0;
        for check in (0..checks).filter(|&check| occurs[check]) {
            let from = visit.from + inside;
            inside += select(points, failed, check as u8, &mut self.sorted[inside..]);
            visits.push(Visit {
                slot: self.cache.child(visit.slot, check),
                from,
                to: visit.from + inside,
            });
        }
        select(points, failed, checks as u8, &mut self.sorted[inside..]);
        points.copy_from_slice(&self.sorted[..points.len()]);

        for some in points[inside..].chunks(LANES) {
            let places = gather(some, batch, &mut self.tile);
            for (output, column) in batch.outputs.chunks_exact_mut(batch.count).enumerate() {
                let values = region.outputs.lanes(output, &self.tile).to_array();
                for lane in 0..LANES {
                    column[places[lane]] = values[lane];
                }
            }
        }
    }

    /// Answers a point that reached an empty slot and, when learning, fills the slot.
    fn solve_stray(&mut self, slot: Slot, point: usize, batch: &mut Batch) -> Result<(), Stop> {
        for (value, column) in self.point.iter_mut().zip(batch.columns()) {
            *value = column[point];
        }
        let growing = self.learning && self.can_learn();
        let columns = batch.outputs.chunks_exact_mut(batch.count);
        let mut number = self.cache.scan(&self.point);
        if let Some(number) = number {
            let outputs = &self.cache.region(number).outputs;
            for (output, column) in columns.enumerate() {
                column[point] = outputs.at(output, &self.point);
            }
        } else {
            let solved = self.warm.solve(&self.problem, &self.point);
            self.count(solved);
            let region = match solved {
                Ok(means) => {
                    for (form, column) in self.outputs.iter().zip(columns) {
                        column[point] = evaluate(form, &self.warm.values);
                    }
                    let may_recur = growing && self.warm.simplex.iterations < FARTHEST_CACHED;
                    let basis = may_recur
                        .then(|| self.warm.basis(means, &self.point))
                        .flatten();
                    basis.map(|basis| Region::of_basis(basis, &self.problem, &self.outputs))
                }
                Err(Stop::Infeasible) => {
                    columns.for_each(|column| column[point] = f64::NAN);
                    None
                }
                Err(stop) => return Err(stop),
            };
            let region = region.filter(|region| {
                region.checks.len() <= MOST_CHECKS && region.contains(&self.point)
            });
            number = region.map(|mut region| {
                if self.cache.regions() < self.trims && region.checks.len() > FEW_CHECKS {
                    region.trim(&self.problem.least);
                }
                self.cache.add_region(region)
            });
        }
        if let (true, Some(number)) = (growing, number) {
            self.cache.add_node(slot, number);
        }
        Ok(())
    }

    fn count(&mut self, solved: Result<Means, Stop>) {
        let tally = &mut self.tally;
        tally.solved += 1;
        tally.factorised += u64::from(solved != Ok(Means::Tableau));
        tally.fallbacks += u64::from(solved == Ok(Means::Microlp));
        // Where a start gives up so often, trying it only takes time.
        if self.learning && 5 * self.warm.lean_misses > 8 + tally.solved {
            self.warm.lean = None;
        }
        if self.learning && 2 * tally.factorised > 16 + tally.solved {
            self.warm.start = None;
        }
    }
}

/// Copies the points that failed one check, and returns how many did. A pass for each check is
/// quicker than a counting sort, whose few counters each wait on their last increment.
#[inline(never)]
fn select(points: &[u32], failed: &[u8], check: u8, selected: &mut [u32]) -> usize {
    let mut count = 0;
    for (points, failed) in points.chunks(64).zip(failed.as_chunks::<64>().0) {
        let mut same = 0;
        for &sixteen in failed.as_chunks().0.iter().rev() {
            let equal = u8x16::from_array(sixteen).simd_eq(u8x16::splat(check));
            same = same << 16 | u64::from(equal.to_bitmask());
        }
        each_bit(0, same & u64::MAX >> (64 - points.len()), |place| {
            selected[count] = points[place];
            count += 1;
        });
    }
    count
}

/// Copies up to [`LANES`] points into a tile, and returns each lane's point. Spare lanes repeat
/// the first.
#[inline(always)]
fn gather(points: &[u32], batch: &Batch, tile: &mut [Lanes]) -> [usize; LANES] {
    let places: [usize; LANES] =
        core::array::from_fn(|lane| *points.get(lane).unwrap_or(&points[0]) as usize);
    for (lanes, column) in tile.iter_mut().zip(batch.columns()) {
        *lanes = Lanes::from_array(places.map(|place| column[place]));
    }
    places
}
