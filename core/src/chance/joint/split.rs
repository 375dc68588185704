//! Splitting the risk among the slots: a search on coarse points, then on ever finer ones.

use alloc::vec;
use alloc::vec::Vec;

use super::branch::{Choice, Mix, Search};
use super::budget::Budget;
use super::options::{Options, Point, Slot};
use super::program::Program;
use crate::chance::outlook::Outlook;
use crate::lp::{Form, Simplex};
use crate::model::Scenario;
use crate::progress::Progress;

/// How hard to look.
#[derive(Clone, Copy)]
pub struct Effort {
    /// Steps between a slot's points.
    pub steps: usize,
    /// Searches on finer points, after the first.
    pub refinements: usize,
    /// The nodes of the first search, times the LP's variables.
    pub work: usize,
}

/// What a search minimises.
#[derive(Clone, Copy)]
pub enum Goal {
    /// The cost, spending at most this.
    Cost {
        limit: f64,
    },
    Risk,
}

/// Choices whose plan is met.
#[derive(Clone)]
pub struct Split {
    /// By slot.
    pub choices: Vec<Choice>,
    /// By slot: what its choice really spends, where the search saw only straight lines.
    pub spends: Vec<f64>,
    /// The cost, but for a constant; or under [`Goal::Risk`], what is spent.
    pub value: f64,
    /// By slot: those that it was chosen among.
    pub points: Vec<Vec<Point>>,
}

impl Split {
    pub fn spent(&self) -> f64 {
        self.spends.iter().sum()
    }
}

pub struct Splitter<'a> {
    pub outlook: &'a Outlook<'a>,
    pub base: Scenario,
    pub slots: Vec<Slot>,
    pub effort: Effort,
}

/// No slot takes a greater risk in a search for the least.
const MOST_RISK: f64 = 1.0 - 1e-6;

/// The share of a split's work that its first search takes.
pub const COARSE: f64 = 0.3;

impl Splitter<'_> {
    fn options(&self, goal: Goal) -> impl Iterator<Item = Options> {
        let most = match goal {
            Goal::Cost { limit } => Budget::of(self.outlook).risk(limit),
            Goal::Risk => MOST_RISK,
        };
        self.slots
            .iter()
            .map(move |slot| slot.options(self.outlook, most))
    }

    /// The best split that can be found, if its plan can be met.
    pub fn best(&self, goal: Goal, progress: Progress) -> Option<Split> {
        let (least, steps) = match goal {
            // A slot that takes a hundredth of an even share has nothing more worth giving up.
            Goal::Cost { limit } => (
                0.01 * limit.min(1.0) / self.slots.len() as f64,
                self.effort.steps,
            ),
            Goal::Risk => (1e-9, 2 * self.effort.steps),
        };
        let ladders = self.options(goal).map(|it| it.ladder(least, steps));
        let first = progress.between(0.0, COARSE);
        let coarse = self.search(ladders.collect(), goal, goal, self.effort.work, first)?;
        self.refine(coarse, goal, progress.between(COARSE, 1.0))
    }

    /// The split that gives every slot this risk, if its plan is met.
    pub fn even(&self, risk: f64, goal: Goal, progress: Progress) -> Option<Split> {
        let points = self.options(goal).map(|it| vec![it.quantile(risk)]);
        let limit = f64::INFINITY;
        self.search(points.collect(), goal, Goal::Cost { limit }, 0, progress)
    }

    /// The best of `split` and its refinements that truly keeps within the limit.
    pub fn refine(&self, mut split: Split, goal: Goal, progress: Progress) -> Option<Split> {
        let (mut best, mut aim): (Option<Split>, Goal) = (None, goal);
        for round in 0.. {
            let excess = match goal {
                Goal::Cost { limit } => split.spent() - limit * (1.0 + 1e-12),
                Goal::Risk => 0.0,
            };
            if excess <= 0.0 && best.as_ref().is_none_or(|best| split.value < best.value) {
                best = Some(split.clone());
            }
            // Straight lines understated the risk, so the last rounds aim under the limit.
            if let Goal::Cost { limit } = &mut aim
                && excess > 0.0
                && (round + 2 >= self.effort.refinements || excess < 1e-6 * *limit)
            {
                *limit -= 2.0 * excess;
            }
            if round >= self.effort.refinements + if best.is_some() { 0 } else { 4 } {
                break;
            }
            let around = self.options(goal).zip(&split.points).zip(&split.choices);
            let points =
                around.map(|((options, points), choice)| options.closer(points, choice.net, 6));
            let progress = progress.part(round, self.effort.refinements);
            match self.search(points.collect(), goal, aim, self.effort.work / 8, progress) {
                Some(finer) => split = finer,
                None => break,
            }
        }
        best
    }

    /// `aim` is `goal`, but for a limit that may be tighter.
    fn search(
        &self,
        points: Vec<Vec<Point>>,
        goal: Goal,
        aim: Goal,
        work: usize,
        progress: Progress,
    ) -> Option<Split> {
        let (cost, choices) = self.pose(&points, aim).run(work, progress)?;
        let spend = |(options, choice): (Options, &Choice)| options.point(choice.net).spend;
        let spends: Vec<f64> = self.options(goal).zip(&choices).map(spend).collect();
        let value = match goal {
            Goal::Cost { .. } => cost,
            Goal::Risk => spends.iter().sum(),
        };
        Some(Split {
            choices,
            spends,
            value,
            points,
        })
    }

    /// The model's LP, with each slot's volumes a mix of its points.
    fn pose<'p>(&self, points: &'p [Vec<Point>], goal: Goal) -> Search<'p> {
        let program = Program::new(self.outlook, &self.base);
        // Shares run from 0 to the size of a volume, so that one tolerance suits both.
        let (mut problem, whole) = (program.problem, program.scale);
        let mut spending = Vec::new();
        let mut mixes = Vec::with_capacity(points.len());
        for (slot, points) in self.slots.iter().zip(points) {
            let members = slot.members(self.outlook);
            let shares = Vec::from_iter(points.iter().map(|_| problem.add_column(0.0, 0.0, whole)));
            for (rung, (share, point)) in shares.iter().zip(points).enumerate() {
                // Where more water saves nothing, count on less.
                problem.preference[share.index()] += 64.0 * rung as f64;
                spending.push((*share, point.spend));
            }
            let all: Vec<_> = shares.iter().map(|&share| (share, 1.0)).collect();
            problem.add_row(&all, whole, whole);
            let volumes: Vec<_> = points.iter().map(|it| members.share(it.net)).collect();
            for (member, &(place, least)) in volumes[0].iter().enumerate() {
                let Some(volume) = program.volumes[place] else {
                    continue;
                };
                let rises = volumes.iter().map(|it| (it[member].1 - least) / whole);
                let terms = shares.iter().copied().zip(rises);
                let terms: Form = terms.chain([(volume, -1.0)]).collect();
                problem.add_row(&terms, -least, -least);
            }
            mixes.push(Mix { points, shares });
        }
        let limit = match goal {
            Goal::Cost { limit } => {
                if limit.is_finite() {
                    spending.iter_mut().for_each(|term| term.1 /= limit);
                    problem.add_row(&spending, f64::NEG_INFINITY, whole);
                }
                Some(limit)
            }
            Goal::Risk => {
                problem.cost.fill(0.0);
                for (share, spend) in spending {
                    problem.cost[share.index()] = spend;
                }
                None
            }
        };
        problem.shrink();
        let costs = problem.variables().zip(problem.cost.iter().copied());
        Search {
            objective: costs.filter(|&(_, cost)| cost != 0.0).collect(),
            simplex: Simplex::new(&problem),
            size: problem.variable_count(),
            mixes,
            whole,
            limit,
        }
    }
}
