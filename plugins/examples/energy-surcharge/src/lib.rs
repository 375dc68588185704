//! Adds the cost of electricity to each unit that is pumped.
//!
//! It asks nothing about the future, so it is run once however many futures there are.

use acrefoot_plugin::{About, Cost, Price, Result, model, parameter};

#[derive(Default)]
struct EnergySurcharge;

impl Cost for EnergySurcharge {
    fn about() -> About {
        About::new(
            env!("CARGO_PKG_NAME"),
            "Adds the cost of electricity to pumping",
        )
        .texts(
            "flows",
            Some(&[]),
            "The pumped flows; none means every source and withdrawal",
        )
        .series(
            "kwh",
            Some(300.0),
            "The energy to pump one unit of volume, in kWh",
        )
        .series("tariff", Some(0.1), "The price of one kWh")
    }

    fn prices(&mut self, year: i32) -> Result<Vec<Price>> {
        let surcharge = parameter::number("kwh") * parameter::number("tariff");
        let mut flows = parameter::texts("flows");
        if flows.is_empty() {
            flows.extend(model::sources().into_iter().map(|source| source.name));
            flows.extend(
                model::banks(year)
                    .into_iter()
                    .map(|bank| bank.name + ".withdraw"),
            );
        }
        // A flow that is named twice is still pumped once.
        flows.sort();
        flows.dedup();
        Ok(flows
            .into_iter()
            .map(|flow| Price::add(flow, surcharge))
            .collect())
    }
}

acrefoot_plugin::cost!(EnergySurcharge);
