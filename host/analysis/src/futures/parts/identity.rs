//! What a part must share with its run: all that shapes an outcome, and no path, engine or thread.

use acrefoot_study::error::Result;
use acrefoot_study::sha256;
use acrefoot_study::words::shortened;
use serde_json::{Value, json};

use crate::futures::run::Run;
use crate::futures::sample::Origin;

pub fn of(run: &Run) -> Result<Value> {
    let (about, operation) = (run.session.about(), run.operation.priced(run.session)?);
    let mut inputs = about.study.inputs.iter().map(|input| &input.sha256);
    let plugins = about.plugins.iter();
    // By their volumes, since the file may be a pipe, or a workbook that was saved again.
    let futures = match &run.sample.origin {
        Origin::Drawn(_) => None,
        Origin::Given(futures) => {
            let places = futures.quantities.iter().map(|&quantity| quantity as f64);
            let numbers = places.chain(futures.values.iter().copied());
            Some(sha256(&Vec::from_iter(numbers.flat_map(f64::to_le_bytes))))
        }
    };
    Ok(json!({
        "model": inputs.next(),
        "set": about.set,
        "records": Vec::from_iter(inputs),
        "demand_scale": about.demand_scale,
        "plugins": Vec::from_iter(plugins.clone().map(|plugin| &plugin.sha256)),
        "plugin_param": Vec::from_iter(plugins.map(|plugin| &plugin.parameters)),
        "state": run.session.state_sha256,
        "futures": futures,
        "operate": operation.operate,
        "method": operation.reliability.map(|rule| rule.method),
        "reliability": operation.reliability.map(|rule| rule.level),
        "shortage_price": operation.shortage_price,
        "seed": run.sample.seed(),
        "samples": run.sample.count,
    }))
}

/// The first way in which a part is of another run.
pub fn difference(part: &Value, merge: &Value) -> Option<String> {
    let (key, ours) = merge
        .as_object()?
        .iter()
        .find(|(key, ours)| part[key.as_str()] != **ours)?;
    let theirs = &part[key.as_str()];
    let given = |value: &Value| {
        let flag = key.replace('_', "-");
        match value {
            Value::Null => format!("no --{flag}"),
            Value::Array(items) if items.is_empty() => format!("no --{flag}"),
            Value::String(text) => format!("--{flag} {}", shortened(text)),
            _ => format!("--{flag} {}", shortened(&value.to_string())),
        }
    };
    Some(match key.as_str() {
        "model" => "it was run on another model file, or on another version of this one".into(),
        "records" => "it was run on other records, or on another version of one".into(),
        "plugins" => "its plugins are not those of this merge".into(),
        "plugin_param" => "its plugins' parameters are not those of this merge".into(),
        "state" | "futures" => format!("it and this merge differ in their --{key}"),
        _ => format!(
            "it was run with {}, and this merge has {}",
            given(theirs),
            given(ours)
        ),
    })
}
