//! The best schedules under foresight, and the proof, by decomposition (Benders, 1962).
//!
//! Appraising one schedule on all the futures lays a plane under the cost of every other. The next
//! to be appraised is one that the planes leave in doubt, and the proof is that none is left.

use std::collections::BTreeSet;

use acrefoot_core::appraise::{Appraisal, Proposal};
use acrefoot_core::wire::Request;
use acrefoot_study::error::Result;

use super::master::{Master, Plane};
use super::schedule::{Choices, Schedule, from_each_year};
use super::trial::{Trial, Trials};
use crate::futures::priced::Estimate;
use crate::futures::run::batches;
use crate::futures::sample::Sample;
use crate::session::Session;
use crate::threads;
use crate::user::Step;

/// Totals that differ by a smaller share count as equal.
pub const TOLERANCE: f64 = 1e-7;
/// The opening tries projects partly in service, until its own bound is this near, or for so long.
const OPENING: (f64, usize) = (1e-3, 60);
/// How far each of its trials goes from the best so far to the planes' lowest point. Going all the
/// way would swing between extremes.
const STRIDE: f64 = 0.3;
/// The branching that microlp may do in all.
const MOST_NODES: u64 = 200_000;

pub struct Foresight<'a> {
    session: &'a Session,
    sample: Sample,
    pub choices: &'a Choices,
    pub shortage_price: f64,
    threads: usize,
    pub tried: Trials,
    planes: Vec<Plane>,
    /// No schedule's total is lower, its charges aside.
    floor: f64,
    /// No schedule that is yet to be tried has a lower total.
    bound: f64,
    /// Those whose neighbours the planes have all ruled out.
    settled: BTreeSet<Schedule>,
    /// That of the proof, while one is under way.
    step: Step,
}

impl<'a> Foresight<'a> {
    pub fn new(
        session: &'a Session,
        sample: Sample,
        choices: &'a Choices,
        shortage_price: f64,
        threads: usize,
    ) -> Self {
        Self {
            session,
            sample,
            choices,
            shortage_price,
            threads,
            tried: Trials::default(),
            planes: Vec::new(),
            floor: f64::NEG_INFINITY,
            bound: f64::NEG_INFINITY,
            settled: BTreeSet::new(),
            step: Step::UNTOLD,
        }
    }

    pub fn futures(&self) -> usize {
        self.sample.count
    }

    /// No schedule has a lower mean priced total on these futures.
    pub fn bound(&self) -> f64 {
        self.bound.max(self.floor).min(self.tried[0].total)
    }

    /// Finds so many of the best schedules, unless that takes more than `most` trials. Returns
    /// whether it has shown that they are the best.
    pub fn prove(&mut self, count: usize, most: usize, step: Step) -> Result<bool> {
        self.step = step.named("Choosing projects");
        let finished = self.open(most).and_then(|()| self.close(count, most));
        self.step = Step::UNTOLD;
        finished
    }

    /// `share` of the next plane is laid. How many a proof will take is only a guess.
    fn tell_progress(&self, share: f64) {
        let usual = 40.0 + 2.0 * self.choices.starts.len() as f64;
        let planes = self.planes.len() as f64 + share;
        self.session
            .progress(self.step, 1.0 - (-planes / usual).exp());
    }

    /// Tries schedules until the planes leave none in doubt.
    fn close(&mut self, count: usize, most: usize) -> Result<bool> {
        let (mut nodes, mut doubted) = (0, Vec::new());
        loop {
            while self.tried.len() < most
                && let Some(schedule) = self.neighbour_in_doubt(self.cutoff(count))
            {
                self.trial(&schedule)?;
            }
            self.session.host.user.check_cancelled()?;
            let cutoff = self.cutoff(count);
            let mut master = Master::new(self.choices, &self.planes, cutoff, self.unit());
            if let Some(relaxed) = master.relaxed() {
                master.narrow(&relaxed);
                self.bound = self.bound.max(relaxed.bound);
            }
            let left_out = [self.tried.leaders(count), doubted.clone()].concat();
            let Some(lowest) = master.lowest(&left_out, MOST_NODES - nodes) else {
                return Ok(false);
            };
            self.bound = self.bound.max(lowest.bound.min(cutoff));
            nodes += lowest.nodes + 1;
            match lowest
                .schedule
                .filter(|_| self.tried.len() < most && nodes < MOST_NODES)
            {
                // Only microlp's tolerance can have let it through.
                Some(schedule) if self.tried.of(&schedule).is_some() => doubted.push(schedule),
                Some(schedule) => drop(self.trial(&schedule)?),
                None => return Ok(lowest.bound >= cutoff),
            }
        }
    }

    /// Lays the first planes. Those of projects that are partly in service lie close under many
    /// schedules at once.
    fn open(&mut self, most: usize) -> Result<()> {
        let everything = self.choices.shares(&self.choices.everything());
        self.appraise(&everything)?;
        let (nothing, mut least) = (self.trial(&self.choices.nothing())?, f64::INFINITY);
        let mut centre = towards(&self.choices.shares(&nothing.schedule), &everything);
        for _ in 0..OPENING.1.min(most) {
            let master = Master::new(self.choices, &self.planes, nothing.total, self.unit());
            let is_far = |bound: f64| least.min(nothing.total) - bound > OPENING.0 * bound.abs();
            let Some(relaxed) = master.relaxed().filter(|relaxed| is_far(relaxed.bound)) else {
                break;
            };
            let shares = towards(&centre, &relaxed.shares);
            let total = self.appraise(&shares)?.0.mean;
            if total < least {
                (least, centre) = (total, shares);
            }
        }
        Ok(())
    }

    /// What a schedule must be below to be among the best.
    fn cutoff(&self, count: usize) -> f64 {
        match self.tried.get(count - 1) {
            Some(last) => last.total - TOLERANCE * self.size(),
            None => self.tried[self.tried.len() - 1].total + 1e3 * self.size(),
        }
    }

    fn size(&self) -> f64 {
        let size = self.tried[0].total.abs().max(self.floor.abs());
        if size > 0.0 { size } else { 1.0 }
    }

    fn unit(&self) -> f64 {
        1e-3 * self.size()
    }

    /// The highest plane at a schedule, if that is below the cutoff.
    pub fn estimate(&self, schedule: &[usize], cutoff: f64) -> Option<f64> {
        let mut heights = self.planes.iter().rev().map(|plane| plane.at(schedule));
        heights.try_fold(f64::NEG_INFINITY, |highest, height| {
            (height < cutoff).then_some(highest.max(height))
        })
    }

    /// The most promising schedule next to a good one. That is far quicker to find than microlp's.
    fn neighbour_in_doubt(&mut self, mut cutoff: f64) -> Option<Schedule> {
        for Trial { schedule, .. } in self.tried.iter() {
            if self.settled.contains(schedule) {
                continue;
            }
            let mut found = None;
            for neighbour in self.choices.neighbours(schedule) {
                if let Some(estimate) = self.estimate(&neighbour, cutoff)
                    && self.tried.of(&neighbour).is_none()
                {
                    (cutoff, found) = (estimate, Some(neighbour));
                }
            }
            if found.is_some() {
                return found;
            }
            self.settled.insert(schedule.clone());
        }
        None
    }

    pub fn trial(&mut self, schedule: &[usize]) -> Result<Trial> {
        if let Some(trial) = self.tried.of(schedule) {
            return Ok(trial.clone());
        }
        let (priced_total, shortage) = self.appraise(&self.choices.shares(schedule))?;
        Ok(self.tried.add(Trial {
            schedule: schedule.to_vec(),
            total: priced_total.mean,
            priced_total,
            shortage,
            failure_rate: None,
            excess: 0.0,
            bound: None,
        }))
    }

    /// Adds a plane, and returns the priced total and the mean shortage.
    fn appraise(&mut self, shares: &[f64]) -> Result<(Estimate, f64)> {
        let (count, mut all) = (self.sample.count, Appraisal::default());
        all.slopes.resize(shares.len(), 0.0);
        let ask = |members| {
            let proposal = Proposal {
                shortage_price: self.shortage_price,
                shares: shares.to_vec(),
            };
            let batch = self.sample.batch(members);
            (self.session.solvers).ask::<Appraisal>(Request::Appraise(batch, proposal))
        };
        let size = (count / 24).clamp(16, 256);
        threads::in_order(self.threads, batches(count, size), ask, |batch| {
            all.totals.extend(batch.totals);
            self.tell_progress(all.totals.len() as f64 / count as f64);
            all.shortage += batch.shortage / count as f64;
            let slopes = all.slopes.iter_mut().zip(batch.slopes);
            slopes.for_each(|(mean, sum)| *mean += sum / count as f64);
            Ok(())
        })?;
        let total = all.totals.iter().sum::<f64>() / count as f64;
        self.add_plane(total, &all.slopes, shares);
        let charge = self.choices.charge_of_shares(shares);
        let totals = all.totals.iter().map(|total| total + charge);
        Ok((Estimate::of(totals, &self.sample), all.shortage))
    }

    fn add_plane(&mut self, total: f64, slopes: &[f64], shares: &[f64]) {
        let choices = self.choices;
        let rise = slopes
            .iter()
            .zip(shares)
            .map(|(slope, share)| slope * share);
        let height = total - rise.sum::<f64>();
        let by_start = |yearly: &[f64]| from_each_year(yearly.iter().copied());
        let mut terms: Vec<_> = slopes.chunks(choices.never).map(by_start).collect();
        let extremes = |extreme: fn(f64, f64) -> f64| -> Vec<f64> {
            let open = terms.iter().zip(choices.starts.iter().cloned());
            let each = open.map(|(own, starts)| own[starts].iter().copied().reduce(extreme));
            each.flatten().collect()
        };
        let (lowest, highest) = (extremes(f64::min), extremes(f64::max));
        self.floor = self.floor.max(height + lowest.iter().sum::<f64>());
        // No project saves more than there is to save. This keeps a supply with no limit from
        // bringing a huge number into the integer program.
        let most_saved = (height + highest.iter().sum::<f64>() - self.floor).max(0.0);
        for (project, own) in terms.iter_mut().enumerate() {
            for (term, charge) in own.iter_mut().zip(&choices.charges[project]) {
                *term = term.max(highest[project] - most_saved) + charge;
            }
        }
        self.planes.push(Plane { height, terms });
    }
}

fn towards(from: &[f64], to: &[f64]) -> Vec<f64> {
    let between = |(from, to): (&f64, &f64)| from + STRIDE * (to - from);
    from.iter().zip(to).map(between).collect()
}
