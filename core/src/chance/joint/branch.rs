//! The best choice among each slot's points, by branch and bound.
//!
//! The LP mixes a slot's points, which prices its risk at their convex hull. That is too low
//! across a jump or a hump, so the search then tries each side of it alone.

use alloc::vec::Vec;
use core::ops::Range;

use super::options::{Point, spend_at};
use crate::lp::{Simplex, Variable};
use crate::progress::Progress;

/// A share of a point smaller than this is rounding.
const NO_SHARE: f64 = 1e-10;
/// A branch must promise to do better than the best so far by this share of it.
const WORTH_TRYING: f64 = 1e-7;

/// A slot's points, each with the column that holds its share of the mix.
pub struct Mix<'a> {
    pub points: &'a [Point],
    pub shares: Vec<Variable>,
}

/// A slot's mix of points.
#[derive(Clone, Debug)]
pub struct Choice {
    pub net: f64,
    /// Each point's net supply, with its share.
    pub parts: Vec<(f64, f64)>,
}

pub struct Search<'a> {
    pub simplex: Simplex,
    /// How many variables it has.
    pub size: usize,
    pub mixes: Vec<Mix<'a>>,
    /// What a whole share is, in the LP's units.
    pub whole: f64,
    /// The LP's objective.
    pub objective: Vec<(Variable, f64)>,
    /// What may be spent in all; None if spending least is the objective.
    pub limit: Option<f64>,
}

/// The other side of a branch, still to be tried.
struct Turn {
    slot: usize,
    whole: Range<usize>,
    other: Option<Range<usize>>,
    /// The objective before the branch, which neither side can beat.
    bound: f64,
}

impl Search<'_> {
    /// The best choices found within this much work, or by the first dive, and their objective.
    pub fn run(mut self, work: usize, progress: Progress) -> Option<(f64, Vec<Choice>)> {
        let nodes = work / self.size;
        let mut open: Vec<Range<usize>> =
            self.mixes.iter().map(|mix| 0..mix.points.len()).collect();
        let mut turns: Vec<Turn> = Vec::new();
        let mut best: Option<(f64, Vec<Choice>)> = None;
        let promising = |bound: f64, best: &Option<(f64, _)>| {
            best.as_ref()
                .is_none_or(|(best, _)| bound < best - WORTH_TRYING * best.abs())
        };
        for node in 0..nodes + 4 * open.len() {
            if node >= nodes && best.is_some() {
                break;
            }
            progress.tell(node, nodes).ok()?;
            // A node that the solver cannot settle is given up, which costs money but never safety.
            if let Some(bound) = self.solve().filter(|&bound| promising(bound, &best)) {
                let choices: Vec<Choice> = (0..open.len())
                    .map(|slot| self.choice(slot, &open[slot]))
                    .collect();
                match self.branch(&open, &choices) {
                    None => best = Some((bound, choices)),
                    Some((slot, [first, other])) => {
                        let whole = self.allow(slot, first, &mut open);
                        turns.push(Turn {
                            slot,
                            whole,
                            other: Some(other),
                            bound,
                        });
                        continue;
                    }
                }
            }
            loop {
                let Some(turn) = turns.last_mut() else {
                    return best;
                };
                if let Some(other) = turn.other.take().filter(|_| promising(turn.bound, &best)) {
                    self.allow(turn.slot, other, &mut open);
                    break;
                }
                self.allow(turn.slot, turn.whole.clone(), &mut open);
                turns.pop();
            }
        }
        best
    }

    fn solve(&mut self) -> Option<f64> {
        self.simplex.solve(&[]).ok()?;
        let term = |&(variable, cost): &(Variable, f64)| cost * self.simplex.value(variable);
        Some(self.objective.iter().map(term).sum())
    }

    /// Holds a slot to these of its points, and returns those that it had.
    fn allow(
        &mut self,
        slot: usize,
        points: Range<usize>,
        open: &mut [Range<usize>],
    ) -> Range<usize> {
        for (point, &share) in self.mixes[slot].shares.iter().enumerate() {
            let is_open = points.contains(&point);
            self.simplex
                .set_bounds(share, 0.0, if is_open { self.whole } else { 0.0 });
        }
        core::mem::replace(&mut open[slot], points)
    }

    /// The points in a slot's mix, with their shares.
    fn used(&self, slot: usize, open: &Range<usize>) -> impl Iterator<Item = (usize, f64)> + Clone {
        let shares = &self.mixes[slot].shares;
        let share = move |point: usize| (point, self.simplex.value(shares[point]) / self.whole);
        open.clone().map(share).filter(|it| it.1 > NO_SHARE)
    }

    fn choice(&self, slot: usize, open: &Range<usize>) -> Choice {
        let used = self.used(slot, open);
        let total: f64 = used.clone().map(|(_, share)| share).sum();
        let part =
            |(point, share): (usize, f64)| (self.mixes[slot].points[point].net, share / total);
        let parts: Vec<(f64, f64)> = used.map(part).collect();
        // Counted from the first, so that a mix of equal points is exactly that point.
        let first = parts.first().map_or(0.0, |part| part.0);
        let rises = parts.iter().map(|(net, share)| (net - first) * share);
        let net = first + rises.sum::<f64>();
        Choice { net, parts }
    }

    /// The slot whose risk the LP understates most, and its two sides, the likelier first. None if
    /// the choices stand as they are.
    fn branch(
        &self,
        open: &[Range<usize>],
        choices: &[Choice],
    ) -> Option<(usize, [Range<usize>; 2])> {
        let (mut spent, mut hidden) = (0.0, 0.0);
        let (mut widest, mut worst) = (f64::NEG_INFINITY, None);
        for (slot, (mix, choice)) in self.mixes.iter().zip(choices).enumerate() {
            let used = self.used(slot, &open[slot]);
            let spends = used.map(|(point, share)| mix.points[point].spend * share);
            let priced: f64 = spends.sum();
            let spend = spend_at(mix.points, choice.net);
            spent += spend;
            if spend > priced * (1.0 + 1e-8)
                && let Some(sides) = self.sides(slot, &open[slot])
            {
                hidden += spend - priced;
                if spend - priced > widest {
                    (widest, worst) = (spend - priced, Some((slot, sides)));
                }
            }
        }
        let stands = match self.limit {
            Some(limit) => spent <= limit,
            None => hidden <= 1e-8 * spent,
        };
        worst.filter(|_| !stands)
    }

    fn sides(&self, slot: usize, open: &Range<usize>) -> Option<[Range<usize>; 2]> {
        let used = self.used(slot, open);
        let (first, last) = (used.clone().next()?.0, used.clone().last()?.0);
        let centre: f64 = used.clone().map(|(at, share)| at as f64 * share).sum();
        let distance = |point: &usize| (*point as f64 - centre).abs();
        let nearest = |a: &usize, b: &usize| distance(a).total_cmp(&distance(b));
        let jumps = (first + 1..=last).filter(|&point| self.mixes[slot].points[point].after_jump);
        let (low, high) = match jumps.min_by(nearest) {
            Some(point) => (open.start..point, point..open.end),
            None => {
                let point = (first + 1..last).min_by(nearest)?;
                (open.start..point + 1, point..open.end)
            }
        };
        let upper = used.filter(|(point, _)| high.contains(point));
        match upper.map(|(_, share)| share).sum::<f64>() > 0.5 {
            true => Some([high, low]),
            false => Some([low, high]),
        }
    }
}
