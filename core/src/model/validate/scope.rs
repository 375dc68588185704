//! The checks that many keys share, made within one table.

use alloc::string::String;

use super::{Checked, Fault, HUGE, Table};
pub use crate::model::keys::Range;
use crate::model::table::{Keyed, Numbers};
use crate::model::{Flow, Model, Profile, Series, Step};
use crate::terse::detail;

/// Far above any dry year's rise in demand, and below any that is written in percent.
const MAX_FACTOR: f64 = 10.0;

impl Range {
    /// Why the value is outside the range, and the remedy.
    fn refusal(self, value: f64) -> Option<(&'static str, &'static str)> {
        Some(match self {
            _ if value.is_nan() => ("is not a number", "give a number"),
            _ if value < 0.0 => ("is negative", "give a number that is 0 or more"),
            Self::Amount if value >= HUGE => (
                "is too large",
                "volumes and prices stay below 1e15; only a limit can be unlimited",
            ),
            Self::Share if value > 1.0 => ("is above 1", "give a share: 0.1 for 10%"),
            Self::Rate if value >= 1.0 => ("is 100% or more", "give a share: 0.03 for 3%"),
            Self::Factor if value > MAX_FACTOR => {
                ("is above 10", "give a factor: 1.05 for 5% more")
            }
            _ => return None,
        })
    }
}

pub struct Scope<'a> {
    pub model: &'a Model,
    table: Table,
}

impl<'a> Scope<'a> {
    /// The table must be in the model.
    pub fn new(model: &'a Model, table: Table) -> Self {
        Self { model, table }
    }

    pub fn name(&self) -> &'a str {
        match self.table {
            Table::Top => "",
            Table::Demand => "demand",
            Table::DryYears => "dry_years",
            Table::Correlation(_) => "correlation",
            Table::Terms => "plugin",
            Table::Allocation(index) => &self.model.allocations[index].name,
            Table::Source(index) => &self.model.sources[index].name,
            Table::Bank(index) => &self.model.banks[index].name,
            Table::Limit(index) => &self.model.limits[index].name,
            Table::Shortage(index) => &self.model.shortages[index].name,
            Table::Project(index) => &self.model.projects[index].name,
            Table::Zone(index) => &self.model.zones[index].name,
            Table::Link(index) => &self.model.links[index].name,
        }
    }

    /// An empty `key` is the table itself, and `volume` stands for the key of its quantity.
    #[cfg_attr(feature = "terse", inline(always))]
    pub fn fail(&self, key: &str, cause: impl Into<String>, remedy: impl Into<String>) -> Checked {
        if cfg!(feature = "terse") {
            return self.fail_unexplained();
        }
        Err(self.fault(key, cause.into(), remedy.into()))
    }

    fn fail_unexplained(&self) -> Checked {
        Err(self.fault("", String::new(), String::new()))
    }

    fn fault(&self, key: &str, cause: String, remedy: String) -> Fault {
        let key = match key.strip_prefix("volume") {
            Some(rest) => detail!("{}{rest}", self.table.quantity_key()),
            None => key.into(),
        };
        Fault {
            path: match (self.name(), &*key) {
                (name, "") | ("", name) => name.into(),
                (name, key) => detail!("{name}.{key}"),
            },
            table: self.table,
            key,
            entry: None,
            cause,
            remedy,
        }
    }

    /// A fault in one year. The year is named unless every year has the fault.
    pub fn each_year(
        &self,
        key: &str,
        remedy: &str,
        cause: impl Fn(usize) -> Option<String>,
    ) -> Checked {
        let years = 0..self.model.years;
        let Some((year, first)) = years.clone().find_map(|year| Some((year, cause(year)?))) else {
            return Ok(());
        };
        if years
            .clone()
            .all(|year| cause(year).as_ref() == Some(&first))
        {
            return self.fail(key, first, remedy);
        }
        self.fail_in(year, key, &first, remedy)
    }

    fn fail_in(&self, year: usize, key: &str, cause: &str, remedy: &str) -> Checked {
        let cause = detail!("{cause} in {}", self.model.calendar_year(year));
        self.fail(key, cause, remedy).map_err(|fault| Fault {
            entry: year.try_into().ok(),
            ..fault
        })
    }

    /// The range and the length of each of a table's numbers, series and profiles.
    pub fn keys(&self, table: &impl Keyed) -> Checked {
        let mut checked = Ok(());
        table.each_key("", Range::Amount, &mut self.checker(&mut checked));
        checked
    }

    /// Keeps the first fault. It is apart from [`Self::keys`] so that a device holds it only once.
    fn checker(&self, checked: &mut Checked) -> impl FnMut(&str, Range, Numbers) {
        move |key, range, numbers| {
            if checked.is_ok() {
                *checked = match numbers {
                    Numbers::One(value) => self.number(key, value, range),
                    Numbers::ByYear(series) => self.series(key, series, range),
                    Numbers::ByStep(profile) => self.profile(key, profile, range),
                };
            }
        }
    }

    pub fn number(&self, key: &str, value: f64, range: Range) -> Checked {
        match range.refusal(value) {
            Some((cause, remedy)) => self.fail(key, detail!("({}) {cause}", shown(value)), remedy),
            None => Ok(()),
        }
    }

    /// The values of the first years. There must be no more of them than years.
    pub fn yearly(&self, key: &str, values: &[f64], range: Range) -> Checked {
        for (year, &value) in values.iter().enumerate() {
            if let Some((cause, remedy)) = range.refusal(value) {
                return self.fail_in(year, key, &detail!("({}) {cause}", shown(value)), remedy);
            }
        }
        Ok(())
    }

    pub fn series(&self, key: &str, series: &Series, range: Range) -> Checked {
        let years = self.model.years;
        match series {
            Series::Constant(value) => self.number(key, *value, range),
            Series::Yearly(values) if values.len() == years => self.yearly(key, values, range),
            Series::Yearly(values) => self.fail(
                key,
                detail!("has {} values, but `years` is {years}", values.len()),
                detail!(
                    "give one number for every year, or a list of {years} ({})",
                    self.horizon()
                ),
            ),
        }
    }

    pub fn profile(&self, key: &str, profile: &Profile, range: Range) -> Checked {
        let steps = self.model.step_count();
        match profile {
            Profile::Constant(value) => self.number(key, *value, range),
            Profile::ByStep(values) if values.len() == steps => {
                self.model.steps().try_for_each(|step| {
                    let checked = self.number(key, values[step.index], range);
                    checked.map_err(|fault| in_step(fault, step))
                })
            }
            Profile::ByStep(values) if self.model.calendar.seasons.is_empty() => self.fail(
                key,
                detail!("has {} values, but the model has no `steps`", values.len()),
                "give one number, or add `steps = \"months\"` at the top of the file",
            ),
            Profile::ByStep(values) => self.fail(
                key,
                detail!("has {} values, but a year has {steps} steps", values.len()),
                detail!(
                    "give one number for every step, or a list of {steps} ({} to {})",
                    self.model.step(0).name,
                    self.model.step(steps - 1).name,
                ),
            ),
        }
    }

    /// As [`Self::not_above`], in every step.
    pub fn step_not_above<'m>(
        &'m self,
        key: &str,
        low: &Profile,
        high_name: &str,
        high: &dyn Fn(Step<'m>) -> f64,
    ) -> Checked {
        let is_above = |&step: &Step<'m>| low.at(step) > high(step);
        let Some(step) = self.model.steps().find(is_above) else {
            return Ok(());
        };
        let (low, high) = (shown(low.at(step)), shown(high(step)));
        let cause = detail!("({low}) is above {high_name} ({high})");
        let fault = self.fault(key, cause, detail!("lower it, or raise {high_name}"));
        Err(if self.model.step_count() > 1 {
            in_step(fault, step)
        } else {
            fault
        })
    }

    /// `low`, which is at `key`, is never above `high`.
    pub fn not_above(&self, key: &str, low: &Series, high_name: &str, high: &Series) -> Checked {
        let remedy = detail!("lower it, or raise {high_name}");
        self.each_year(key, &remedy, |year| {
            let (low, high) = (low.at(year), high.at(year));
            (low > high).then(|| detail!("({}) is above {high_name} ({})", shown(low), shown(high)))
        })
    }

    /// A tier's or a stage's `value` is never below that of the one before it.
    pub fn not_falling(&self, key: &str, value: &Series, before: &Series, remedy: &str) -> Checked {
        self.each_year(key, remedy, |year| {
            let (value, before) = (value.at(year), before.at(year));
            (value < before).then(|| {
                detail!(
                    "({}) falls below the one before ({})",
                    shown(value),
                    shown(before)
                )
            })
        })
    }

    pub fn years(&self, key: &str, years: &[usize]) -> Checked {
        if years.iter().any(|&year| year >= self.model.years) {
            let remedy = detail!("give a year from {}", self.horizon());
            return self.fail(key, "is outside the model's years", remedy);
        }
        self.ascending(key, years, |&year| {
            detail!("{}", self.model.calendar_year(year))
        })
    }

    pub fn flows(&self, key: &str, flows: &[Flow]) -> Checked {
        if flows.is_empty() || !flows.iter().all(|&flow| self.has_flow(flow)) {
            return self.fail(key, "names no flow of the model", "name at least one");
        }
        self.ascending(key, flows, |&flow| {
            detail!("`{}`", self.model.flow_name(flow))
        })
    }

    pub fn has_flow(&self, flow: Flow) -> bool {
        match flow {
            Flow::Allocation(index) => index < self.model.allocations.len(),
            Flow::Source(index) => index < self.model.sources.len(),
            Flow::Deposit(bank) | Flow::Withdraw(bank) => bank < self.model.banks.len(),
            Flow::Spill(index) => index < self.model.reservoirs.len(),
            Flow::Link(index) => index < self.model.links.len(),
        }
    }

    pub fn ascending<T: Ord>(
        &self,
        key: &str,
        items: &[T],
        name: impl Fn(&T) -> String,
    ) -> Checked {
        match items.windows(2).find(|pair| pair[0] >= pair[1]) {
            Some([first, second]) if first == second => {
                self.fail(key, detail!("names {} twice", name(first)), "name it once")
            }
            Some(_) => self.fail(key, "is out of order", "sort it"),
            None => Ok(()),
        }
    }

    fn horizon(&self) -> String {
        let last = self.model.calendar_year(self.model.years - 1);
        detail!("{} to {last}", self.model.start)
    }
}

fn in_step(fault: Fault, step: Step) -> Fault {
    Fault {
        cause: detail!("{} in {}", fault.cause, step.name),
        entry: Some(step.index as u16),
        ..fault
    }
}

/// A number as a model file would write it, without hundreds of zeros.
pub fn shown(value: f64) -> String {
    if value == 0.0 || (1e-6..HUGE).contains(&value.abs()) {
        detail!("{value}")
    } else {
        detail!("{value:e}")
    }
}
