//! Steps, zones, links and reservoirs, and the keys that they bring to other tables.

use alloc::vec;

use super::scope::{Range, Scope, shown};
use super::{Checked, Table, quantity};
use crate::model::{Flow, Link, MONTHS_A_YEAR, Model, Split, ZoneDemand};
use crate::terse::detail;

/// The rest of validation needs these to name a step, a quantity or a flow.
pub fn check_frame(model: &Model) -> Checked {
    let (top, calendar) = (Scope::new(model, Table::Top), &model.calendar);
    if !(1..=MONTHS_A_YEAR).contains(&calendar.first_month) {
        return top.fail("first_month", "is not a month", "give 1 to 12");
    }
    let mut months = 0;
    for (index, season) in calendar.seasons.iter().enumerate() {
        let key = |key| detail!("steps.{}.{key}", index + 1);
        if !(1..=MONTHS_A_YEAR).contains(&season.months) {
            let cause = detail!("is not from 1 to {MONTHS_A_YEAR}");
            return top.fail(&key("months"), cause, "give 1 to 12");
        }
        super::plain_name(&top, &key("name"), &season.name)?;
        if (calendar.seasons[..index].iter()).any(|other| other.name == season.name) {
            let remedy = "give every step a name of its own";
            return top.fail(&key("name"), "repeats another step's name", remedy);
        }
        months += season.months;
        if months > MONTHS_A_YEAR {
            break;
        }
    }
    if months != 0 && months != MONTHS_A_YEAR {
        let months: usize = calendar
            .seasons
            .iter()
            .map(|step| step.months.min(99))
            .sum();
        let cause = detail!("has {months} months in all");
        return top.fail("steps", cause, "make the steps' `months` sum to 12");
    }
    let in_order = model.reservoirs.is_sorted_by(|a, b| a.bank < b.bank);
    if !in_order || (model.reservoirs.last()).is_some_and(|last| last.bank >= model.banks.len()) {
        return top.fail("reservoir", "is out of order", "sort the tables by name");
    }
    Ok(())
}

pub fn check(model: &Model) -> Checked {
    let scope = |table| Scope::new(model, table);
    split(&scope(Table::Demand), &model.demand.shape)?;
    for (index, allocation) in model.allocations.iter().enumerate() {
        let scope = scope(Table::Allocation(index));
        zone(&scope, "zone", allocation.zone)?;
        if let Some(stream) = &allocation.stream {
            split(&scope, stream)?;
            if allocation.carryover.is_some() {
                let cause = "makes it a stream, which cannot have `carryover`";
                let remedy = "remove one of them; a [[reservoir]] stores a stream";
                return scope.fail("shape", cause, remedy);
            }
        }
    }
    for (index, source) in model.sources.iter().enumerate() {
        zone(&scope(Table::Source(index)), "zone", source.zone)?;
    }
    for (index, bank) in model.banks.iter().enumerate() {
        let scope = scope(Table::Bank(index));
        zone(&scope, "zone", bank.zone)?;
        let room = |step| bank.step_capacity.at(step);
        scope.step_not_above("step_floor", &bank.step_floor, "`step_capacity`", &room)?;
        let most = (0..model.years).fold(0.0, |most, year| bank.capacity.at(year).max(most));
        scope.step_not_above("step_floor", &bank.step_floor, "`capacity`", &|_| most)?;
    }
    for reservoir in &model.reservoirs {
        let scope = scope(Table::Bank(reservoir.bank));
        quantity::check(&scope, &reservoir.inflow)?;
        split(&scope, &reservoir.shape)?;
        scope.keys(reservoir)?;
    }
    for (index, table) in model.links.iter().enumerate() {
        link(&scope(Table::Link(index)), table)?;
    }
    for part in &model.parts {
        let scope = scope(Table::Top);
        super::printable(&scope, "shape", &part.name)?;
        quantity::check(&scope, &part.volume)?;
        if part.volume.record().is_none() {
            return scope.fail("shape", "is on no record", "give a monthly `record`");
        }
    }
    model.flows().try_for_each(|flow| monthly(model, flow))?;
    zones(model)
}

fn zone(scope: &Scope, key: &str, zone: usize) -> Checked {
    if zone < scope.model.zone_count() {
        return Ok(());
    }
    scope.fail(key, "names no zone", "name one of the model's zones")
}

fn split(scope: &Scope, split: &Split) -> Checked {
    let model = scope.model;
    match split {
        Split::ByMonths => Ok(()),
        Split::Weights(weights) => {
            scope.profile("shape", weights, Range::Amount)?;
            if model.steps().any(|step| weights.at(step) > 0.0) {
                return Ok(());
            }
            let remedy = "give some step a weight above 0";
            scope.fail("shape", "puts nothing in any step", remedy)
        }
        Split::Recorded(first) if model.parts.len().saturating_sub(*first) < model.step_count() => {
            scope.fail("shape", "is on no record", "give a monthly `record`")
        }
        Split::Recorded(_) => Ok(()),
    }
}

fn monthly(model: &Model, flow: Flow) -> Checked {
    let within = match flow {
        Flow::Deposit(_) => "deposit.",
        Flow::Withdraw(_) => "withdraw.",
        _ => "",
    };
    let (scope, (min, max)) = (
        Scope::new(model, Table::of(model, flow)),
        model.monthly(flow),
    );
    let key = detail!("{within}monthly_min");
    scope.step_not_above(&key, min, "`monthly_max`", &|step| max.at(step))
}

/// No cost and no loss is negative, so no loop of links can pay.
fn link(scope: &Scope, link: &Link) -> Checked {
    zone(scope, "from", link.from)?;
    zone(scope, "to", link.to)?;
    if link.from == link.to {
        let remedy = "a link joins two zones: change `from` or `to`";
        return scope.fail("to", "is the zone that the link comes from", remedy);
    }
    let gains = (0..scope.model.years).any(|year| link.cost.at(year).min(link.loss.at(year)) < 0.0);
    scope.keys(link).map_err(|mut fault| {
        if gains && matches!(&*fault.key, "cost" | "loss") {
            fault.remedy += ": a loop of links that paid, or made water, would run without end";
        }
        fault
    })?;
    scope.not_above("min", &link.min, "`max`", &link.max)
}

fn zones(model: &Model) -> Checked {
    let (mut shares, mut last) = (0.0, None);
    for (index, zone) in model.zones.iter().enumerate() {
        let scope = Scope::new(model, Table::Zone(index));
        scope.keys(zone)?;
        split(&scope, &zone.shape)?;
        match &zone.demand {
            ZoneDemand::Junction => {}
            ZoneDemand::Own(volume) => quantity::check(&scope, volume)?,
            ZoneDemand::Share(share) => {
                scope.number("share", *share, Range::Share)?;
                (shares, last) = (shares + share, Some(scope));
            }
        }
    }
    let demanded = (0..model.years).any(|year| model.demand.volume.range(year).1 > 0.0);
    match last {
        Some(scope) if (shares - 1.0f64).abs() > 1e-9 => {
            let sum = shown(libm::round(shares * 1e9) / 1e9);
            let cause = detail!("brings the zones' shares to {sum}");
            return scope.fail("share", cause, "make the shares sum to 1");
        }
        None if demanded && !model.zones.is_empty() => {
            let remedy = "give zones a `share` of it, summing to 1; or leave it out, if each has a `demand` of its own";
            return Scope::new(model, Table::Demand).fail("volume", "falls in no zone", remedy);
        }
        _ => {}
    }

    let mut reached = vec![false; model.zone_count()];
    let held = (0..model.banks.len())
        .filter(|&bank| model.banks[bank].initial > 0.0 || model.reservoir_of(bank).is_some());
    for zone in (model.allocations.iter().map(|each| each.zone))
        .chain(model.sources.iter().map(|each| each.zone))
        .chain(held.map(|bank| model.banks[bank].zone))
    {
        reached[zone] = true;
    }
    model.reach(&mut reached);
    match reached[..model.zones.len()].iter().position(|&is| !is) {
        Some(zone) => Scope::new(model, Table::Zone(zone)).fail(
            "",
            "is a zone that no water can reach",
            "put a supply in it, or add a [[link]] to it from a zone that has water (a link runs one way)",
        ),
        None => Ok(()),
    }
}
