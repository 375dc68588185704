//! The solver's refusals, placed in the model file.

use acrefoot_core::error::Error as Refusal;
use acrefoot_core::model::Rule;
use acrefoot_core::model::validate::Table;

use super::Study;
use super::document::Origin;
use super::order::node_of;
use super::words::quoted;
use crate::error::Error;

impl Study {
    /// The core's refusal, placed in the model file where the file is its cause.
    pub fn explain(&self, refusal: Refusal) -> Error {
        let mistake = match refusal {
            Refusal::Conflict { year, rules } => {
                let origins: Vec<_> = rules.iter().map(|rule| self.origin_of(rule)).collect();
                let named = rules.iter().zip(&origins).map(|(rule, origin)| {
                    let name = quoted(&self.model.rule_name(rule));
                    match origin {
                        Some(origin) => format!("{name} ({})", self.document.place(*origin)),
                        None => format!("{name} (a plugin's)"),
                    }
                });
                let cause = format!(
                    "these rules conflict in {}, whatever the future brings: {}",
                    self.model.calendar_year(year),
                    named.collect::<Vec<_>>().join(", "),
                );
                let first = origins.into_iter().flatten().next();
                first
                    .unwrap_or(Origin::File(0))
                    .mistake(cause, "ease or remove one of them")
            }
            Refusal::Unbounded { bank: Some(bank) } => {
                node_of(&self.document.root, Table::Bank(bank)).mistake(
                    "end_value",
                    format!(
                        "{} pays more for water than it costs to deposit, without limit",
                        quoted(&format!("{}.end_value", self.model.banks[bank].name)),
                    ),
                    "lower `end_value`, or give the bank a `capacity` or a `deposit.max`",
                )
            }
            Refusal::Unbounded { bank: None } => {
                let remedy = "give a `max` to each flow that earns money, by an `end_value` or a plugin's price, and to a loop of links that does";
                return Error::input(self.path.display(), refusal, remedy);
            }
            other => return Error::Internal(other.to_string()),
        };
        self.document.error(mistake)
    }

    fn origin_of(&self, rule: &Rule) -> Option<Origin> {
        let table =
            Some(Table::of_rule(&self.model, rule)).filter(|&table| table != Table::Terms)?;
        let node = node_of(&self.document.root, table);
        let path = self.model.rule_name(rule);
        let key = path.strip_prefix(node.text("name")?)?.strip_prefix('.')?;
        Some(node.nearest(key).origin)
    }
}
