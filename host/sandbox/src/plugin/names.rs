//! Finding what a plugin names in the model.

use acrefoot_core::model::{Flow, Model};
use acrefoot_study::words::{quoted, suggest};

type Found<T> = Result<T, String>;

pub fn flow(model: &Model, name: &str) -> Found<Flow> {
    let banks = || model.banks.iter().map(|it| it.name.as_str());
    let banked = |suffix| find(banks(), name.strip_suffix(suffix)?);
    find_supply(model, name)
        .or_else(|| banked(".deposit").map(Flow::Deposit))
        .or_else(|| banked(".withdraw").map(Flow::Withdraw))
        .or_else(|| model.flows().find(|&flow| model.flow_name(flow) == name))
        .ok_or_else(|| unknown("flow", name, flow_names(model)))
}

/// An allocation or a source.
pub fn supply(model: &Model, name: &str) -> Found<Flow> {
    let supplies = || flow_names(model).take(model.allocations.len() + model.sources.len());
    find_supply(model, name).ok_or_else(|| unknown("supply", name, supplies()))
}

fn flow_names(model: &Model) -> impl Iterator<Item = String> {
    model.flows().map(|flow| model.flow_name(flow))
}

pub fn allocation(model: &Model, name: &str) -> Found<usize> {
    let names = model.allocations.iter().map(|it| it.name.as_str());
    find(names.clone(), name).ok_or_else(|| unknown("allocation", name, names))
}

pub fn bank(model: &Model, name: &str) -> Found<usize> {
    let names = model.banks.iter().map(|it| it.name.as_str());
    find(names.clone(), name).ok_or_else(|| unknown("bank", name, names))
}

/// A calendar year as the model counts it, if it is not after `this_year`.
pub fn year(model: &Model, calendar_year: i32, this_year: usize) -> Found<usize> {
    match usize::try_from(i64::from(calendar_year) - i64::from(model.start)) {
        Ok(year) if year <= this_year => Ok(year),
        Ok(_) => Err(format!(
            "it names {calendar_year}, and no plugin may look at a later year"
        )),
        Err(_) => Err(format!(
            "it names {calendar_year}, before the model starts in {}",
            model.start
        )),
    }
}

fn find_supply(model: &Model, name: &str) -> Option<Flow> {
    let allocation = find(model.allocations.iter().map(|it| it.name.as_str()), name);
    let source = || find(model.sources.iter().map(|it| it.name.as_str()), name);
    (allocation.map(Flow::Allocation)).or_else(|| source().map(Flow::Source))
}

fn find<'a>(mut names: impl Iterator<Item = &'a str>, name: &str) -> Option<usize> {
    names.position(|known| known == name)
}

pub fn unknown<T: AsRef<str>>(noun: &str, name: &str, known: impl Iterator<Item = T>) -> String {
    let known: Vec<_> = known.collect();
    let remedy = suggest(name, "choices", known.iter().map(T::as_ref));
    format!("it names the unknown {noun} {}; {remedy}", quoted(name))
}
