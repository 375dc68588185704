//! Supplies, banks, shared limits and shortage stages.

use super::scope::{Range, Scope, shown};
use super::{Checked, HUGE, Table, quantity};
use crate::model::{Allocation, Bank, Flow, Model, Series, Source};
use crate::terse::detail;

pub fn check(model: &Model) -> Checked {
    let scope = |table| Scope::new(model, table);
    for (index, table) in model.allocations.iter().enumerate() {
        allocation(&scope(Table::Allocation(index)), table)?;
    }
    for (index, table) in model.sources.iter().enumerate() {
        source(&scope(Table::Source(index)), table)?;
    }
    for (index, table) in model.banks.iter().enumerate() {
        bank(&scope(Table::Bank(index)), table)?;
    }
    for (index, limit) in model.limits.iter().enumerate() {
        let scope = scope(Table::Limit(index));
        scope.flows("flows", &limit.flows)?;
        scope.keys(limit)?;
    }
    for (index, stage) in model.shortages.iter().enumerate() {
        let scope = scope(Table::Shortage(index));
        scope.keys(stage)?;
        if let Some(before) = model.shortages[..index].last() {
            let remedy = "`up_to` is cumulative: a 10% stage after a 15% stage ends at 0.25";
            scope.not_falling("up_to", &stage.up_to, &before.up_to, remedy)?;
            let remedy = "list the stages in order: their prices may not fall";
            scope.not_falling("cost", &stage.cost, &before.cost, remedy)?;
        }
    }
    proportions(model)
}

/// The solver's tolerances follow the largest volume that must be held or moved. One that dwarfs
/// demand would let a real shortage pass for rounding.
fn proportions(model: &Model) -> Checked {
    let peak = |volume: &dyn Fn(usize) -> f64| (0..model.years).map(volume).fold(0.0, f64::max);
    let demand = peak(&|year| model.average_demand(year));
    let check = |table, key, volume: f64| match demand > 0.0 && volume > 1e7 * demand {
        true => Scope::new(model, table).fail(
            key,
            "is over ten million times the demand",
            "check its units",
        ),
        false => Ok(()),
    };
    for (index, bank) in model.banks.iter().enumerate() {
        let to_fill = |year| {
            if bank.full_by.contains(&year) {
                bank.capacity.at(year)
            } else {
                0.0
            }
        };
        check(Table::Bank(index), "initial", bank.initial)?;
        check(
            Table::Bank(index),
            "floor",
            peak(&|year| bank.floor.at(year)),
        )?;
        check(Table::Bank(index), "capacity", peak(&to_fill))?;
    }
    for (index, source) in model.sources.iter().enumerate() {
        check(
            Table::Source(index),
            "min",
            peak(&|year| source.min.at(year)),
        )?;
    }
    for (index, allocation) in model.allocations.iter().enumerate() {
        if allocation.must_take {
            check(
                Table::Allocation(index),
                "volume",
                peak(&|year| allocation.volume.average(year)),
            )?;
        }
    }
    Ok(())
}

fn allocation(scope: &Scope, allocation: &Allocation) -> Checked {
    quantity::check(scope, &allocation.volume)?;
    scope.keys(allocation)?;
    let Some(carryover) = &allocation.carryover else {
        return Ok(());
    };
    initial(
        scope,
        "carryover.initial",
        carryover.initial,
        &carryover.capacity,
    )
}

fn initial(scope: &Scope, key: &str, initial: f64, capacity: &Series) -> Checked {
    let first_year = Series::Constant(capacity.at(0));
    scope.not_above(key, &Series::Constant(initial), "`capacity`", &first_year)
}

fn source(scope: &Scope, source: &Source) -> Checked {
    let dry = &source.dry;
    scope.keys(source)?;
    scope.not_above("min", &source.min, "`max`", &source.max)?;
    match (&dry.min, &dry.max) {
        (Some(min), Some(max)) => scope.not_above("dry.min", min, "`dry.max`", max)?,
        (Some(min), None) => scope.not_above("dry.min", min, "`max`", &source.max)?,
        (None, Some(max)) => scope
            .not_above("min", &source.min, "`dry.max`", max)
            .map_err(|fault| super::Fault {
                remedy: "give a lower `dry.min` too, or raise `dry.max`".into(),
                ..fault
            })?,
        (None, None) => {}
    }
    tiers(scope, source)
}

fn tiers(scope: &Scope, source: &Source) -> Checked {
    if !source.tiers.is_empty() && source.dry.cost.is_some() {
        return scope.fail(
            "dry.cost",
            "cannot be given with `tiers`",
            "remove one of them",
        );
    }
    for (index, tier) in source.tiers.iter().enumerate() {
        let key = |key| detail!("tiers.{}.{key}", index + 1);
        let (up_to, cost) = (key("up_to"), key("cost"));
        let last = index + 1 == source.tiers.len();
        if last != (tier.up_to == Series::UNLIMITED) {
            let cause = if last {
                "is given on the last tier"
            } else {
                "is missing"
            };
            let remedy = "every tier but the last has an `up_to`; `max` caps the source";
            return scope.fail(&up_to, cause, remedy);
        }
        if !last {
            scope.series(&up_to, &tier.up_to, Range::Amount)?;
        }
        if let Some(before) = source.tiers[..index].last() {
            let remedy = "`up_to` is the year's volume at which the tier ends, so it rises";
            scope.not_falling(&up_to, &tier.up_to, &before.up_to, remedy)?;
            let remedy = "tier prices may not fall: for a volume discount, give an average price";
            scope.not_falling(&cost, &tier.cost, &before.cost, remedy)?;
        }
    }
    Ok(())
}

fn bank(scope: &Scope, bank: &Bank) -> Checked {
    scope.keys(bank)?;
    initial(scope, "initial", bank.initial, &bank.capacity)?;
    scope.not_above("floor", &bank.floor, "`capacity`", &bank.capacity)?;
    if let Some(deposit) = &bank.deposit {
        scope.flows("deposit.from", &deposit.from)?;
        let from_bank = |flow: &Flow| !matches!(flow, Flow::Allocation(_) | Flow::Source(_));
        if deposit.from.iter().any(from_bank) {
            return scope.fail(
                "deposit.from",
                "names a bank",
                "name allocations and sources only",
            );
        }
    }
    obligations(scope, bank)
}

fn obligations(scope: &Scope, bank: &Bank) -> Checked {
    scope.years("empty_by", bank.empty_by.as_slice())?;
    scope.years("full_by", &bank.full_by)?;
    let empty = |year| bank.empty_by.is_some_and(|first| year >= first);
    let remedy = "remove `floor` or `empty_by`, or give `floor` as a list that ends in zeros";
    scope.each_year("floor", remedy, |year| {
        let floor = bank.floor.at(year);
        (empty(year) && floor > 0.0)
            .then(|| detail!("({}) keeps water that `empty_by` needs gone", shown(floor)))
    })?;
    for &year in &bank.full_by {
        let capacity = bank.capacity.at(year);
        if capacity >= HUGE {
            let cause = "is set on a bank of unlimited capacity";
            return scope.fail("full_by", cause, "give the bank a `capacity`");
        }
        if empty(year) && capacity > 0.0 {
            let year = scope.model.calendar_year(year);
            let cause = detail!("fills the bank in {year}, when `empty_by` keeps it empty");
            return scope.fail("full_by", cause, "give a year before `empty_by`");
        }
    }
    Ok(())
}
