//! What makes a model well formed. The rest of the core assumes a model that passes.

mod correlation;
mod network;
mod portfolio;
mod projects;
mod quantity;
mod scope;
mod terms;

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use super::{DryYears, Flow, Meaning, Model, Rule};
use crate::terse::detail;
use scope::{Range, Scope};

pub use terms::validate_terms;

pub const MAX_YEARS: usize = 200;
/// The most allocations, sources and banks, together.
pub const MAX_SUPPLIES_AND_BANKS: usize = 500;
pub const MAX_LIMITS: usize = 500;
pub const MAX_ZONES: usize = 200;
pub const MAX_LINKS: usize = 500;
pub const MAX_STAGES: usize = 32;
pub const MAX_PROJECTS: usize = 100;
pub const MAX_RECORD_YEARS: usize = 100_000;
/// The most values of a discrete distribution.
pub const MAX_OUTCOMES: usize = 1_000;
/// The most quantities that correlations name.
pub const MAX_CORRELATED: usize = 50;
/// The longest title or unit, in bytes.
pub const MAX_LABEL: usize = 1_000;
/// Every volume and price is below this. A limit this large means "no limit".
pub const HUGE: f64 = 1e15;

/// A table of the model, with its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Table {
    Top,
    Demand,
    DryYears,
    Allocation(usize),
    Source(usize),
    /// Or a reservoir.
    Bank(usize),
    Limit(usize),
    Shortage(usize),
    Project(usize),
    Correlation(usize),
    Zone(usize),
    Link(usize),
    /// What plugins set.
    Terms,
}

impl Table {
    /// The one that a flow belongs to.
    pub fn of(model: &Model, flow: Flow) -> Self {
        match flow {
            Flow::Allocation(index) => Self::Allocation(index),
            Flow::Source(index) => Self::Source(index),
            Flow::Deposit(bank) | Flow::Withdraw(bank) => Self::Bank(bank),
            Flow::Spill(index) => Self::Bank(model.reservoirs[index].bank),
            Flow::Link(index) => Self::Link(index),
        }
    }

    pub fn of_quantity(model: &Model, quantity: usize) -> Self {
        match model.meaning(quantity) {
            Meaning::Demand => Self::Demand,
            Meaning::Offer(index) => Self::Allocation(index),
            Meaning::Inflow(index) => Self::Bank(model.reservoirs[index].bank),
            Meaning::ZoneDemand(zone) => Self::Zone(zone),
            Meaning::Part(_) => Self::Top,
        }
    }

    pub fn of_rule(model: &Model, rule: &Rule) -> Self {
        use Rule::*;
        match *rule {
            Offered(i) | MustTake(i) | CarryoverCapacity(i) => Self::Allocation(i),
            SourceMin(i) | SourceMax(i) | SourceDryMin(i) | SourceDryMax(i) | TotalMax(i) => {
                Self::Source(i)
            }
            Capacity(i) | Floor(i) | EmptyBy(i) | FullBy(i) | DepositMax(i) | WithdrawMax(i)
            | StepFloor(i) | StepCapacity(i) => Self::Bank(i),
            Inflow(i) => Self::Bank(model.reservoirs[i].bank),
            Limit(i) | MonthlyLimit(i) => Self::Limit(i),
            CutShare(i) => Self::Shortage(i),
            LinkMin(i) | LinkMax(i) => Self::Link(i),
            MonthlyMin(flow) | MonthlyMax(flow) => Self::of(model, flow),
            Plugin(_) => Self::Terms,
        }
    }

    /// The key that holds its quantity.
    pub fn quantity_key(self) -> &'static str {
        match self {
            Self::Bank(_) => "inflow",
            Self::Zone(_) => "demand",
            _ => "volume",
        }
    }
}

/// What is wrong with a model, and where.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    /// The key as users write it, such as `semitropic.withdraw.max`.
    pub path: String,
    pub table: Table,
    /// The key within the table, such as `withdraw.max`. Tiers count from 1.
    pub key: String,
    /// Which entry is at fault, if the key holds a list.
    pub entry: Option<u16>,
    pub cause: String,
    pub remedy: String,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` {}", self.path.escape_debug(), self.cause)
    }
}

impl core::error::Error for Fault {}

type Checked = Result<(), Fault>;

/// Checks any model, however it was made, without panicking.
pub fn validate(model: &Model) -> Result<(), Fault> {
    validate_horizon(
        model.start.into(),
        model.years.try_into().unwrap_or(i64::MAX),
    )?;
    top(model)?;
    network::check_frame(model)?;
    Scope::new(model, Table::Top).keys(model)?;
    names(model)?;

    let demand = Scope::new(model, Table::Demand);
    quantity::check(&demand, &model.demand.volume)?;
    demand.keys(&model.demand)?;
    demand.number("scale", model.demand.scale, Range::Amount)?;

    portfolio::check(model)?;
    projects::check(model)?;
    network::check(model)?;
    quantity::check_records_agree(model)?;
    correlation::check(model)?;
    dry_years(model)?;
    validate_terms(model, &model.terms)
}

/// The first of [`validate`]'s checks, for readers that need a horizon before they have a model.
pub fn validate_horizon(start: i64, years: i64) -> Result<(), Fault> {
    let fault = |key: &str, cause, remedy: &str| Fault {
        path: key.into(),
        table: Table::Top,
        key: key.into(),
        entry: None,
        cause,
        remedy: remedy.into(),
    };
    if !(0..=9999).contains(&start) {
        let cause = detail!("is {start}, which is not a year");
        return Err(fault(
            "start",
            cause,
            "give the plan's first year, such as 2026",
        ));
    }
    if !(1..=MAX_YEARS as i64).contains(&years) {
        let cause = detail!("is {years}, but a model covers 1 to {MAX_YEARS} years");
        return Err(fault(
            "years",
            cause,
            "give the number of years to plan for, such as 10",
        ));
    }
    Ok(())
}

fn top(model: &Model) -> Checked {
    let top = Scope::new(model, Table::Top);
    for (key, label) in [
        ("name", &model.name),
        ("volume_unit", &model.volume_unit),
        ("currency", &model.currency),
    ] {
        if label.len() > MAX_LABEL {
            return top.fail(
                key,
                detail!("is longer than {MAX_LABEL} bytes"),
                "shorten it",
            );
        }
        printable(&top, key, label)?;
    }
    let supplies = model.allocations.len() + model.sources.len() + model.banks.len();
    for (key, count, most, things) in [
        (
            "source",
            supplies,
            MAX_SUPPLIES_AND_BANKS,
            "supplies and banks",
        ),
        ("limit", model.limits.len(), MAX_LIMITS, "limits"),
        ("project", model.projects.len(), MAX_PROJECTS, "projects"),
        ("zone", model.zones.len(), MAX_ZONES, "zones"),
        ("link", model.links.len(), MAX_LINKS, "links"),
        (
            "shortage",
            model.shortages.len(),
            MAX_STAGES,
            "shortage stages",
        ),
    ] {
        if count > most {
            let cause = detail!("makes {count} {things}, but a model holds at most {most}");
            return top.fail(key, cause, "merge those that are alike");
        }
    }
    Ok(())
}

fn printable(scope: &Scope, key: &str, text: &str) -> Checked {
    if text.chars().any(char::is_control) {
        return scope.fail(
            key,
            "holds a control character",
            "write it as one line of plain text",
        );
    }
    Ok(())
}

fn plain_name(scope: &Scope, key: &str, name: &str) -> Checked {
    printable(scope, key, name)?;
    if name.is_empty() || name.trim() != name {
        let remedy = "give a name with no space at either end";
        return scope.fail(key, "is empty, or starts or ends with a space", remedy);
    }
    if name.len() > super::MAX_NAME {
        return scope.fail(key, "is too long", "shorten it");
    }
    Ok(())
}

/// All tables share one set of names, since results and `--set` name them without their kind.
fn names(model: &Model) -> Checked {
    let tables = [
        (model.allocations.len(), Table::Allocation as fn(_) -> _),
        (model.sources.len(), Table::Source),
        (model.banks.len(), Table::Bank),
        (model.limits.len(), Table::Limit),
        (model.shortages.len(), Table::Shortage),
        (model.projects.len(), Table::Project),
        (model.zones.len(), Table::Zone),
        (model.links.len(), Table::Link),
    ];
    let mut seen: Vec<&str> = Vec::new();
    for (count, table) in tables {
        for index in 0..count {
            let scope = Scope::new(model, table(index));
            let name = scope.name();
            plain_name(&scope, "name", name)?;
            let bank = name
                .strip_suffix(".deposit")
                .or(name.strip_suffix(".withdraw"));
            let spills = |reservoir: &super::Reservoir| {
                Some(&*model.banks[reservoir.bank].name) == name.strip_suffix(".spill")
            };
            if name == "demand"
                || model.reservoirs.iter().any(spills)
                || model.banks.iter().any(|other| Some(&*other.name) == bank)
            {
                let cause = "is reserved for the demand or for a bank's flow";
                return scope.fail("name", cause, "choose another name");
            }
            if seen.contains(&name) {
                let remedy = "give every table a name of its own";
                return scope.fail("name", "repeats a name that another table has", remedy);
            }
            let in_file_order = matches!(table(index), Table::Shortage(_));
            if index > 0 && !in_file_order && seen.last() > Some(&name) {
                return scope.fail("name", "is out of order", "sort the tables by name");
            }
            seen.push(name);
        }
    }
    Ok(())
}

fn dry_years(model: &Model) -> Checked {
    let scope = Scope::new(model, Table::DryYears);
    match &model.dry_years {
        DryYears::Listed(years) => scope.years("years", years),
        DryYears::When { allocation, .. } if *allocation >= model.allocations.len() => scope.fail(
            "when",
            "names no allocation",
            "name one of the model's allocations",
        ),
        DryYears::When { below, .. } => scope.series("below", below, Range::Amount),
    }
}
