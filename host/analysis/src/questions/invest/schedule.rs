//! Schedules, and the rules that they must keep.

use std::ops::RangeInclusive;

use acrefoot_core::model::Model;

/// By project: its first year in service. The horizon's length stands for never.
pub type Schedule = Vec<usize>;

/// What there is to choose.
pub struct Choices {
    pub never: usize,
    /// By project. One that the model has built has a single start.
    pub starts: Vec<RangeInclusive<usize>>,
    /// A project, and one that must be in service no later.
    pub requires: Vec<(usize, usize)>,
    /// Each pair in both orders.
    pub excludes: Vec<(usize, usize)>,
    /// By project and start: all its charges, discounted.
    pub charges: Vec<Vec<f64>>,
}

impl Choices {
    pub fn of(model: &Model) -> Self {
        let (never, projects) = (model.years, &model.projects);
        let (mut requires, mut excludes) = (Vec::new(), Vec::new());
        for (index, project) in projects.iter().enumerate() {
            requires.extend(project.requires.iter().map(|&other| (index, other)));
            for &other in &project.excludes {
                excludes.extend([(index, other), (other, index)]);
            }
        }
        excludes.sort_unstable();
        excludes.dedup();
        let starts = projects.iter().enumerate().map(|(index, project)| {
            let rules_out = |&(one, other): &(usize, usize)| {
                one == index && projects[other].in_service.is_some()
            };
            match project.in_service {
                Some(first) => first.min(never)..=first.min(never),
                None if excludes.iter().any(rules_out) => never..=never,
                None => project.lead_years.min(never)..=never,
            }
        });
        let charges = projects.iter().map(|project| {
            let yearly = project.yearly_charge(model.discount_rate);
            from_each_year((0..never).map(|year| yearly * model.discount(year)))
        });
        Self {
            never,
            starts: starts.collect(),
            charges: charges.collect(),
            requires,
            excludes,
        }
    }

    /// Nothing more is built.
    pub fn nothing(&self) -> Schedule {
        self.starts.iter().map(|starts| *starts.end()).collect()
    }

    /// Everything as early as it can be, which need not be allowed.
    pub fn everything(&self) -> Schedule {
        self.starts.iter().map(|starts| *starts.start()).collect()
    }

    /// Each project in turn as early as the rules allow, unless one before it rules it out.
    pub fn most_allowed(&self) -> Schedule {
        (0..self.starts.len()).fold(self.nothing(), |built, project| {
            let keeps = |more: &Schedule| more.iter().zip(&built).all(|(new, old)| new <= old);
            let starts = self.starts[project].clone();
            let mut moved = starts.filter_map(|start| self.moved(&built, project, start));
            moved.find(keeps).unwrap_or_else(|| built.clone())
        })
    }

    /// As a model's projects have it.
    pub fn in_service(&self, schedule: &[usize]) -> Vec<Option<usize>> {
        let first = |&start: &usize| (start < self.never).then_some(start);
        schedule.iter().map(first).collect()
    }

    pub fn allow(&self, schedule: &[usize]) -> bool {
        let built = |project: usize| schedule[project] < self.never;
        schedule.len() == self.starts.len()
            && (self.starts.iter().zip(schedule)).all(|(starts, start)| starts.contains(start))
            && (self.requires.iter()).all(|&(one, other)| schedule[other] <= schedule[one])
            && !(self.excludes.iter()).any(|&(one, other)| built(one) && built(other))
    }

    pub fn charge(&self, schedule: &[usize]) -> f64 {
        let charges = self.charges.iter().zip(schedule);
        charges.map(|(charges, &start)| charges[start]).sum()
    }

    /// The same, where projects may be partly in service.
    pub fn charge_of_shares(&self, shares: &[f64]) -> f64 {
        let yearly = self.charges.iter().flat_map(|from| from.windows(2));
        let each = yearly.zip(shares);
        each.map(|(from, share)| share * (from[0] - from[1])).sum()
    }

    /// The schedule with one project moved, and the others moved as little as the rules need: what
    /// it requires comes sooner, what requires it later, and what it excludes not at all.
    pub fn moved(&self, schedule: &[usize], project: usize, start: usize) -> Option<Schedule> {
        let (mut schedule, mut moves) = (schedule.to_vec(), vec![(project, start)]);
        while let Some((moved, start)) = moves.pop() {
            schedule[moved] = start;
            for &(one, other) in &self.requires {
                if schedule[other] > schedule[one] && (one == moved || other == moved) {
                    moves.push((if one == moved { other } else { one }, start));
                }
            }
            for &(one, other) in &self.excludes {
                if one == moved && start.max(schedule[other]) < self.never {
                    moves.push((other, self.never));
                }
            }
        }
        (schedule[project] == start && self.allow(&schedule)).then_some(schedule)
    }

    /// Every schedule that moving one project makes.
    pub fn neighbours<'a>(&'a self, schedule: &'a [usize]) -> impl Iterator<Item = Schedule> + 'a {
        let projects = self.starts.iter().enumerate();
        projects.flat_map(move |(project, starts)| {
            let others = starts.clone().filter(move |&to| to != schedule[project]);
            others.filter_map(move |to| self.moved(schedule, project, to))
        })
    }

    /// By project and year: 1 where it is in service.
    pub fn shares(&self, schedule: &[usize]) -> Vec<f64> {
        let years = |&start: &usize| (0..self.never).map(move |year| f64::from(year >= start));
        schedule.iter().flat_map(years).collect()
    }
}

/// The sum from each year to the last, and then 0.
pub fn from_each_year(yearly: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut sums: Vec<f64> = yearly.chain([0.0]).collect();
    for year in (1..sums.len()).rev() {
        sums[year - 1] += sums[year];
    }
    sums
}
