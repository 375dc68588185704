//! A state file: where the agency stands, and what this year brings, in TOML or JSON.

use std::path::Path;

use acrefoot_core::bundle::present;
use acrefoot_core::device::{Error as Refusal, State, Volumes};
use acrefoot_core::model::validate::HUGE;
use acrefoot_core::model::{self, Future, Model, Terms};

use super::document::{Document, Entry, Node, Origin, Parsed, Value};
use super::words::{listed, quoted, suggest};
use super::{Files, json, sha256, table};
use crate::error::{Error, Result};

const MAX_BYTES: u64 = 16 << 20;
const KEYS: [&str; 12] = [
    "year",
    "demand",
    "allocations",
    "storage",
    "carryover",
    "used",
    "past",
    "earlier",
    "inflows",
    "demands",
    "step",
    "so_far",
];

pub struct StateFile {
    state: State,
    document: Document,
    pub sha256: String,
}

impl StateFile {
    pub fn load(files: &dyn Files, path: &Path) -> Result<Self> {
        let bytes = table::read_whole(files, path, MAX_BYTES)?;
        let text = table::decode(&bytes);
        let document = if text.trim_start().starts_with('{') {
            json::parse(path, &text)?
        } else {
            Document::parse(path, &text)?
        };
        let state = read(&document.root).map_err(|mistake| document.error(mistake))?;
        Ok(Self {
            state,
            document,
            sha256: sha256(&bytes),
        })
    }

    /// The state's year, from 0, and a future that has its volumes. Plugins that follow a future's
    /// conditions may look back, so `with_earlier` demands the earlier years' volumes too.
    pub fn future(&self, model: &Model, with_earlier: bool) -> Result<(usize, Future)> {
        let placed = |refusal| self.placed(model, refusal);
        let year = present::year(model, &self.state).map_err(placed)?;
        let mut future = present::future(model, &self.state).map_err(placed)?;
        self.earlier(model, with_earlier, &mut future)?;
        Ok((year, future))
    }

    /// Puts in a future the earlier years' volumes that it gives, which may be `needed`.
    pub fn earlier(&self, model: &Model, needed: bool, future: &mut Future) -> Result<()> {
        earlier(
            &self.document.root,
            model,
            self.year(model)?,
            needed,
            future,
        )
        .map_err(|mistake| self.document.error(mistake))
    }

    /// From 0.
    pub fn year(&self, model: &Model) -> Result<usize> {
        present::year(model, &self.state).map_err(|refusal| self.placed(model, refusal))
    }

    /// Whether it says what this year brings, and not only where it opens.
    pub fn gives_volumes(&self) -> bool {
        let keys = ["demand", "allocations", "inflows", "demands"];
        keys.iter().any(|key| self.document.root.get(key).is_some())
    }

    pub fn opening(&self, model: &Model, terms: &Terms) -> Result<model::State> {
        present::opening(model, &self.state, terms).map_err(|refusal| self.placed(model, refusal))
    }

    fn placed(&self, model: &Model, refusal: Refusal) -> Error {
        let Refusal::State {
            table, name, cause, ..
        } = &refusal
        else {
            return Error::Internal(refusal.to_string());
        };
        let node = self.document.root.nearest(table);
        let given = leaves(node).into_iter().find(|(key, _)| key == name);
        let known = names(model, table);
        let remedy = match (given.is_some(), table.as_str()) {
            _ if cause.ends_with("twice") => "keep one of the two".into(),
            (_, "") if name == "year" => "give the calendar year that is to be decided".into(),
            (_, "") if name == "step" => format!(
                "give the step that is about to open, by its number from 1 or its name: {}",
                listed(model.steps().map(|step| step.name))
            ),
            (true, "so_far") if known.contains(name) && self.state.step.is_none() => {
                "add the step that is about to open, as in `step = \"April\"`, before the first table".into()
            }
            (_, "past") => "give a table such as [past.2030] for each earlier year".into(),
            (false, "") => "add `demand = VOLUME`, before the first table".into(),
            (false, _) => format!("add `{name:?} = VOLUME` under [{table}]"),
            (true, _) if !table.is_empty() && !known.contains(name) => {
                suggest(name, "names", known.iter().map(String::as_str))
            }
            (true, _) => format!("check the reading, and that it is in {}", model.volume_unit),
        };
        let origin = given.map_or(node.nearest(name).origin, |(_, entry)| entry.origin);
        self.document.error(origin.mistake(refusal, remedy))
    }
}

/// The names that a table of a state may hold.
fn names(model: &Model, table: &str) -> Vec<String> {
    let banks = model.banks.iter().map(|bank| bank.name.to_string());
    let flows = model.flows().map(|flow| model.flow_name(flow));
    match table {
        "storage" => banks.collect(),
        "allocations" | "carryover" => flows.take(model.allocations.len()).collect(),
        "inflows" | "demands" => (model.inflow_quantity(0)..model.volume_count())
            .filter(|&quantity| model.is_demand(quantity) == (table == "demands"))
            .map(|quantity| model.quantity_name(quantity).to_owned())
            .collect(),
        "so_far" => flows.collect(),
        "used" => (flows
            .skip(model.allocations.len())
            .take(model.sources.len()))
        .collect(),
        _ => flows.chain(banks).collect(),
    }
}

fn read(root: &Node) -> Parsed<State> {
    let unknown = |entry: &&Entry| !KEYS.contains(&entry.key.as_str());
    if let Some(entry) = root.entries().iter().find(unknown) {
        let cause = format!("{} is not a key of a state", quoted(&entry.key));
        let remedy = suggest(&entry.key, "keys", KEYS.into_iter());
        return Err(entry.origin.mistake(cause, remedy));
    }
    let year = root.number("year").filter(|year| year.fract() == 0.0);
    let year = year.ok_or_else(|| {
        let remedy = "give the calendar year to decide, such as `year = 2030`";
        root.mistake(
            "year",
            "`year` is missing, or is not a whole number",
            remedy,
        )
    })?;
    let mut state = State::new(year as i32);
    state.demand = (root.get("demand").map(|node| number("demand", node))).transpose()?;
    state.allocations = volumes(root, "allocations")?;
    state.storage = volumes(root, "storage")?;
    state.carryover = volumes(root, "carryover")?;
    state.used = volumes(root, "used")?;
    state.inflows = volumes(root, "inflows")?;
    state.demands = volumes(root, "demands")?;
    state.so_far = volumes(root, "so_far")?;
    state.step = root.get("step").map(|step| match step.as_number() {
        Some(number) => number.to_string(),
        None => step.as_text().unwrap_or_default().to_owned(),
    });
    if let Some(past) = subtable(root, "past")? {
        for entry in past.entries() {
            let year = entry.key.parse().map_err(|_| {
                let cause = format!("{} is not a year", quoted(&entry.key));
                entry.origin.mistake(cause, "write [past.2030], say")
            })?;
            state.past.push((year, volumes(past, &entry.key)?));
        }
    }
    Ok(state)
}

fn subtable<'a>(parent: &'a Node, key: &str) -> Parsed<Option<&'a Node>> {
    match parent.get(key) {
        Some(node) if !matches!(node.value, Value::Table(_)) => Err(node.origin.mistake(
            format!("{} must be a table", quoted(key)),
            "give each volume under its name, as in `name = 5000`",
        )),
        table => Ok(table),
    }
}

fn volumes(parent: &Node, key: &str) -> Parsed<Volumes> {
    let entries = subtable(parent, key)?.map(leaves).unwrap_or_default();
    let volume = |(name, entry): (String, &Entry)| number(&name, &entry.node).map(|v| (name, v));
    entries.into_iter().map(volume).collect()
}

/// A table's values by their dotted names, since TOML reads `bank.withdraw` as a table's key.
fn leaves(table: &Node) -> Vec<(String, &Entry)> {
    let mut found = Vec::new();
    for entry in table.entries() {
        let inner = leaves(&entry.node);
        if inner.is_empty() {
            found.push((entry.key.clone(), entry));
        }
        let dotted = |(name, leaf)| (format!("{}.{name}", entry.key), leaf);
        found.extend(inner.into_iter().map(dotted));
    }
    found
}

fn number(name: &str, node: &Node) -> Parsed<f64> {
    node.as_number().ok_or_else(|| {
        let cause = format!("{} must be a number", quoted(name));
        let remedy = "give one volume, without quotes or commas";
        node.origin.mistake(cause, remedy)
    })
}

/// Puts `[earlier]` into a future: by quantity, its volume in each year before `year`.
fn earlier(
    root: &Node,
    model: &Model,
    year: usize,
    needed: bool,
    future: &mut Future,
) -> Parsed<()> {
    let table = subtable(root, "earlier")?;
    let given = table.map(leaves).unwrap_or_default();
    let names = (0..model.volume_count()).map(|quantity| model.quantity_name(quantity));
    let remedy = format!(
        "list its volume in each year from {} on, {year} in all",
        model.start
    );
    for (name, entry) in &given {
        let quantity = names.clone().position(|known| known == name);
        let quantity = quantity.ok_or_else(|| {
            let cause = format!(
                "{} is not a demand, an allocation or a reservoir",
                quoted(name)
            );
            let remedy = suggest(name, "names", names.clone());
            entry.origin.mistake(cause, remedy)
        })?;
        let volume = |node: &Node| node.as_number().filter(|v| (0.0..HUGE).contains(v));
        let volumes: Option<Vec<f64>> = entry.node.items().iter().map(volume).collect();
        let volumes = volumes
            .filter(|volumes| volumes.len() == year)
            .ok_or_else(|| {
                let cause = format!("{} is not a volume for each earlier year", quoted(name));
                entry.origin.mistake(cause, &remedy)
            })?;
        future.volumes_mut(model, quantity)[..year].copy_from_slice(&volumes);
    }
    for (quantity, name) in names.enumerate().filter(|_| needed) {
        let mut ranges = (0..year).map(|past| model.quantity(quantity).range(past));
        if ranges.any(|(low, high)| low < high) && given.iter().all(|given| given.0 != name) {
            let missing = quoted(&format!("earlier.{name}"));
            let cause = format!("{missing} is missing, and a plugin may look back at it");
            let origin = table.map_or(Origin::File(0), |table| table.origin);
            return Err(origin.mistake(cause, format!("under [earlier], {remedy}")));
        }
    }
    Ok(())
}
