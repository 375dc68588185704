//! The model as it was understood: the file's own keys, with every default filled in.
//!
//! JSON has no infinity, so an unlimited number is null.

use acrefoot_core::model::{
    Allocation, Bank, DryYears, Flow, Model, Series, Shape, Source, Variation,
};
use serde_json::{Value, json};

use crate::plugin::Used;
use crate::study::Study;

pub fn describe(study: &Study, plugins: &[Used]) -> Value {
    let model = &study.model;
    json!({
        "status": "valid",
        "name": model.name,
        "start": model.start,
        "years": model.years,
        "discount_rate": model.discount_rate,
        "volume_unit": model.volume_unit,
        "currency": model.currency,
        "demand": {
            "volume": quantity(study, 0),
            "dry_factor": series(&model.demand.dry_factor),
            "scale": model.demand.scale,
        },
        "dry_years": match &model.dry_years {
            DryYears::Listed(listed) => json!({ "years": years(model, listed) }),
            DryYears::When { allocation, below } => {
                json!({ "when": model.allocations[*allocation].name, "below": series(below) })
            }
        },
        "allocations": model.allocations.iter().zip(1..).map(|(table, index)| allocation(table, quantity(study, index))).collect::<Value>(),
        "sources": model.sources.iter().map(source).collect::<Value>(),
        "banks": model.banks.iter().map(|table| bank(model, table)).collect::<Value>(),
        "limits": model.limits.iter().map(|limit| json!({
            "name": limit.name,
            "flows": flows(model, &limit.flows),
            "max": series(&limit.max),
        })).collect::<Value>(),
        "shortages": model.shortages.iter().map(|stage| json!({
            "name": stage.name,
            "up_to": series(&stage.up_to),
            "cost": series(&stage.cost),
        })).collect::<Value>(),
        "correlations": model.correlations.iter().map(|pair| json!({
            "between": pair.between.map(|quantity| model.quantity_name(quantity)),
            "value": pair.value,
        })).collect::<Value>(),
        "plugins": plugins,
        "changes": study.changes(),
        "inputs": study.inputs.iter().map(|input| json!({
            "file": input.path.to_string_lossy(),
            "sha256": input.sha256,
        })).collect::<Value>(),
        "warnings": study.warnings,
    })
}

fn series(series: &Series) -> Value {
    match series {
        Series::Constant(value) => json!(value),
        Series::Yearly(values) => json!(values),
    }
}

fn years(model: &Model, years: &[usize]) -> Value {
    years
        .iter()
        .map(|&year| model.calendar_year(year))
        .collect()
}

fn flows(model: &Model, flows: &[Flow]) -> Value {
    flows.iter().map(|&flow| model.flow_name(flow)).collect()
}

fn quantity(study: &Study, index: usize) -> Value {
    let quantity = study.model.quantity(index);
    let mut table = match &quantity.variation {
        Variation::Fixed(volume) => return series(volume),
        Variation::Distribution(distribution) => {
            let (name, keys) = super::shape(distribution);
            let mut table = json!({ "distribution": name });
            for (key, value) in keys
                .into_iter()
                .chain([("min", &distribution.min), ("max", &distribution.max)])
            {
                table[key] = series(value);
            }
            if let Shape::Discrete {
                values,
                probabilities,
            } = &distribution.shape
            {
                (table["values"], table["probabilities"]) = (json!(values), json!(probabilities));
            }
            table["autocorrelation"] = json!(distribution.autocorrelation);
            table
        }
        Variation::Record(record) => {
            let recorded = study.record_of(index);
            let column = recorded.map(|recorded| &recorded.column);
            json!({
                "record": column.map(|column| column.file.path.to_string_lossy()),
                "sheet": column.map(|column| &column.sheet),
                "column": column.map(|column| &column.heading),
                "from": record.first_year,
                "to": record.first_year + record.values.len() as i32 - 1,
                "scale": recorded.map(|recorded| series(&recorded.scale)),
                "sampling": if record.block.is_some() { "bootstrap" } else { "consecutive" },
                "block": record.block,
                "volumes": record.values,
            })
        }
    };
    table["known"] = json!(quantity.known);
    table
}

fn allocation(allocation: &Allocation, volume: Value) -> Value {
    json!({
        "name": allocation.name,
        "volume": volume,
        "cost": series(&allocation.cost),
        "must_take": allocation.must_take,
        "carryover": allocation.carryover.as_ref().map(|carryover| json!({
            "initial": carryover.initial,
            "capacity": series(&carryover.capacity),
            "holding_cost": series(&carryover.holding_cost),
        })),
    })
}

fn source(source: &Source) -> Value {
    let cost = source.tiers.is_empty().then(|| series(&source.cost));
    let dry = |dry: &Option<Series>, normal| series(dry.as_ref().unwrap_or(normal));
    json!({
        "name": source.name,
        "min": series(&source.min),
        "max": series(&source.max),
        "cost": cost,
        "tiers": source.tiers.iter().map(|tier| json!({ "up_to": series(&tier.up_to), "cost": series(&tier.cost) })).collect::<Value>(),
        "total_max": source.total_max,
        "dry": {
            "min": dry(&source.dry.min, &source.min),
            "max": dry(&source.dry.max, &source.max),
            "cost": source.dry.cost.as_ref().map(series).or(cost),
        },
    })
}

fn bank(model: &Model, bank: &Bank) -> Value {
    json!({
        "name": bank.name,
        "initial": bank.initial,
        "capacity": series(&bank.capacity),
        "floor": series(&bank.floor),
        "holding_cost": series(&bank.holding_cost),
        "loss": series(&bank.loss),
        "end_value": bank.end_value,
        "deposit": bank.deposit.as_ref().map(|deposit| json!({
            "from": flows(model, &deposit.from),
            "max": series(&deposit.max),
            "cost": series(&deposit.cost),
            "loss": series(&deposit.loss),
        })),
        "withdraw": { "max": series(&bank.withdraw.max), "cost": series(&bank.withdraw.cost) },
        "empty_by": bank.empty_by.map(|year| model.calendar_year(year)),
        "full_by": years(model, &bank.full_by),
    })
}
