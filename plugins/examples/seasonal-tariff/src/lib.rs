//! Charges more for pumping in the months of a peak tariff.

use acrefoot_plugin::network::{self, Step};
use acrefoot_plugin::{About, Cost, Price, Result, Seasonal, Surcharge, model, parameter};

#[derive(Default)]
struct SeasonalTariff;

impl Cost for SeasonalTariff {
    fn about() -> About {
        About::new(
            env!("CARGO_PKG_NAME"),
            "Charges more for pumping in the peak months",
        )
        .series("peak", Some(30.0), "What a unit costs more in a peak month")
        .numbers(
            "months",
            Some(&[6.0, 7.0, 8.0, 9.0]),
            "The peak months, from 1 for January",
        )
        .texts(
            "flows",
            Some(&[]),
            "The pumped flows; with none and no zones, every source",
        )
        .texts(
            "zones",
            Some(&[]),
            "Zones whose sources, and the links into them, are pumped too",
        )
    }

    fn prices(&mut self, _year: i32) -> Result<Vec<Price>> {
        Ok(Vec::new())
    }
}

impl Seasonal for SeasonalTariff {
    fn surcharges(&mut self, _year: i32) -> Result<Vec<Surcharge>> {
        let (peak, months) = (parameter::number("peak"), parameter::numbers("months"));
        if let Some(odd) =
            (months.iter()).find(|&&it| !(1..=12).any(|month| f64::from(month) == it))
        {
            return Err(format!(
                "`months` has {odd}; a month is a whole number from 1 to 12"
            ));
        }
        let steps = network::steps();
        let by_step = Vec::from_iter(steps.iter().map(|step| peak * share_in(step, &months)));
        let surcharges = pumped()?.into_iter().map(|flow| Surcharge {
            flow,
            by_step: by_step.clone(),
        });
        Ok(surcharges.collect())
    }
}

/// A season that is partly in the peak pays for that part.
fn share_in(step: &Step, months: &[f64]) -> f64 {
    let own = (0..step.months).map(|later| f64::from((step.first_month - 1 + later) % 12 + 1));
    own.filter(|month| months.contains(month)).count() as f64 / f64::from(step.months)
}

fn pumped() -> Result<Vec<String>> {
    let (mut flows, zones) = (parameter::texts("flows"), parameter::texts("zones"));
    let sources = Vec::from_iter(model::sources().into_iter().map(|source| source.name));
    if flows.is_empty() && zones.is_empty() {
        return Ok(sources);
    }
    for name in zones {
        let zone = network::zones().into_iter().find(|zone| zone.name == name);
        let zone =
            zone.ok_or_else(|| format!("`zones` has `{name}`, which is no zone of the model"))?;
        flows.extend(zone.flows.into_iter().filter(|flow| sources.contains(flow)));
        let arriving = network::links().into_iter().filter(|it| it.to_zone == name);
        flows.extend(arriving.map(|link| link.name));
    }
    // A flow that is named twice is still pumped once.
    flows.sort();
    flows.dedup();
    Ok(flows)
}

acrefoot_plugin::seasonal!(SeasonalTariff);
