//! Keeps a reserve in the banks taken together, which no one bank's `floor` can say.

use acrefoot_plugin::{About, Policy, Result, Rule, model, parameter};

#[derive(Default)]
struct StorageReserve;

impl Policy for StorageReserve {
    fn about() -> About {
        About::new(
            env!("CARGO_PKG_NAME"),
            "Keeps a reserve in the banks taken together",
        )
        .series(
            "share",
            Some(0.1),
            "The share of the first year's opening storage to keep",
        )
    }

    fn rules(&mut self, year: i32) -> Result<Vec<Rule>> {
        let banks = model::banks(year);
        if banks.is_empty() {
            return Err("the model has no banks".into());
        }
        let initial: f64 = banks.iter().map(|bank| bank.initial).sum();
        let mut rule = Rule::new("reserve").at_least(parameter::number("share") * initial);
        for bank in banks {
            rule = rule.storage(bank.name, year);
        }
        Ok(vec![rule])
    }
}

acrefoot_plugin::policy!(StorageReserve);
