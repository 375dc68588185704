//! A take-or-pay contract: a volume is paid for each year, whether or not it is needed.
//!
//! The rule makes the plan buy that volume, and what is paid for but not needed shows as surplus.
//! With a `period` of several years, a light year can be made up within its period.

use acrefoot_plugin::{About, Policy, Result, Rule, model, parameter};

#[derive(Default)]
struct TakeOrPay {
    /// The years of the present period so far.
    years: Vec<i32>,
    owed: f64,
}

impl Policy for TakeOrPay {
    fn about() -> About {
        About::new(
            env!("CARGO_PKG_NAME"),
            "Pays for a volume whether or not it is needed",
        )
        .text("source", None, "The supply under contract")
        .series("volume", None, "The volume that is paid for each year")
        .number(
            "period",
            Some(1.0),
            "The years over which the volume is settled",
        )
    }

    fn rules(&mut self, year: i32) -> Result<Vec<Rule>> {
        let period = parameter::number("period");
        if period < 1.0 || period.fract() != 0.0 {
            return Err("`period` must be a whole number of years, 1 or more".into());
        }
        self.years.push(year);
        self.owed += parameter::number("volume");
        if (self.years.len() as f64) < period && year < model::overview().last_year {
            return Ok(Vec::new());
        }
        let Self { years, owed } = std::mem::take(self);
        let source = parameter::text("source");
        let rule = Rule::new(&source).at_least(owed);
        Ok(vec![
            years
                .into_iter()
                .fold(rule, |rule, year| rule.flow(&source, year)),
        ])
    }
}

acrefoot_plugin::policy!(TakeOrPay);
