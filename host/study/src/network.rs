//! Steps, zones, links and reservoirs, and the keys that they bring to other tables.

use acrefoot_core::model::table::Keyed;
use acrefoot_core::model::{
    Calendar, Link, Model, Part, Profile, Quantity, Record, Reservoir, Season, Series, Split,
    Variation, Zone, ZoneDemand,
};

use super::document::{Node, Parsed};
use super::order::{Holder, sorted};
use super::quantity::{Recorded, first_month};
use super::table::MONTHS;
use super::values::{given, name};
use super::words::{quoted, suggest};

/// Lets three shares of 0.333333 make a whole.
const SHARES_ROUNDING: f64 = 1e-5;

pub fn calendar(root: &Node) -> Parsed<Calendar> {
    let first_month = usize::from(first_month(root)?);
    let month = |after: usize| Season {
        name: MONTHS[(first_month - 1 + after) % MONTHS.len()].to_owned(),
        months: 1,
    };
    let season = |table: &Node| Season {
        name: table.name().to_owned(),
        months: table.number("months").unwrap_or(0.0) as usize,
    };
    let seasons: Vec<_> = match root.text("steps") {
        Some(_) => (0..MONTHS.len()).map(month).collect(),
        None => root.list("steps").iter().map(season).collect(),
    };
    if seasons.is_empty() && root.get("steps").is_some() {
        let remedy = "list steps whose `months` sum to 12, or write `steps = \"months\"`";
        return Err(root.mistake("steps", "`steps` is empty", remedy));
    }
    Ok(Calendar {
        first_month,
        seasons,
    })
}

/// The zones' names, in the model's order.
pub struct Zones<'a>(Vec<&'a str>);

impl<'a> Zones<'a> {
    pub fn of(root: &'a Node) -> Self {
        let tables = sorted(root, "zone").into_iter();
        Self(tables.filter_map(|zone| zone.text("name")).collect())
    }

    /// The zone that a table names at `key`. In a model of one zone it need not.
    pub fn named(&self, table: &Node, key: &str) -> Parsed<usize> {
        let (zones, owner) = (&self.0, table.name());
        let Some(name) = table.text(key) else {
            if zones.len() < 2 {
                return Ok(0);
            }
            let cause = format!(
                "{} has no `{key}`, and the model has several",
                quoted(owner)
            );
            let remedy = format!("say where it is, as in `{key} = {:?}`", zones[0]);
            return Err(table.origin.mistake(cause, remedy));
        };
        zones.iter().position(|&zone| zone == name).ok_or_else(|| {
            let (path, zone) = (quoted(&format!("{owner}.{key}")), quoted(name));
            let cause = format!("{path} names {zone}, which is not a zone of this model");
            let remedy = match zones.is_empty() {
                true => "add a [[zone]] table of that name".to_owned(),
                false => suggest(name, "zones", zones.iter().copied()),
            };
            table.mistake(key, cause, remedy)
        })
    }

    pub fn link(&self, table: &Node) -> Parsed<Link> {
        Ok(Link {
            name: name(table)?,
            from: self.named(table, "from")?,
            to: self.named(table, "to")?,
            ..Link::read(table)
        })
    }
}

/// `inflows` gives each one's, in order.
pub fn reservoirs(root: &Node, inflows: &mut dyn Iterator<Item = Quantity>) -> Vec<Reservoir> {
    let (banks, tables) = (sorted(root, "bank"), sorted(root, "reservoir"));
    let reservoir = |(table, inflow): (&Node, Quantity)| Reservoir {
        bank: (banks.iter().position(|&bank| std::ptr::eq(bank, table))).unwrap_or_default(),
        inflow,
        ..Reservoir::read(table)
    };
    tables.into_iter().zip(inflows).map(reservoir).collect()
}

/// `demands` gives those of the zones that have their own, in order.
pub fn zones(root: &Node, demands: &mut dyn Iterator<Item = Quantity>) -> Parsed<Vec<Zone>> {
    let tables = sorted(root, "zone");
    let sum: f64 = tables.iter().filter_map(|zone| zone.number("share")).sum();
    let is_rounded = (1e-12..SHARES_ROUNDING).contains(&(sum - 1.0).abs());
    let zone = |table: &Node| {
        let name = name(table)?;
        let demand = match (table.number("share"), table.get("demand")) {
            (Some(_), Some(_)) => {
                let cause = format!("{} has both a `share` and a `demand`", quoted(&name));
                return Err(table.mistake("demand", cause, "keep one of them"));
            }
            (Some(share), None) => ZoneDemand::Share(if is_rounded { share / sum } else { share }),
            (None, Some(_)) => demands.next().map_or(ZoneDemand::Junction, ZoneDemand::Own),
            (None, None) if table.get("shape").is_some() => {
                let cause = format!("{} has a `shape`, but no demand to split", quoted(&name));
                return Err(table.mistake("shape", cause, "give it a `share` or a `demand`"));
            }
            (None, None) => ZoneDemand::Junction,
        };
        Ok(Zone {
            name,
            demand,
            ..Zone::read(table)
        })
    };
    tables.into_iter().map(zone).collect()
}

/// Sets how each volume falls among the steps, once the model has its quantities.
pub fn shape(
    model: &mut Model,
    root: &Node,
    holders: &[Holder],
    records: &[Recorded],
) -> Parsed<()> {
    let mut splits = Vec::with_capacity(holders.len());
    for (quantity, holder) in holders.iter().enumerate() {
        let recorded = records.iter().find(|recorded| recorded.name == holder.name);
        let monthly = recorded.filter(|recorded| !recorded.column.months.is_empty());
        let is_allocation = (1..=model.allocations.len()).contains(&quantity);
        let shape = holder.table.get("shape");
        let has_weights = shape.is_some_and(|shape| shape.as_text().is_none());
        splits.push(match monthly {
            _ if is_allocation && shape.is_none() => None,
            Some(recorded) if !has_weights => Some(as_recorded(model, quantity, recorded)),
            _ => weights(holder.table)?,
        });
    }
    let mut splits = splits.into_iter();
    let mut next = || splits.next().flatten();
    model.demand.shape = next().unwrap_or(Split::ByMonths);
    for allocation in &mut model.allocations {
        allocation.stream = next();
    }
    for reservoir in &mut model.reservoirs {
        reservoir.shape = next().unwrap_or(Split::ByMonths);
    }
    for (zone, table) in model.zones.iter_mut().zip(sorted(root, "zone")) {
        let own = match zone.demand {
            ZoneDemand::Own(_) => next(),
            _ => weights(table)?,
        };
        zone.shape = own.unwrap_or_else(|| model.demand.shape.clone());
    }
    Ok(())
}

/// The `shape` of a table that is on no monthly record.
fn weights(table: &Node) -> Parsed<Option<Split>> {
    if table.text("shape").is_some() {
        let cause = "`shape` is \"record\", but this volume is on no monthly record";
        let remedy = "give it a `record` of months, or give a weight for each step";
        return Err(table.mistake("shape", cause, remedy));
    }
    Ok(given(table, "shape").map(|weights| Split::Weights(Profile::from(weights))))
}

/// Adds a part for each step of a monthly record.
fn as_recorded(model: &mut Model, quantity: usize, recorded: &Recorded) -> Split {
    let whole = model.quantity(quantity).clone();
    // Steps that do not make a year are refused once the model is built.
    let mut months = model.calendar.seasons.iter().map(|step| step.months);
    let is_year = months.try_fold(0, usize::checked_add) == Some(MONTHS.len());
    let Some(record) = whole.record().filter(|_| is_year && model.step_count() > 1) else {
        return Split::ByMonths;
    };
    let column = &recorded.column;
    let years =
        &column.months[(record.first_year - column.first_year) as usize..][..record.values.len()];
    let scale = match recorded.scale {
        Series::Constant(scale) => scale,
        _ => 1.0,
    };
    let (mut parts, mut before) = (Vec::new(), 0);
    for step in model.steps() {
        let volume =
            |months: &[f64; 12]| scale * months[before..][..step.months].iter().sum::<f64>();
        let values: Vec<f64> = years.iter().map(volume).collect();
        let share = match record.values.iter().sum::<f64>() {
            0.0 => step.share_of_year(),
            all => values.iter().sum::<f64>() / all,
        };
        parts.push(Part {
            name: format!("{}.{}", recorded.name, step.name),
            volume: Quantity {
                known: whole.known.iter().map(|known| known * share).collect(),
                variation: Variation::Record(Record {
                    values,
                    ..record.clone()
                }),
            },
        });
        before += step.months;
    }
    let first = model.parts.len();
    model.parts.append(&mut parts);
    Split::Recorded(first)
}
