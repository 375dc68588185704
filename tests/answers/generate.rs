//! Seeded random portfolios that between them use every key of the model file.
//!
//! No rule of theirs conflicts with another in any future, so every minimum must be kept.

use std::ops::Range;

use fastrand::Rng;
use serde_json::{Value, json};

use super::portfolio::{Portfolio, name};

const START: usize = 2030;
const DEMAND: f64 = 100_000.0;
const RECORD_YEARS: Range<usize> = 1990..2002;

/// Odd seeds have only a few round prices and volumes, so that ties and zero limits abound.
pub fn portfolio(seed: u64) -> Portfolio {
    let mut rng = Rng::with_seed(seed);
    let (years, allocations) = (rng.usize(1..=7), rng.usize(1..=2));
    let (sources, banks) = (rng.usize(1..=4), rng.usize(0..=3));
    sized(seed, years, [allocations, sources, banks])
}

pub fn sized(seed: u64, years: usize, [allocations, sources, banks]: [usize; 3]) -> Portfolio {
    let mut generator = Generator {
        rng: Rng::with_seed(!seed),
        years,
        round: seed % 2 == 1,
        on_records: seed % 5 == 2,
        bootstrap: seed % 3 == 1,
        record: Vec::new(),
        supplies: Vec::new(),
        flows: Vec::new(),
    };
    let file = generator.model(allocations, sources, banks);
    let mut record = vec!["year".to_owned()];
    record.extend(RECORD_YEARS.map(|year| year.to_string()));
    for column in generator.record {
        for (line, cell) in record.iter_mut().zip(column) {
            *line += &format!(",{cell}");
        }
    }
    let record = record.join("\n");
    Portfolio { file, record }
}

struct Generator {
    rng: Rng,
    years: usize,
    round: bool,
    on_records: bool,
    bootstrap: bool,
    /// Columns of cells, each under its heading.
    record: Vec<Vec<String>>,
    supplies: Vec<String>,
    /// Flows that may share a limit, each with the most that its minimum can be.
    flows: Vec<(String, f64)>,
}

impl Generator {
    fn chance(&mut self, probability: f64) -> bool {
        self.rng.f64() < probability
    }

    fn between(&mut self, low: f64, high: f64) -> f64 {
        let share = match self.round {
            true => f64::from(self.rng.u8(0..=2)) / 2.0,
            false => self.rng.f64(),
        };
        low + share * (high - low)
    }

    fn list(&mut self, count: usize, low: f64, high: f64) -> Vec<f64> {
        (0..count).map(|_| self.between(low, high)).collect()
    }

    fn series(&mut self, low: f64, high: f64) -> Value {
        match self.chance(0.3) {
            true => json!(self.list(self.years, low, high)),
            false => json!(self.between(low, high)),
        }
    }

    /// Adds each of the `optional` keys with a probability.
    fn maybe(&mut self, table: &mut Value, probability: f64, optional: Value) {
        for (key, value) in optional.as_object().unwrap() {
            if self.chance(probability) {
                table[key] = value.clone();
            }
        }
    }

    fn some(&mut self, optional: Value) -> Value {
        let mut table = json!({});
        self.maybe(&mut table, 0.75, optional);
        table
    }

    fn quantity(&mut self, name: &str, mean: f64, spread: f64) -> Value {
        let (low, high) = (mean * (1.0 - spread), mean * (1.0 + spread));
        let sd = self.series(0.2 * spread * mean, 0.7 * spread * mean);
        let mut volume = match self.rng.usize(0..7) {
            0 => return self.series(low, high),
            _ if self.on_records => {
                let values = self.list(RECORD_YEARS.len(), low / 4.0, high / 4.0);
                let cells = values.iter().map(f64::to_string);
                self.record
                    .push([name.into()].into_iter().chain(cells).collect());
                json!({"record": "record.csv", "column": name, "scale": 4, "from": 1991, "to": 2000})
            }
            1 => json!({"distribution": "normal", "mean": mean, "sd": sd}),
            2 => json!({"distribution": "lognormal", "mean": mean, "sd": sd, "max": high}),
            3 => json!({"distribution": "gamma", "mean": mean, "sd": sd, "min": low}),
            4 => json!({"distribution": "beta", "mean": mean, "sd": sd, "min": low, "max": high}),
            5 => json!({"distribution": "triangular", "min": low, "mode": mean, "max": high}),
            _ => json!({"distribution": "uniform", "min": low, "max": high}),
        };
        if !self.on_records {
            self.maybe(&mut volume, 0.3, json!({"autocorrelation": 0.5}));
        } else if self.bootstrap {
            volume["sampling"] = json!("bootstrap");
        }
        let known = json!({"known": [self.between(low, high)]});
        self.maybe(&mut volume, 0.25, known);
        volume
    }

    fn allocation(&mut self, name: String, mean: f64) -> Value {
        let carryover = json!({
            "initial": self.between(0.0, mean / 10.0),
            "capacity": self.series(mean / 10.0, mean / 2.0),
            "holding_cost": self.series(0.0, 20.0),
        });
        let mut table = json!({"name": name, "volume": self.quantity(&name, mean, 1.0)});
        let optional = json!({
            "cost": self.series(0.0, 200.0),
            "must_take": self.chance(0.5),
            "carryover": self.some(carryover),
        });
        self.maybe(&mut table, 0.7, optional);
        if table["must_take"] != true {
            self.flows.push((name.clone(), 0.0));
        }
        self.supplies.push(name);
        table
    }

    fn source(&mut self, name: String, most: f64, has_dry_years: bool) -> Value {
        let least = self.between(0.0, 0.4 * most);
        let mut table = json!({"name": name, "max": self.series(least, 2.0 * most)});
        let mut dry = json!({
            "min": self.series(0.0, least),
            "max": self.series(least, 2.0 * most),
        });
        if self.chance(0.3) {
            table["tiers"] = json!([
                {"up_to": self.series(0.1 * most, 0.4 * most), "cost": self.series(0.0, 200.0)},
                {"up_to": 0.8 * most, "cost": self.series(200.0, 400.0)},
                {"cost": self.series(400.0, 800.0)},
            ]);
        } else {
            table["cost"] = self.series(0.0, 400.0);
            dry["cost"] = self.series(0.0, 800.0);
        }
        let optional = json!({
            "min": self.series(0.0, least),
            "total_max": self.years as f64 * self.between(least + 1.0, most),
        });
        self.maybe(&mut table, 0.4, optional);
        if has_dry_years {
            table["dry"] = self.some(dry);
        }
        self.flows.push((name.clone(), least));
        self.supplies.push(name);
        table
    }

    fn bank(&mut self, name: String, size: f64) -> Value {
        let held = self.between(0.0, size);
        let withdraw = json!({"max": self.series(0.0, size), "cost": self.series(0.0, 200.0)});
        let mut table = json!({
            "name": name,
            "capacity": self.series(held, held + size),
            "withdraw": self.some(withdraw),
        });
        let optional = json!({"initial": held, "holding_cost": self.series(0.0, 20.0)});
        self.maybe(&mut table, 0.8, optional);
        let optional =
            json!({"loss": self.series(0.0, 0.1), "end_value": self.between(0.0, 400.0)});
        self.maybe(&mut table, 0.4, optional);
        if self.chance(0.8) {
            let deposit = json!({
                "max": self.series(0.0, size),
                "cost": self.series(0.0, 100.0),
                "loss": self.series(0.0, 0.2),
            });
            table["deposit"] = self.some(deposit);
            let count = self.rng.usize(1..=3);
            table["deposit"]["from"] = json!(self.rng.choose_multiple(&self.supplies, count));
            self.flows.push((format!("{name}.deposit"), 0.0));
        }
        let year = START + self.rng.usize(..self.years);
        match self.rng.usize(0..8) {
            0 => table["empty_by"] = json!(year),
            1 if year > START => table["full_by"] = json!([year - 1, year]),
            1 | 2 => table["full_by"] = json!(year),
            3 | 4 => table["floor"] = self.series(0.0, held / 2.0),
            _ => {}
        }
        self.flows.push((format!("{name}.withdraw"), 0.0));
        table
    }

    fn limit(&mut self, name: String) -> Value {
        let flows = self.rng.choose_multiple(self.flows.clone(), 2);
        let least = 1.0 + flows.iter().map(|flow| flow.1).sum::<f64>();
        let flows: Vec<_> = flows.into_iter().map(|flow| flow.0).collect();
        json!({"name": name, "flows": flows, "max": self.series(least, least + DEMAND)})
    }

    fn model(&mut self, allocations: usize, sources: usize, banks: usize) -> Value {
        let mut model = json!({"format": 1, "name": "Random", "start": START, "years": self.years});
        let optional = json!({
            "discount_rate": self.between(0.0, 0.08),
            "volume_unit": "ML",
            "currency": "EUR",
        });
        self.maybe(&mut model, 0.7, optional);
        model["demand"] = json!({"volume": self.quantity("demand", DEMAND, 0.2)});
        let mean = 0.5 * DEMAND / allocations as f64;
        let allocation = |index| self.allocation(format!("a{index}"), mean);
        model["allocation"] = (0..allocations).map(allocation).collect();
        let has_dry_years = self.chance(0.6);
        if has_dry_years {
            model["demand"]["dry_factor"] = self.series(0.9, 1.2);
            model["dry_years"] = match self.chance(0.3) {
                true => json!({"years": [START + self.rng.usize(..self.years)]}),
                false => json!({"when": name(&model["allocation"][0]), "below": mean}),
            };
        }
        let most = DEMAND / sources as f64;
        let source = |index| self.source(format!("s{index}"), most, has_dry_years);
        model["source"] = (0..sources).map(source).collect();
        let bank = |index| self.bank(format!("b{index}"), 0.8 * DEMAND / banks as f64);
        model["bank"] = (0..banks).map(bank).collect();
        let limits = self.rng.usize(0..=2);
        model["limit"] = (0..limits).map(|i| self.limit(format!("l{i}"))).collect();
        let stages = [
            json!({"name": "c0", "up_to": self.series(0.02, 0.08), "cost": self.series(0.0, 800.0)}),
            json!({"name": "c1", "up_to": 0.15, "cost": self.series(800.0, 1600.0)}),
        ];
        model["shortage"] = json!(stages[..self.rng.usize(0..=2)]);
        let tables = model.as_object_mut().unwrap();
        tables.retain(|_, value| *value != json!([]));
        model
    }
}

/// A random portfolio, in one of its futures.
pub fn certain_portfolio(seed: u64) -> Portfolio {
    let portfolio = portfolio(seed);
    portfolio.in_future(&portfolio.members(1)[0])
}
