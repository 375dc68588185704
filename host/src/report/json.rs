//! Results as JSON. Each function gives the keys of an object, for a command to join to its own.

use acrefoot_core::chance::Reliability;
use acrefoot_core::model::{Dryness, Model, Name};
use acrefoot_core::plan::{Plan, Relief, YearPlan};
use serde_json::{Map, Value, json};

use super::{format, words};
use crate::analysis::histogram::Bin;
use crate::analysis::plan::Promised;
use crate::analysis::risk::{Costs, Risk};
use crate::analysis::run::Operation;
use crate::analysis::spread::Spread;
use crate::session::Session;

/// The keys of all these objects in one. Of two alike, the later value stands.
pub fn joined(objects: impl IntoIterator<Item = Value>) -> Value {
    let mut all = Map::new();
    for object in objects {
        if let Value::Object(keys) = object {
            all.extend(keys);
        }
    }
    all.into()
}

/// A command's whole output: its result, and then what shaped it.
pub fn document(session: &Session, result: impl IntoIterator<Item = Value>) -> String {
    let model = session.model();
    let provenance = json!({
        "model": model.name,
        "volume_unit": model.volume_unit,
        "currency": model.currency,
        "demand_scale": model.demand.scale,
        "set": session.changes(),
        "plugins": session.plugins.used(),
    });
    let mut document = joined(result.into_iter().chain([provenance]));
    drop_negative_zeros(&mut document);
    format::json(&document)
}

fn drop_negative_zeros(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(drop_negative_zeros),
        Value::Object(keys) => keys.values_mut().for_each(drop_negative_zeros),
        Value::Number(number) if number.is_f64() && number.as_f64() == Some(0.0) => {
            *value = json!(0.0);
        }
        _ => {}
    }
}

/// An object by flow name, from values in the order of `Model::flows`.
pub fn by_flow<T: Into<Value>>(model: &Model, values: impl IntoIterator<Item = T>) -> Value {
    let names = model.flows().map(|flow| model.flow_name(flow));
    names.zip(values).collect()
}

fn by_name<'a>(names: impl Iterator<Item = &'a Name>, values: &[f64]) -> Value {
    names
        .map(Name::as_str)
        .zip(values.iter().copied())
        .collect()
}

pub fn plan(model: &Model, plan: &Plan) -> Value {
    let misses = plan.misses.iter().map(|miss| {
        json!({
            "rule": model.rule_name(&miss.rule),
            "year": model.calendar_year(miss.year),
            "volume": miss.volume,
        })
    });
    let causes = plan.causes.iter().map(|cause| {
        json!({
            "rule": model.rule_name(&cause.rule),
            "years": Value::from_iter(cause.years.iter().map(|&year| model.calendar_year(year))),
            "relieves": match cause.relieves {
                Relief::Unserved => "unserved",
                Relief::Missed => "missed",
            },
            "per_unit": cause.per_unit,
        })
    });
    let binding = plan.binding.iter().map(|binding| {
        json!({
            "rule": model.rule_name(&binding.rule),
            "year": binding.year.map(|year| model.calendar_year(year)),
            "limit": binding.limit,
            "worth": binding.worth,
        })
    });
    json!({
        "status": if plan.failed() { "failed" } else { "met" },
        "total_cost": plan.total_cost,
        "average_annual_cost": plan.total_cost / plan.years.len() as f64,
        "first_year_cost": plan.years.first().map(|year| year.cost),
        "closing_cost": plan.closing_cost,
        "unserved": plan.unserved(),
        "missed": plan.missed(),
        "years": Value::from_iter(plan.years.iter().map(|each| year(model, each))),
        "misses": Value::from_iter(misses),
        "causes": Value::from_iter(causes),
        "binding": Value::from_iter(binding),
        "cross_check_skipped": plan.cross_check_skipped,
    })
}

pub fn year(model: &Model, year: &YearPlan) -> Value {
    let allocations = || model.allocations.iter().map(|allocation| &allocation.name);
    json!({
        "year": model.calendar_year(year.year),
        "demand": year.demand,
        "cost": year.cost,
        "unserved": year.unserved,
        "short_share": year.short_share(),
        "surplus": year.surplus,
        "marginal_cost": year.marginal_cost,
        "dry": match year.dryness {
            Dryness::Normal => Some(false),
            Dryness::Dry => Some(true),
            Dryness::Either => None,
        },
        "flows": by_flow(model, year.flows.iter().copied()),
        "storage": by_name(model.banks.iter().map(|bank| &bank.name), &year.storage),
        "counted_on": by_name(allocations(), &year.offered),
        "carryover": by_name(allocations(), &year.carryover),
        "cuts": by_name(model.shortages.iter().map(|stage| &stage.name), &year.cuts),
    })
}

pub fn promised(model: &Model, promised: &Promised) -> Value {
    let counted = &promised.counted;
    let promise = json!({
        "conservative": counted.conservative,
        "sampling_error": counted.sampling_error,
        "year_risks": counted.year_risks,
    });
    joined([
        plan(model, &promised.plan),
        rule(Some(promised.reliability)),
        reach(promised),
        promise,
    ])
}

/// Whether a chance-constrained plan exists.
fn reach(promised: &Promised) -> Value {
    if promised.reachable() {
        json!({ "status": "met" })
    } else {
        json!({ "status": "unreachable", "best_reliability": promised.best_reliability })
    }
}

/// `method` and `reliability`, null for a rule that has none.
pub fn rule(rule: Option<Reliability>) -> Value {
    json!({
        "method": rule.map(|rule| words::method(rule.method)),
        "reliability": rule.map(|rule| rule.level),
    })
}

pub fn risk(risk: &Risk) -> Value {
    let failure = &risk.failure;
    let figures = json!({
        "samples": risk.samples,
        "failure": {
            "count": failure.count,
            "rate": failure.rate,
            "low": failure.interval.map(|(low, _)| low),
            "high": failure.interval.map(|(_, high)| high),
            "unserved": failure.unserved,
            "obligation_only": failure.obligation_only,
        },
        "planned_cut_rate": risk.planned_cut_rate,
        "when_met": risk.when_met.as_ref().map(costs),
        "overall": costs(&risk.overall),
    });
    let particulars = match (&risk.held, risk.operation) {
        (Some(held), _) => {
            let total_cost = held.reachable().then_some(held.plan.total_cost);
            joined([reach(held), json!({ "total_cost": total_cost })])
        }
        (_, Operation::Replan(_)) => json!({ "forecast_unmet_rate": risk.forecast_unmet_rate }),
        _ => Value::Null,
    };
    let record = failure.record.map_or(Value::Null, |record| {
        json!({ "record_range": {
            "years": record.evidence.record_years,
            "low": record.low,
            "high": record.high,
        }})
    });
    let operate = json!({ "operate": words::operate(risk.operation) });
    joined([
        operate,
        rule(risk.operation.reliability()),
        figures,
        record,
        particulars,
    ])
}

fn costs(costs: &Costs) -> Value {
    json!({
        "average_annual_cost": spread(&costs.average_annual),
        "first_year_cost": spread(&costs.first_year),
    })
}

pub fn spread(spread: &Spread) -> Value {
    json!({ "mean": spread.mean, "p05": spread.p05, "p50": spread.p50, "p95": spread.p95 })
}

pub fn histogram(bins: &[Bin]) -> Value {
    bins.iter()
        .map(|bin| json!({ "from": bin.from, "to": bin.to, "met": bin.met, "failed": bin.failed }))
        .collect()
}
