//! A spot market, whose price rises in a straight line as the year's allocation falls: the
//! model's own price at a full allocation, and `peak` times that at none.

use acrefoot_plugin::{About, Cost, Price, Result, conditions, parameter};

struct SpotPrice {
    flow: String,
    allocation: String,
    peak: f64,
}

/// Each future starts here, so this is the place to read what is the same in every year.
impl Default for SpotPrice {
    fn default() -> Self {
        Self {
            flow: parameter::text("flow"),
            allocation: parameter::text("allocation"),
            peak: parameter::number("peak"),
        }
    }
}

impl Cost for SpotPrice {
    fn about() -> About {
        About::new(
            env!("CARGO_PKG_NAME"),
            "Raises a price as an allocation falls",
        )
        .text("flow", None, "The flow that is bought on the market")
        .text("allocation", None, "The allocation that the market follows")
        .series(
            "full",
            None,
            "The allocation at and above which the model's price holds",
        )
        .number(
            "peak",
            Some(3.0),
            "The factor on the price when there is no allocation",
        )
    }

    fn prices(&mut self, year: i32) -> Result<Vec<Price>> {
        let full = parameter::number("full");
        if full <= 0.0 {
            return Err("`full` must be above 0".into());
        }
        let offered = conditions::offered(&self.allocation, year);
        let scarcity = (1.0 - offered / full).max(0.0);
        let factor = 1.0 + (self.peak - 1.0) * scarcity;
        Ok(vec![Price::multiply(&self.flow, factor)])
    }
}

acrefoot_plugin::cost!(SpotPrice);
