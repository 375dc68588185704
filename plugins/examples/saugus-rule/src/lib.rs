//! The operating plan of the Saugus aquifer, which is pumped harder as a drought goes on.
//! Figures: Georgakakos (2012).

use acrefoot_plugin::{About, Policy, Result, Rule, conditions, parameter};

/// For a normal year, then the first, second and third dry years in a row.
const MIN: [f64; 4] = [7_500.0, 15_000.0, 21_000.0, 21_000.0];
const MAX: [f64; 4] = [15_000.0, 25_000.0, 25_000.0, 35_000.0];

#[derive(Default)]
struct SaugusRule;

impl Policy for SaugusRule {
    fn about() -> About {
        About::new(
            env!("CARGO_PKG_NAME"),
            "Pumps an aquifer harder as a drought goes on",
        )
        .text("source", Some("saugus"), "The aquifer's wells")
        .numbers(
            "min",
            Some(&MIN),
            "The least in a normal year, then in each dry year in a row",
        )
        .numbers(
            "max",
            Some(&MAX),
            "The most, likewise; the last holds for longer droughts",
        )
    }

    fn rules(&mut self, year: i32) -> Result<Vec<Rule>> {
        let (min, max) = (parameter::numbers("min"), parameter::numbers("max"));
        if min.is_empty() || min.len() != max.len() {
            return Err("`min` and `max` must be lists of the same length".into());
        }
        let stage = (conditions::dry_run() as usize).min(min.len() - 1);
        if min[stage] > max[stage] {
            return Err("a `min` is above its `max`".into());
        }
        let source = parameter::text("source");
        Ok(vec![
            Rule::new("min").flow(&source, year).at_least(min[stage]),
            Rule::new("max").flow(&source, year).at_most(max[stage]),
        ])
    }
}

acrefoot_plugin::policy!(SaugusRule);
