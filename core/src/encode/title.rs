//! What a variable is: for its label, and for its place where plans tie.

use alloc::format;
use alloc::string::String;

use crate::lp::Problem;
use crate::model::{Model, Step, Year};

/// A year, or a step of one.
#[derive(Clone, Copy)]
pub(super) struct When<'a> {
    pub year: Year,
    pub step: Option<Step<'a>>,
}

impl From<Year> for When<'_> {
    fn from(year: Year) -> Self {
        Self { year, step: None }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Title<'a> {
    /// A table, a part of it, and a detail of that. The last two may be empty.
    words: [&'a str; 3],
    pub when: When<'a>,
}

/// Where all else ties, plans move little water, and keep as much in store as they can: they
/// deposit early, and pump, withdraw and spill late.
#[derive(Clone, Copy)]
pub(super) enum Role {
    Flow,
    Deposit,
    Spill,
    Storage,
    Carryover,
    Other,
}

impl<'a> Title<'a> {
    pub fn new(table: &'a str, part: &'a str, when: impl Into<When<'a>>) -> Self {
        Self {
            words: [table, part, ""],
            when: when.into(),
        }
    }

    /// Another part of the same table.
    pub fn part(mut self, part: &'a str) -> Self {
        self.words[1] = part;
        self
    }

    pub fn detail(mut self, detail: &'a str) -> Self {
        self.words[2] = detail;
        self
    }

    pub fn during(mut self, step: Step<'a>) -> Self {
        self.when.step = Some(step);
        self
    }

    /// Such as `aquifer.deposit.2027`, or `aquifer.deposit.2027.March`.
    pub fn label(self) -> String {
        let year = format!("{}", self.when.year.calendar);
        let step = self.when.step.map_or("", |step| step.name);
        let mut label = String::from(self.words[0]);
        for word in [self.words[1], self.words[2], &year, step] {
            if !word.is_empty() {
                label.extend([".", word]);
            }
        }
        label
    }

    /// The column's weight among plans that are otherwise equal.
    pub fn preference(self, model: &Model, role: Role) -> f64 {
        let When { year, step } = self.when;
        // Keyed by name, so that a table added or taken away settles no other tie differently.
        let mut key = year.index as u64 + 1;
        for word in self.words.into_iter().chain(step.map(|step| step.name)) {
            for byte in word.bytes() {
                key = (key ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
            }
        }
        let (scatter, years) = (1e-3 * Problem::scatter(key), model.years as f64);
        let Some(step) = step else {
            let earliness = 1.0 - year.index as f64 / years;
            return scatter
                + match role {
                    Role::Flow => 1.0 + 0.5 * earliness,
                    Role::Deposit => 1.0,
                    // Below any flow, so that spare water is let go and not sent to a zone.
                    Role::Spill => 0.25 + 0.1 * earliness,
                    // Over all the years this is less than a deposit, so none is made for its sake.
                    Role::Storage => -0.75 / years,
                    Role::Carryover => -0.01,
                    Role::Other => 0.0,
                };
        };
        // The year's own column has settled how much, and this settles only when.
        let earliness = 1.0 - step.index as f64 / model.step_count() as f64;
        let weight = match role {
            Role::Flow | Role::Spill => 0.05 * earliness,
            Role::Storage => -0.1 * step.share_of_year(),
            _ => 0.0,
        };
        (scatter + weight) / years
    }
}
