//! A document's tables in the model's order, which leads from a place in the model back to its line.

use acrefoot_core::model::validate::{Fault, Table};

use super::document::{Mistake, Node};
use super::words::quoted;

/// A table that holds a quantity.
pub struct Holder<'a> {
    pub name: &'a str,
    pub table: &'a Node,
    pub key: &'static str,
}

impl<'a> Holder<'a> {
    /// The quantity, or its table where it is left out.
    pub fn volume(&self) -> &'a Node {
        self.table.nearest(self.key)
    }

    pub fn is_on_record(&self) -> bool {
        self.volume().get("record").is_some()
    }
}

/// In the model's order: demand, the allocations, the reservoirs, and the zones that have a demand.
pub fn holders(root: &Node) -> Vec<Holder<'_>> {
    let mut holders = vec![Holder {
        name: "demand",
        table: root.nearest("demand"),
        key: "volume",
    }];
    for (kind, key) in [
        ("allocation", "volume"),
        ("reservoir", "inflow"),
        ("zone", "demand"),
    ] {
        let tables = sorted(root, kind).into_iter();
        let tables = tables.filter(|table| kind != "zone" || table.get(key).is_some());
        holders.extend(tables.map(|table| Holder {
            name: table.name(),
            table,
            key,
        }));
    }
    holders
}

/// The tables of a kind in the model's order, which is by name. The banks include the reservoirs.
pub fn sorted<'a>(root: &'a Node, kind: &str) -> Vec<&'a Node> {
    let mut tables: Vec<_> = root.list(kind).iter().collect();
    if kind == "bank" {
        tables.extend(root.list("reservoir"));
    }
    match kind {
        "shortage" => {}
        "correlation" => {
            let holders = holders(root);
            tables.sort_by_cached_key(|table| pair(table, &holders));
        }
        _ => tables.sort_by_key(|table| table.text("name")),
    }
    tables
}

/// The names that a correlation is between, each with its quantity's number, in that order.
pub fn pair<'a>(table: &'a Node, holders: &[Holder]) -> Vec<(Option<usize>, &'a str)> {
    let names = table.list("between").iter().filter_map(Node::as_text);
    let number = |name| holders.iter().position(|holder| holder.name == name);
    let mut pair: Vec<_> = names.map(|name| (number(name), name)).collect();
    pair.sort_unstable();
    pair
}

/// Where a table of the model was written.
pub fn node_of(root: &Node, table: Table) -> &Node {
    let (kind, index) = match table {
        Table::Top | Table::Terms => return root,
        Table::Demand => ("demand", 0),
        Table::DryYears => ("dry_years", 0),
        Table::Allocation(index) => ("allocation", index),
        Table::Source(index) => ("source", index),
        Table::Bank(index) => ("bank", index),
        Table::Limit(index) => ("limit", index),
        Table::Shortage(index) => ("shortage", index),
        Table::Project(index) => ("project", index),
        Table::Correlation(index) => ("correlation", index),
        Table::Zone(index) => ("zone", index),
        Table::Link(index) => ("link", index),
    };
    sorted(root, kind).get(index).copied().unwrap_or(root)
}

pub fn place_fault(root: &Node, fault: &Fault) -> Mistake {
    let node = node_of(root, fault.table).nearest(&fault.key);
    let entry = fault
        .entry
        .and_then(|entry| node.items().get(usize::from(entry)));
    let cause = format!("{} {}", quoted(&fault.path), fault.cause);
    entry.unwrap_or(node).origin.mistake(cause, &fault.remedy)
}
