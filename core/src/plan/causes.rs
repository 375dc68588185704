//! The rules that hold a failed plan back. As a margin is, each is the slope in the direction of
//! the change.

use alloc::vec::Vec;

use super::margins::falling;
use super::{Cause, Relief, Solved};
use crate::encode::{BROKEN, OVERFULL, Relaxation, UNSERVED};
use crate::error::Error;
use crate::lp::Shift;
use crate::order::sort_by_key;
use crate::progress::Progress;

/// The most rules that are tried together. It takes a solve to rule out each.
const MOST_TOGETHER: usize = 40;

/// One rule, in all its years and steps. It is eased in all at once, as a change to the model file
/// would ease it.
type Eased<'a> = &'a [Relaxation];

fn direction(rules: &[Eased]) -> Vec<Shift> {
    let mut direction = Vec::new();
    for rule in rules {
        let mut last: &[Shift] = &[];
        for Relaxation { shifts, .. } in *rule {
            // A store's steps are eased by this year's capacity or by last year's, but only once.
            direction.extend(shifts.iter().filter(|shift| !last.contains(shift)));
            last = shifts;
        }
    }
    direction
}

impl Solved<'_> {
    pub(super) fn causes(&mut self, progress: Progress) -> Result<Vec<Cause>, Error> {
        let mut relaxations = core::mem::take(&mut self.encoded.names.relaxations);
        relaxations.sort_by(|a, b| a.rule.cmp(&b.rule));
        let rules = Vec::from_iter(relaxations.chunk_by(|a, b| a.rule == b.rule));
        let mut causes = Vec::new();
        for (done, &rule) in rules.iter().enumerate() {
            progress.tell(done, rules.len())?;
            causes.append(&mut self.eased(&[rule])?);
        }
        if causes.is_empty() {
            return self.tied(rules, progress);
        }
        sort_by_key(&mut causes, |cause| falling(cause.per_unit));
        sort_by_key(&mut causes, |cause| cause.relieves as u64);
        Ok(causes)
    }

    /// Rules that help only together, such as two pipes of one size in a row. Easing those that
    /// the duals point to makes them point to the next.
    fn tied(&mut self, mut others: Vec<Eased>, progress: Progress) -> Result<Vec<Cause>, Error> {
        let (mut together, mut causes) = (Vec::new(), Vec::new());
        while causes.is_empty() {
            let before = together.len();
            together.extend(others.extract_if(.., |rule| self.may_relieve(&direction(&[rule]))));
            if together.len() == before || together.len() > MOST_TOGETHER {
                return Ok(causes);
            }
            causes = self.eased(&together)?;
        }
        for place in (0..together.len()).rev() {
            progress.tell(1, 1)?;
            let rule = together.remove(place);
            match self.eased(&together)? {
                fewer if fewer.is_empty() => together.insert(place, rule),
                fewer => causes = fewer,
            }
        }
        Ok(causes)
    }

    /// The penalties whose easing is a relief, in their order.
    fn shortfall_levels(&self) -> [usize; 5] {
        let missed = self.encoded.problem.penalties.len() - 1;
        [
            OVERFULL,
            BROKEN,
            UNSERVED,
            self.encoded.layout.all_unserved,
            missed,
        ]
    }

    /// Whether the present duals leave room for that. No true slope is below them.
    fn may_relieve(&self, direction: &[Shift]) -> bool {
        let rates = self.simplex.rates(direction);
        self.shortfall_levels().iter().any(|&at| rates[at] < 0.0)
    }

    /// A cause for each of these rules, if easing them all helps.
    fn eased(&mut self, rules: &[Eased]) -> Result<Vec<Cause>, Error> {
        let direction = direction(rules);
        if !self.may_gain(&direction) {
            return Ok(Vec::new());
        }
        let slopes = self.simplex.slopes(&direction, self.nudge());
        let slopes = slopes.map_err(|stop| Error::of_stop(stop, self.situation.model))?;
        let levels = self.shortfall_levels();
        let first = levels.into_iter().find(|&level| slopes[level] != 0.0);
        let Some(first) = first.filter(|&level| slopes[level] < 0.0) else {
            return Ok(Vec::new());
        };
        // More water for demand is the news, even where it also mends a broken rule.
        let mut unserved = [UNSERVED, self.encoded.layout.all_unserved].into_iter();
        let (level, relieves) = match unserved.find(|&level| slopes[level] < 0.0) {
            Some(level) => (level, Relief::Unserved),
            None => (first, Relief::Missed),
        };
        let binds = |it: &&Relaxation| self.simplex.rates(&it.shifts)[level] < 0.0;
        let binding = Vec::from_iter(rules.iter().copied().flatten().filter(binds));
        let cause = |rule: &Eased| {
            // The duals fall on one of the rules that tie, and the others bind when it does.
            let listed = |when: fn(&Relaxation) -> Option<usize>| {
                let mut listed = Vec::from_iter(binding.iter().filter_map(|it| when(it)));
                listed.retain(|&at| rule.iter().any(|own| when(own) == Some(at)));
                sort_by_key(&mut listed, |&at| at as u64);
                listed.dedup();
                listed
            };
            Cause {
                rule: rule[0].rule.clone(),
                years: listed(|it| it.year),
                steps: listed(|it| it.step),
                relieves,
                per_unit: -slopes[level] / rule[0].unit,
                together: rules.len() > 1,
            }
        };
        Ok(rules.iter().map(cause).collect())
    }
}
