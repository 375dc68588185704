//! Years, the steps within a year, and numbers that are given by step.

use alloc::string::String;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::{Model, Series};

pub const MONTHS_A_YEAR: usize = 12;
/// A step is at least a month.
pub const MAX_STEPS: usize = MONTHS_A_YEAR;

/// How the model's years are divided.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Calendar {
    /// The month that opens the year, from 1.
    pub first_month: usize,
    /// In order. Without any, the year is one step.
    pub seasons: Vec<Season>,
}

/// A step, as the model file gives it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Season {
    pub name: String,
    pub months: usize,
}

impl Calendar {
    pub const YEARLY: Self = Self {
        first_month: 1,
        seasons: Vec::new(),
    };
}

/// One of a model's years.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Year {
    /// From the model's first.
    pub index: usize,
    /// The calendar year in which it ends.
    pub calendar: i32,
}

/// One of the steps of every year.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step<'a> {
    pub index: usize,
    pub name: &'a str,
    /// The calendar month that opens it, from 1.
    pub first_month: usize,
    pub months: usize,
}

impl Step<'_> {
    /// All months count as equally long.
    pub fn share_of_year(self) -> f64 {
        self.months as f64 / MONTHS_A_YEAR as f64
    }
}

impl Model {
    /// It may be the year after the last.
    pub fn year(&self, index: usize) -> Year {
        Year {
            index,
            calendar: self.calendar_year(index),
        }
    }

    pub fn step_count(&self) -> usize {
        self.calendar.seasons.len().max(1)
    }

    pub fn step(&self, index: usize) -> Step<'_> {
        let Calendar {
            first_month,
            seasons,
        } = &self.calendar;
        let before: usize = seasons.iter().take(index).map(|past| past.months).sum();
        let season = seasons.get(index);
        Step {
            index,
            name: season.map_or("year", |season| &season.name),
            first_month: (first_month - 1 + before) % MONTHS_A_YEAR + 1,
            months: season.map_or(MONTHS_A_YEAR, |season| season.months),
        }
    }

    pub fn steps(&self) -> impl Iterator<Item = Step<'_>> + Clone {
        self.steps_from(0)
    }

    pub fn steps_from(&self, first: usize) -> impl Iterator<Item = Step<'_>> + Clone {
        (first..self.step_count()).map(|index| self.step(index))
    }

    /// What a volume a month comes to in a year.
    pub fn year_of(&self, monthly: &Profile) -> f64 {
        self.steps().map(|step| monthly.over(step)).sum()
    }
}

/// One number for every step, or one number a step.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Profile {
    Constant(f64),
    ByStep(Vec<f64>),
}

impl Profile {
    pub const ZERO: Self = Self::Constant(0.0);
    pub const UNLIMITED: Self = Self::Constant(f64::INFINITY);

    pub fn at(&self, step: Step) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::ByStep(values) => values.get(step.index).copied().unwrap_or(0.0),
        }
    }

    /// What a volume a month comes to in a step.
    pub fn over(&self, step: Step) -> f64 {
        self.at(step) * step.months as f64
    }
}

/// The same numbers, with a list's taken as one a step.
impl From<Series> for Profile {
    fn from(numbers: Series) -> Self {
        match numbers {
            Series::Constant(value) => Self::Constant(value),
            Series::Yearly(values) => Self::ByStep(values),
        }
    }
}
