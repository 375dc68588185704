//! The `[operate]` table: the rule that the agency has adopted.

use acrefoot_core::chance::{Method, Reliability};

use super::document::{Node, Parsed};

/// The default wherever a way of operating can be chosen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Adopted {
    Optimal {
        shortage_price: Option<f64>,
    },
    /// Without a reliability, on the mean.
    Replan(Option<Reliability>),
}

/// The keys' kinds and choices are already checked.
pub fn read(root: &Node) -> Parsed<Option<Adopted>> {
    let Some(table) = root.get("operate") else {
        return Ok(None);
    };
    let refuse = |key: &str, cause: &str, remedy: &str| {
        Err(table.mistake(key, format!("`{key}` {cause}"), remedy))
    };
    let (shortage_price, level) = (table.number("shortage_price"), table.number("reliability"));
    let method = table.text("method").map(|name| match name {
        "annual" => Method::Annual,
        "pooled" => Method::Pooled,
        _ => Method::Joint,
    });
    if table.text("rule") == Some("optimal") {
        let mut keys = ["method", "reliability"].into_iter();
        if let Some(key) = keys.find(|key| table.get(key).is_some()) {
            return refuse(
                key,
                "is no setting of the optimal policy",
                "remove it, or write rule = \"replan\"",
            );
        }
        if shortage_price.is_some_and(|price| !(price > 0.0 && price.is_finite())) {
            return refuse(
                "shortage_price",
                "must be a price above 0",
                "give the one that `acrefoot policy` prints",
            );
        }
        return Ok(Some(Adopted::Optimal { shortage_price }));
    }
    match (method, level) {
        _ if shortage_price.is_some() => refuse(
            "shortage_price",
            "is no setting of re-planning",
            "remove it, or write rule = \"optimal\"",
        ),
        (_, Some(level)) if !(level > 0.0 && level < 1.0) => refuse(
            "reliability",
            "must be above 0 and below 1",
            "write 0.95 for 95%",
        ),
        (None, Some(_)) => refuse(
            "reliability",
            "needs a `method`",
            "add one, such as method = \"pooled\"",
        ),
        (Some(_), None) => refuse(
            "method",
            "needs a `reliability`",
            "add one, such as reliability = 0.95",
        ),
        _ => {
            let rule = method
                .zip(level)
                .map(|(method, level)| Reliability { method, level });
            Ok(Some(Adopted::Replan(rule)))
        }
    }
}
