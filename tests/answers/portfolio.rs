//! A model file as plain data, to be changed, written and run.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::support::{self, Scratch, number};

/// A row of a `--members` file, by column.
pub type Member = BTreeMap<String, f64>;

#[derive(Clone)]
pub struct Portfolio {
    pub file: Value,
    /// The text of `record.csv`, beside the model.
    pub record: String,
}

/// A series' value in a year.
pub fn at(series: &Value, year: usize, omitted: f64) -> f64 {
    match series {
        Value::Null => omitted,
        Value::Array(values) => number(&values[year]),
        value => number(value),
    }
}

/// A list's items; none if it is omitted.
pub fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

pub fn name(table: &Value) -> &str {
    table["name"].as_str().unwrap()
}

/// The rows that `risk` writes for a model file.
#[track_caller]
pub fn members(model: &str, flags: &[&str]) -> Vec<Member> {
    let scratch = Scratch::new();
    let path = scratch.path("members.csv");
    support::text(&[&["risk", model, "--members", &path], flags].concat());
    let mut reader = csv::Reader::from_path(path).unwrap();
    reader.deserialize().map(Result::unwrap).collect()
}

impl Portfolio {
    pub fn parse(text: &str) -> Self {
        Self {
            file: toml::from_str(text).unwrap(),
            record: String::new(),
        }
    }

    pub fn fixture(name: &str) -> Self {
        let path = support::root().join(format!("fixtures/models/{name}.toml"));
        Self::parse(&std::fs::read_to_string(path).unwrap())
    }

    pub fn years(&self) -> usize {
        number(&self.file["years"]) as usize
    }

    pub fn calendar(&self, year: usize) -> f64 {
        number(&self.file["start"]) + year as f64
    }

    pub fn tables(&self, kind: &str) -> &[Value] {
        items(&self.file[kind])
    }

    /// The table with a name, `demand` included.
    pub fn table_mut(&mut self, wanted: &str) -> &mut Value {
        if wanted == "demand" {
            return &mut self.file["demand"];
        }
        let lists = self.file.as_object_mut().unwrap().values_mut();
        let mut tables = lists.filter_map(Value::as_array_mut).flatten();
        let table = tables.find(|table| name(table) == wanted);
        table.unwrap_or_else(|| panic!("no table is named {wanted}"))
    }

    pub fn discount(&self, year: usize) -> f64 {
        (1.0 + at(&self.file["discount_rate"], 0, 0.0)).powi(-(year as i32))
    }

    /// Only for a model whose quantities are series.
    pub fn is_dry(&self, year: usize) -> bool {
        let rule = &self.file["dry_years"];
        let mut allocations = self.tables("allocation").iter();
        match allocations.find(|allocation| allocation["name"] == rule["when"]) {
            Some(trigger) => at(&trigger["volume"], year, 0.0) < at(&rule["below"], year, 0.0),
            None => (items(&rule["years"]).iter()).any(|dry| number(dry) == self.calendar(year)),
        }
    }

    pub fn dry_factor(&self, year: usize) -> f64 {
        match self.is_dry(year) {
            true => at(&self.file["demand"]["dry_factor"], year, 1.0),
            false => 1.0,
        }
    }

    /// The same model, with one member's volumes in place of its uncertain quantities.
    pub fn in_future(&self, member: &Member) -> Self {
        let mut certain = self.clone();
        for quantity in self.tables("allocation").iter().map(name).chain(["demand"]) {
            let volume = &mut certain.table_mut(quantity)["volume"];
            if volume.is_object() {
                let drawn = |year| member[&format!("{quantity}.{}", self.calendar(year))];
                *volume = json!((0..self.years()).map(drawn).collect::<Vec<_>>());
            }
        }
        certain
    }

    pub fn text(&self) -> String {
        toml::to_string(&self.file).unwrap()
    }

    pub fn write(&self, scratch: &Scratch) -> String {
        scratch.write("record.csv", &self.record);
        scratch.write("model.toml", self.text())
    }

    /// Natively, which starts sooner; `published` and `invariance` hold the engines together.
    #[track_caller]
    pub fn plan(&self) -> Value {
        support::json(&["plan", &self.write(&Scratch::new()), "--engine", "native"])
    }

    /// So many sampled futures, or as many as the model's records have.
    #[track_caller]
    pub fn members(&self, samples: usize) -> Vec<Member> {
        let (text, samples) = (self.text(), samples.to_string());
        let sampled = !text.contains("record.csv") || text.contains("bootstrap");
        let flags = ["--samples", &samples];
        let flags = if sampled { &flags[..] } else { &[] };
        members(&self.write(&Scratch::new()), flags)
    }

    /// Runs a check, and shows the model if it fails.
    pub fn checking(&self, check: impl FnOnce(&Self)) {
        let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| check(self)));
        assert!(result.is_ok(), "with this model:\n{}", self.text());
    }
}
