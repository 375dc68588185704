//! From a document whose keys have been checked to a model.
//!
//! Each table reads its own numbers. What is read here refers to other tables, or to the calendar.

use std::collections::BTreeMap;

use acrefoot_core::model::table::Keyed;
use acrefoot_core::model::{
    Allocation, Bank, Correlation, Demand, DryYears, Flow, Limit, MAX_TIERS, Model, Quantity,
    Series, Shortage, Source, Tier,
};

use super::document::{Node, Parsed};
use super::network::{self, Zones};
use super::order::{holders, pair, sorted};
use super::values::{amount, name, named, series};
use super::words::{quoted, suggest};

pub struct Builder<'a> {
    root: &'a Node,
    start: i32,
    years: usize,
    flows: BTreeMap<String, Flow>,
    zones: Zones<'a>,
}

impl<'a> Builder<'a> {
    pub fn new(root: &'a Node, start: i32, years: usize) -> Self {
        let mut flows = BTreeMap::new();
        for (kind, suffix, flow) in [
            ("allocation", "", Flow::Allocation as fn(_) -> _),
            ("source", "", Flow::Source),
            ("bank", ".deposit", Flow::Deposit),
            ("bank", ".withdraw", Flow::Withdraw),
            ("reservoir", ".spill", Flow::Spill),
            ("link", "", Flow::Link),
        ] {
            for (index, table) in sorted(root, kind).into_iter().enumerate() {
                let name = format!("{}{suffix}", table.name());
                flows.entry(name).or_insert(flow(index));
            }
        }
        Self {
            root,
            start,
            years,
            flows,
            zones: Zones::of(root),
        }
    }

    /// `volumes` has each quantity, in the model's order. Their shapes are left to [`network::shape`].
    pub fn model(&self, title: &str, volumes: Vec<Quantity>) -> Parsed<Model> {
        let volumes = &mut volumes.into_iter();
        let root = self.root;
        let tables = |kind| sorted(root, kind).into_iter();
        Ok(Model {
            name: root.text("name").unwrap_or(title).to_owned(),
            start: self.start,
            years: self.years,
            volume_unit: root.text("volume_unit").unwrap_or("af").to_owned(),
            currency: root.text("currency").unwrap_or("$").to_owned(),
            demand: Demand {
                volume: volumes.next().unwrap_or(Quantity::fixed(Series::ZERO)),
                scale: 1.0,
                ..Demand::read(root.nearest("demand"))
            },
            allocations: tables("allocation")
                .zip(&mut *volumes)
                .map(|(table, volume)| allocation(table, volume, &self.zones))
                .collect::<Parsed<_>>()?,
            sources: tables("source")
                .map(|table| source(table, &self.zones))
                .collect::<Parsed<_>>()?,
            banks: tables("bank")
                .map(|table| self.bank(table))
                .collect::<Parsed<_>>()?,
            limits: tables("limit")
                .map(|table| self.limit(table))
                .collect::<Parsed<_>>()?,
            shortages: tables("shortage").map(shortage).collect::<Parsed<_>>()?,
            dry_years: self.dry_years()?,
            correlations: tables("correlation")
                .map(|table| self.correlation(table))
                .collect::<Parsed<_>>()?,
            calendar: network::calendar(root)?,
            reservoirs: network::reservoirs(root, volumes),
            zones: network::zones(root, volumes)?,
            links: tables("link")
                .map(|table| self.zones.link(table))
                .collect::<Parsed<_>>()?,
            ..Model::read(root)
        })
    }

    fn bank(&self, table: &Node) -> Parsed<Bank> {
        let mut bank = Bank::read(table);
        let deposit = table.nearest("deposit");
        bank.deposit.take_if(|_| deposit.list("from").is_empty());
        if let Some(it) = &mut bank.deposit {
            let is_supply = |flow| matches!(flow, Flow::Allocation(_) | Flow::Source(_));
            it.from = self.flows(deposit, "from", ("a supply", "supplies"), is_supply)?;
        }
        Ok(Bank {
            name: name(table)?,
            empty_by: self.years(table, "empty_by")?.pop(),
            full_by: self.years(table, "full_by")?,
            zone: self.zones.named(table, "zone")?,
            ..bank
        })
    }

    fn limit(&self, table: &Node) -> Parsed<Limit> {
        Ok(Limit {
            name: name(table)?,
            flows: self.flows(table, "flows", ("a flow", "flows"), |_| true)?,
            ..Limit::read(table)
        })
    }

    fn correlation(&self, table: &Node) -> Parsed<Correlation> {
        let holders = holders(self.root);
        let mut between = Vec::new();
        for (number, name) in pair(table, &holders) {
            let Some(number) = number else {
                let cause = format!(
                    "`between` names {}, which is not a demand, an allocation or a reservoir",
                    quoted(name)
                );
                let remedy = suggest(name, "volumes", holders.iter().map(|holder| holder.name));
                return Err(table.mistake("between", cause, remedy));
            };
            between.push(number);
        }
        let Ok(between) = between.try_into() else {
            let remedy = "write one [[correlation]] for each pair";
            return Err(table.mistake("between", "`between` takes two names", remedy));
        };
        let value = amount(table, "value");
        Ok(Correlation { between, value })
    }

    fn dry_years(&self) -> Parsed<DryYears> {
        let Some(table) = self.root.get("dry_years") else {
            return Ok(DryYears::Listed(Vec::new()));
        };
        match ["years", "when", "below"].map(|key| table.get(key).is_some()) {
            [true, false, false] => Ok(DryYears::Listed(self.years(table, "years")?)),
            [false, true, true] => {
                let is_allocation = |flow| matches!(flow, Flow::Allocation(_));
                let kind = ("an allocation", "allocations");
                let [Flow::Allocation(allocation)] =
                    self.flows(table, "when", kind, is_allocation)?[..]
                else {
                    unreachable!("`when` holds one name, and only allocations fit");
                };
                Ok(DryYears::When {
                    allocation,
                    below: series(table, "below"),
                })
            }
            _ => Err(table.origin.mistake(
                "[dry_years] needs either `years`, or both `when` and `below`",
                "write `years = [2027]`, or `when = \"ALLOCATION\"` with `below = VOLUME`",
            )),
        }
    }

    fn flows(
        &self,
        table: &Node,
        key: &str,
        kind: (&str, &str),
        fits: fn(Flow) -> bool,
    ) -> Parsed<Vec<Flow>> {
        let flows = self.flows.iter().map(|(name, &flow)| (name.as_str(), flow));
        let known: Vec<_> = flows.filter(|&(_, flow)| fits(flow)).collect();
        named(table, key, kind, &known)
    }

    /// Calendar years, as years of the model.
    fn years(&self, table: &Node, key: &str) -> Parsed<Vec<usize>> {
        let mut years = Vec::new();
        for node in table.list(key) {
            let year = node.as_number().unwrap_or_default();
            let index = year - f64::from(self.start);
            if !(0.0..self.years as f64).contains(&index) {
                let last = self.start + self.years as i32 - 1;
                return Err(node.origin.mistake(
                    format!("`{key}` names {year}, which is outside the model's years"),
                    format!("give a calendar year from {} to {last}", self.start),
                ));
            }
            years.push(index as usize);
        }
        years.sort();
        Ok(years)
    }
}

fn allocation(table: &Node, volume: Quantity, zones: &Zones) -> Parsed<Allocation> {
    Ok(Allocation {
        name: name(table)?,
        volume,
        zone: zones.named(table, "zone")?,
        ..Allocation::read(table)
    })
}

fn source(table: &Node, zones: &Zones) -> Parsed<Source> {
    let name = name(table)?;
    let mut tiers = heapless::Vec::new();
    for tier in table.list("tiers") {
        if tiers.push(Tier::read(tier)).is_err() {
            let cause = format!("{} has more than {MAX_TIERS} tiers", quoted(&name));
            let remedy = "merge tiers of about the same price";
            return Err(tier.origin.mistake(cause, remedy));
        }
    }
    if !tiers.is_empty() && table.get("cost").is_some() {
        let cause = format!("{} has both `cost` and `tiers`", quoted(&name));
        return Err(table.mistake("cost", cause, "remove `cost`: each tier has its own"));
    }
    Ok(Source {
        name,
        tiers,
        zone: zones.named(table, "zone")?,
        ..Source::read(table)
    })
}

fn shortage(table: &Node) -> Parsed<Shortage> {
    Ok(Shortage {
        name: name(table)?,
        ..Shortage::read(table)
    })
}
