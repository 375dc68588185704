//! Between a state by names and the solver's own.

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use alloc::{format, vec};

use super::{Decision, Error, State, Volumes};
use crate::model::validate::HUGE;
use crate::model::{self, Amount, Asset, Flow, Future, Meaning, Model, Series, Term, Terms};
use crate::plan::Plan;
use crate::terse::detail;

/// A reading may pass a capacity by this share of it, which is rounding.
const ROUNDING: f64 = 1e-6;

fn fault(table: &str, name: &str, cause: impl ToString) -> Error {
    Error::State {
        table: table.into(),
        name: name.into(),
        cause: cause.to_string(),
    }
}

/// The state's year, counted from the model's first.
pub fn year(model: &Model, state: &State) -> Result<usize, Error> {
    let (first, last) = (model.start, model.calendar_year(model.years - 1));
    if (first..=last).contains(&state.year) {
        return Ok((state.year - first) as usize);
    }
    let cause = format!("is {}, but the model covers {first} to {last}", state.year);
    Err(fault("", "year", cause))
}

fn checked(table: &str, name: &str, volume: f64) -> Result<f64, Error> {
    if (0.0..HUGE).contains(&volume) {
        return Ok(volume + 0.0);
    }
    Err(fault(table, name, "must be a number from 0 to below 1e15"))
}

/// One table of a state, checked and in the order of `names`.
fn ordered<T: AsRef<str>>(
    table: &str,
    given: &Volumes,
    names: impl Iterator<Item = T> + Clone,
) -> Result<Vec<Option<f64>>, Error> {
    let mut volumes = vec![None; names.clone().count()];
    for (name, volume) in given {
        let place = names.clone().position(|known| known.as_ref() == name);
        let place = place.ok_or_else(|| fault(table, name, "is not in the model"))?;
        if volumes[place]
            .replace(checked(table, name, *volume)?)
            .is_some()
        {
            return Err(fault(table, name, "is given twice"));
        }
    }
    Ok(volumes)
}

/// A future with this year's volumes in it. The other years' are not read.
pub fn future(model: &Model, state: &State) -> Result<Future, Error> {
    let year = year(model, state)?;
    let mut given = vec![None; model.volume_count()];
    given[0] = (state.demand.map(|volume| checked("", "demand", volume))).transpose()?;
    let zones = model.inflow_quantity(model.reservoirs.len());
    // The component's first interface has only the list of allocations.
    for (table, volumes, quantities) in [
        ("allocations", &state.allocations, 1..given.len()),
        ("inflows", &state.inflows, model.inflow_quantity(0)..zones),
        ("demands", &state.demands, zones..given.len()),
    ] {
        let names = quantities.clone().map(|one| model.quantity_name(one));
        for (quantity, volume) in quantities.zip(ordered(table, volumes, names)?) {
            if volume.is_some() && given[quantity].is_some() {
                return Err(fault(
                    table,
                    model.quantity_name(quantity),
                    "is given twice",
                ));
            }
            given[quantity] = given[quantity].or(volume);
        }
    }
    let mut future = model.average_future();
    for (quantity, given) in given.into_iter().enumerate() {
        let (lowest, highest) = model.quantity(quantity).range(year);
        match given {
            Some(volume) => future[quantity * model.years + year] = volume,
            None if lowest == highest || !model.arrives(quantity, year) => {}
            None => {
                let table = match model.meaning(quantity) {
                    Meaning::Demand => "",
                    Meaning::Inflow(_) => "inflows",
                    Meaning::ZoneDemand(_) => "demands",
                    _ => "allocations",
                };
                let cause = "is missing, and the model does not know this year's";
                return Err(fault(table, model.quantity_name(quantity), cause));
            }
        }
    }
    Ok(future)
}

/// Storage and the like at the year's opening. `terms` lie over the model's own.
pub fn opening(model: &Model, state: &State, terms: &Terms) -> Result<model::State, Error> {
    let mut opening = model::State::initial(model);
    let year = year(model, state)?;
    (opening.year, opening.step) = (year, step(model, state)?);
    opening.so_far = so_far(model, state, terms, &opening)?;
    let has_begun = opening.step > 0;
    // Only in the first year does the model know where things stand.
    let held = |table, name: &str, given: Option<f64>, first: f64, most: f64| match given {
        None if (year == 0 && !(has_begun && table == "storage")) || most == 0.0 => Ok(first),
        None => Err(fault(table, name, "is missing")),
        Some(volume) if volume <= most * (1.0 + ROUNDING) => Ok(volume.min(most)),
        Some(volume) => {
            let cause =
                detail!("({volume}) ") + "is more than its capacity" + &detail!(" ({most})");
            Err(fault(table, name, cause))
        }
    };
    // What a project adds has had no water until its first year has begun.
    let unused = |asset, table, name: &str, given: Option<f64>| {
        let since = (year + usize::from(has_begun)).checked_sub(1);
        let is_new = model.project_of(asset).is_some()
            && since.is_none_or(|last| !model.exists(asset, last));
        match given {
            Some(volume) if is_new && volume > 0.0 => Err(fault(
                table,
                name,
                "must be 0, since its project has not been in service",
            )),
            _ => Ok(given.or(is_new.then_some(0.0))),
        }
    };
    // A bank that has shrunk may still hold what it once could.
    let most = |capacity: &Series| (0..=year).map(|past| capacity.at(past)).fold(0.0, f64::max);

    let names = model.banks.iter().map(|bank| bank.name.as_str());
    let given = ordered("storage", &state.storage, names)?;
    for (index, (bank, storage)) in model.banks.iter().zip(&mut opening.storage).enumerate() {
        let given = unused(Asset::Bank(index), "storage", &bank.name, given[index])?;
        *storage = held("storage", &bank.name, given, *storage, most(&bank.capacity))?;
    }
    let names = model.allocations.iter().map(|each| each.name.as_str());
    let given = ordered("carryover", &state.carryover, names)?;
    for (index, (each, carried)) in model
        .allocations
        .iter()
        .zip(&mut opening.carryover)
        .enumerate()
    {
        let given = unused(
            Asset::Allocation(index),
            "carryover",
            &each.name,
            given[index],
        )?;
        let room = each.carryover.as_ref();
        let room = room.map_or(0.0, |carryover| most(&carryover.capacity));
        *carried = held("carryover", &each.name, given, *carried, room)?;
    }
    let names = model.sources.iter().map(|source| source.name.as_str());
    let given = ordered("used", &state.used, names)?;
    for (index, (source, used)) in model.sources.iter().zip(&mut opening.used).enumerate() {
        let given = unused(Asset::Source(index), "used", &source.name, given[index])?;
        let given = given.or((source.total_max >= HUGE).then_some(0.0));
        *used = held("used", &source.name, given, 0.0, f64::INFINITY)?;
    }
    opening.past = past(model, state, terms, year)?;
    Ok(opening)
}

/// The step reached, counted from 0.
fn step(model: &Model, state: &State) -> Result<usize, Error> {
    let Some(given) = &state.step else {
        return Ok(0);
    };
    let number = given.parse::<usize>().ok();
    let named = model
        .steps()
        .find(|step| step.name.eq_ignore_ascii_case(given));
    let step = named.or_else(|| model.steps().find(|step| number == Some(step.index + 1)));
    step.map(|step| step.index)
        .ok_or_else(|| fault("", "step", "is not one of the model's steps"))
}

fn so_far(
    model: &Model,
    state: &State,
    terms: &Terms,
    at: &model::State,
) -> Result<Vec<f64>, Error> {
    let names: Vec<_> = model.flows().map(|flow| model.flow_name(flow)).collect();
    let given = ordered("so_far", &state.so_far, names.iter().map(String::as_str))?;
    let mut volumes = Vec::new();
    for ((flow, name), given) in model.flows().zip(&names).zip(given) {
        match (given, at.step) {
            (Some(volume), 0) if volume > 0.0 => {
                let cause = "is given, but no later `step` than the first";
                return Err(fault("so_far", name, cause));
            }
            (_, 0) => {}
            (None, _)
                if model.is_in_service(flow, at.year)
                    && has_yearly_rule(model, terms, flow, at.year) =>
            {
                let cause = "is missing, and counts towards a yearly limit or tier";
                return Err(fault("so_far", name, cause));
            }
            _ => volumes.push(given.unwrap_or(0.0)),
        }
    }
    Ok(volumes)
}

/// Whether what a flow has come to so far bears on the rest of the year.
fn has_yearly_rule(model: &Model, terms: &Terms, flow: Flow, year: usize) -> bool {
    let bounded = |min: f64, max: f64| min > 0.0 || max < HUGE;
    let own = match flow {
        Flow::Allocation(_) => true,
        Flow::Source(index) => {
            let source = &model.sources[index];
            let (min, max) = source.limits(year, model::Dryness::Either);
            bounded(min, max.min(source.total_max)) || !source.tiers.is_empty()
        }
        Flow::Deposit(bank) => {
            (model.banks[bank].deposit.as_ref()).is_some_and(|it| bounded(0.0, it.max.at(year)))
        }
        Flow::Withdraw(bank) => bounded(0.0, model.banks[bank].withdraw.max.at(year)),
        Flow::Spill(_) => false,
        Flow::Link(index) => bounded(
            model.links[index].min.at(year),
            model.links[index].max.at(year),
        ),
    };
    let mut limits = model
        .limits
        .iter()
        .filter(|limit| limit.flows.contains(&flow));
    let mut prices = model.terms.prices.iter().chain(&terms.prices);
    own || limits.any(|limit| bounded(0.0, limit.max.at(year)))
        || prices.any(|price| (price.flow, price.year) == (flow, year) && price.slices.len() > 1)
        || (model.terms.rules.iter().chain(&terms.rules))
            .flat_map(|rule| &rule.terms)
            .any(|term| (term.amount, term.year) == (Amount::Flow(flow), year))
}

/// What a past year records, in the order of the solver's state.
fn amounts(model: &Model) -> impl Iterator<Item = Amount> + Clone {
    let flows: Vec<_> = model.flows().map(Amount::Flow).collect();
    flows
        .into_iter()
        .chain((0..model.banks.len()).map(Amount::Storage))
}

pub(super) fn amount_name(model: &Model, amount: Amount) -> String {
    match amount {
        Amount::Flow(flow) => model.flow_name(flow),
        Amount::Storage(bank) => model.banks[bank].name.to_string(),
    }
}

/// The terms before `year` that rules still to be kept count.
pub(super) fn counted<'a>(
    model: &'a Model,
    terms: &'a Terms,
    year: usize,
) -> impl Iterator<Item = &'a Term> {
    let rules = model.terms.rules.iter().chain(&terms.rules);
    let ahead = rules.filter(move |rule| rule.year >= year);
    ahead.flat_map(move |rule| rule.terms.iter().filter(move |term| term.year < year))
}

fn past(model: &Model, state: &State, terms: &Terms, now: usize) -> Result<Vec<f64>, Error> {
    for (place, (year, _)) in state.past.iter().enumerate() {
        if !(model.start..state.year).contains(year) {
            let cause = "is not one of the model's years before this one";
            return Err(fault("past", &year.to_string(), cause));
        }
        if state.past[..place].iter().any(|other| other.0 == *year) {
            return Err(fault("past", &year.to_string(), "is given twice"));
        }
    }
    let (mut past, none) = (Vec::new(), Volumes::new());
    for year in 0..now {
        let calendar = model.calendar_year(year);
        let table = format!("past.{calendar}");
        let given = state.past.iter().find(|given| given.0 == calendar);
        let names = amounts(model).map(|amount| amount_name(model, amount));
        let volumes = ordered(&table, given.map_or(&none, |given| &given.1), names)?;
        for (amount, volume) in amounts(model).zip(volumes) {
            if volume.is_none() && is_counted(model, terms, now, (year, amount)) {
                let cause = "is missing, and a plugin's rule counts it";
                return Err(fault(&table, &amount_name(model, amount), cause));
            }
            past.push(volume.unwrap_or(0.0));
        }
    }
    Ok(past)
}

fn is_counted(model: &Model, terms: &Terms, now: usize, what: (usize, Amount)) -> bool {
    counted(model, terms, now).any(|term| (term.year, term.amount) == what)
}

/// The state by names, with only what [`opening`] needs of it.
pub fn named(model: &Model, state: &model::State, terms: &Terms) -> State {
    let mut named = State::new(model.calendar_year(state.year));
    for (bank, &volume) in model.banks.iter().zip(&state.storage) {
        named.storage.push((bank.name.to_string(), volume));
    }
    for (allocation, &volume) in model.allocations.iter().zip(&state.carryover) {
        if allocation.carryover.is_some() {
            named.carryover.push((allocation.name.to_string(), volume));
        }
    }
    for (source, &volume) in model.sources.iter().zip(&state.used) {
        if source.total_max < HUGE {
            named.used.push((source.name.to_string(), volume));
        }
    }
    let width = (model.flow_count() + model.banks.len()).max(1);
    for (year, volumes) in state.past.chunks(width).enumerate() {
        let kept: Volumes = amounts(model)
            .zip(volumes)
            .filter(|&(amount, _)| is_counted(model, terms, state.year, (year, amount)))
            .map(|(amount, &volume)| (amount_name(model, amount), volume))
            .collect();
        if !kept.is_empty() {
            named.past.push((model.calendar_year(year), kept));
        }
    }
    named
}

/// The first year of a plan that was made from `state`.
pub fn decision(model: &Model, mut state: model::State, terms: &Terms, plan: &Plan) -> Decision {
    let year = &plan.years[0];
    state.carry_out(model, year);
    let flows = model.flows().map(|flow| model.flow_name(flow));
    let stages = model.shortages.iter().map(|stage| stage.name.to_string());
    let misses = plan.misses.iter().filter(|miss| miss.year == year.year);
    Decision {
        demand: year.demand,
        flows: flows.zip(year.flows.iter().copied()).collect(),
        cuts: stages.zip(year.cuts.iter().copied()).collect(),
        unserved: year.unserved,
        missed: misses
            .map(|miss| (model.rule_name(&miss.rule), miss.volume))
            .collect(),
        cost: year.cost,
        total_cost: plan.total_cost,
        met: !plan.failed(),
        next: named(model, &state, terms),
    }
}
