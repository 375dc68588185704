//! `joint` where the only futures are a record's runs, so that the promise can be counted.
//!
//! A plan gives up some runs, and counts on each year's lowest net supply among the rest. Adding
//! the years' risks instead would count a run once for every year that it breaks.

use alloc::vec;
use alloc::vec::Vec;

use super::options::Slot;
use super::program::Program;
use crate::chance::outlook::{Members, Outlook};
use crate::chance::piece::rank;
use crate::lp::{Simplex, Variable};
use crate::model::Record;
use crate::progress::Progress;
use crate::sample::{Sampling, sampling};

/// The LPs that one search may solve, times their variables.
const WORK: usize = 2_000_000;
/// Costs and volumes that differ by less than this share are the same.
const ROUNDING: f64 = 1e-11;

/// How many runs there are, if they are the model's only futures.
pub fn run_count(outlook: &Outlook) -> Option<usize> {
    match sampling(outlook.model) {
        Sampling::Runs {
            years,
            mixed: false,
        } => Some(years),
        _ => None,
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Open,
    Kept,
    GivenUp,
}

/// Net supplies, by slot, whose plan is met.
type Found = Vec<f64>;

pub struct Runs<'a> {
    outlook: &'a Outlook<'a>,
    count: usize,
    slots: Vec<Slot>,
    members: Vec<Members>,
    floors: Vec<Option<f64>>,
    /// By slot, each run with its net supply, the lowest first.
    ranked: Vec<Vec<(usize, f64)>>,
    program: Program,
    simplex: Simplex,
    /// By slot, the net supply that the LP now holds.
    posed: Vec<f64>,
    progress: Progress<'a>,
}

impl<'a> Runs<'a> {
    pub fn new(outlook: &'a Outlook<'a>, progress: Progress<'a>) -> Option<Self> {
        let count = run_count(outlook)?;
        let slots = Slot::all(outlook);
        let blocks = outlook.blocks.as_ref()?;
        let ranked = |slot: &Slot| {
            let row = blocks.row(0, slot.year);
            let net = |run: usize| {
                let volume = |record: &Record| record.volume(row(run as u64), slot.year);
                slot.net(outlook, |quantity| {
                    outlook.record(quantity).map_or(0.0, volume)
                })
            };
            let mut nets: Vec<_> = (0..count).map(|run| (run, net(run))).collect();
            nets.sort_unstable_by(|a, b| a.1.total_cmp(&b.1));
            nets
        };
        let program = Program::new(outlook, &outlook.base());
        Some(Self {
            outlook,
            count,
            members: slots.iter().map(|slot| slot.members(outlook)).collect(),
            floors: slots.iter().map(|slot| slot.floor(outlook)).collect(),
            ranked: slots.iter().map(ranked).collect(),
            simplex: Simplex::new(&program.problem),
            program,
            posed: vec![f64::NAN; slots.len()],
            slots,
            progress,
        })
    }

    /// Replaces the volumes in `future`, which keep the promise, with any that do so for less.
    /// Returns, by pool and year, the share of the runs unbroken so far that break there.
    pub fn improve(mut self, level: f64, future: &mut [f64]) -> Vec<Vec<f64>> {
        let (outlook, years) = (self.outlook, self.outlook.model.years);
        let net = |slot: &Slot| slot.net(outlook, |quantity| future[quantity * years + slot.year]);
        let mut nets: Vec<f64> = self.slots.iter().map(net).collect();
        let spare = rank(1.0 - level, self.count);
        let to_beat = self.cost(&nets);
        let (mut found, complete) = self.search(spare, to_beat, false);
        // So that every level up to the best one reported is met.
        if found.is_none() && to_beat.is_none() && !complete {
            let safest = self.safest();
            found = safest.filter(|safest| self.broken(safest) <= spare);
        }
        if let Some(found) = found {
            nets = found;
            for (members, &net) in self.members.iter().zip(&nets) {
                members.count_on(net, future);
            }
        }

        let mut risks = vec![vec![0.0; years]; outlook.pools.len()];
        let (mut broken, mut left) = (vec![false; self.count], self.count);
        let mut in_time: Vec<usize> = (0..self.slots.len()).collect();
        in_time.sort_unstable_by_key(|&slot| (self.slots[slot].year, slot));
        for slot in in_time {
            let newly = (self.under(slot, nets[slot]))
                .filter(|&(run, _)| !core::mem::replace(&mut broken[run], true))
                .count();
            let Slot { pool, year } = self.slots[slot];
            risks[pool][year] = newly as f64 / left.max(1) as f64;
            left -= newly;
        }
        risks
    }

    /// The greatest share of the runs for which one plan was found.
    pub fn best_level(mut self) -> Option<f64> {
        let safest = self.safest()?;
        Some(1.0 - self.broken(&safest) as f64 / self.count as f64)
    }

    fn safest(&mut self) -> Option<Found> {
        let (mut safest, mut broken) = (None, self.count);
        while broken > 0
            && let (Some(found), _) = self.search(broken - 1, None, true)
        {
            broken = self.broken(&found);
            safest = Some(found);
        }
        safest
    }

    /// The runs that bring less than `net` in a slot, and by how much.
    fn under(&self, slot: usize, net: f64) -> impl Iterator<Item = (usize, f64)> {
        let short = (self.ranked[slot].iter()).map(move |&(run, brings)| (run, net - brings));
        short.take_while(move |&(_, short)| short > ROUNDING * net.abs())
    }

    /// By run, how far it falls short of these net supplies. Fourth powers are summed, since one
    /// very dry year costs more than several that are a little dry.
    fn shortfalls(&self, nets: &[f64]) -> Vec<f64> {
        let mut shortfalls = vec![0.0; self.count];
        for (slot, &net) in nets.iter().enumerate() {
            for (run, short) in self.under(slot, net) {
                shortfalls[run] += (short * short) * (short * short);
            }
        }
        shortfalls
    }

    fn broken(&self, nets: &[f64]) -> usize {
        let shortfalls = self.shortfalls(nets);
        shortfalls.iter().filter(|&&short| short > 0.0).count()
    }

    /// The cost of the plan on these net supplies, but for a constant; None if it is not met.
    fn cost(&mut self, nets: &[f64]) -> Option<f64> {
        if (nets.iter().zip(&self.floors)).any(|(&net, &floor)| Some(net) < floor) {
            return None;
        }
        for ((members, posed), &net) in self.members.iter().zip(&mut self.posed).zip(nets) {
            if core::mem::replace(posed, net) != net {
                for (place, volume) in members.share(net) {
                    if let Some(column) = self.program.volumes[place] {
                        self.simplex.set_bounds(column, volume, volume);
                    }
                }
            }
        }
        self.simplex.solve(&[]).ok()?;
        let problem = &self.program.problem;
        let term = |(variable, cost): (Variable, &f64)| cost * self.simplex.value(variable);
        Some(problem.variables().zip(&problem.cost).map(term).sum())
    }

    /// The most that each slot could count on, had it the `spare` open runs to give up by itself.
    fn ceilings(&self, fates: &[Fate], spare: usize) -> Vec<f64> {
        let ceiling = |ranked: &Vec<(usize, f64)>| {
            let left = ranked.iter().filter(|it| fates[it.0] != Fate::GivenUp);
            let mut left = left.enumerate();
            left.find(|(lower, (run, _))| *lower == spare || fates[*run] == Fate::Kept)
                .map_or(ranked[0].1, |(_, &(_, net))| net)
        };
        self.ranked.iter().map(ceiling).collect()
    }

    /// Branch and bound on which `spare` runs to give up: the cheapest choice found under
    /// `to_beat`, or with `any` the first; and whether the search left nothing untried.
    fn search(
        &mut self,
        spare: usize,
        mut to_beat: Option<f64>,
        any: bool,
    ) -> (Option<Found>, bool) {
        let mut fates = vec![Fate::Open; self.count];
        // The runs decided so far. Each is first given up, and then kept.
        let mut turns: Vec<usize> = Vec::new();
        let mut best = None;
        let nodes = WORK / self.program.problem.variable_count() + 2 * self.count;
        for node in 0..nodes {
            if self.progress.tell(node, nodes).is_err() {
                break;
            }
            let given_up = fates.iter().filter(|&&fate| fate == Fate::GivenUp).count();
            let left = spare - given_up;
            let nets = self.ceilings(&fates, left);
            let cheaper = |&cost: &f64| to_beat.is_none_or(|to| cost < to - ROUNDING * to.abs());
            if let Some(cost) = self.cost(&nets).filter(cheaper) {
                let mut short: Vec<_> = self.shortfalls(&nets).into_iter().enumerate().collect();
                short.retain(|&(run, short)| short > 0.0 && fates[run] == Fate::Open);
                // Keeping the driest run raises the bound most, so that side is soon ruled out.
                let driest = short.iter().max_by(|a, b| a.1.total_cmp(&b.1));
                if let Some(&(run, _)) = driest.filter(|_| short.len() > left) {
                    fates[run] = Fate::GivenUp;
                    turns.push(run);
                    continue;
                }
                (to_beat, best) = (Some(cost), Some(nets));
                if any {
                    break;
                }
            }
            loop {
                let Some(&run) = turns.last() else {
                    return (best, true);
                };
                if fates[run] == Fate::GivenUp {
                    fates[run] = Fate::Kept;
                    break;
                }
                fates[run] = Fate::Open;
                turns.pop();
            }
        }
        (best, false)
    }
}
