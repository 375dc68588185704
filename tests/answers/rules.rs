//! Audits a plan's JSON against its model file, by arithmetic alone.

use std::collections::BTreeSet;

use serde_json::Value;

use super::portfolio::{Portfolio, at, items, name};
use crate::support::number;

const UNLIMITED: f64 = f64::INFINITY;

/// Every rule that a plan breaks, and every figure of it that does not add up. The model's
/// quantities must be series.
pub fn breaches(portfolio: &Portfolio, plan: &Value) -> Vec<String> {
    let mut audit = Audit {
        portfolio,
        plan,
        year: 0,
        volume_slack: 1e-8 * number(&plan["years"][0]["demand"]),
        breaches: Vec::new(),
        missed: 0.0,
    };
    assert_eq!(items(&plan["years"]).len(), portfolio.years());
    let costs: Vec<f64> = (0..portfolio.years()).map(|y| audit.year(y)).collect();
    audit.horizon(&costs);
    audit.breaches
}

#[track_caller]
pub fn assert_kept(portfolio: &Portfolio, plan: &Value) {
    assert_eq!(breaches(portfolio, plan), Vec::<String>::new());
}

struct Audit<'a> {
    portfolio: &'a Portfolio,
    plan: &'a Value,
    year: usize,
    volume_slack: f64,
    breaches: Vec<String>,
    missed: f64,
}

impl Audit<'_> {
    fn require(&mut self, holds: bool, what: String) {
        if !holds {
            self.breaches.push(format!("year {}: {what}", self.year));
        }
    }

    fn within(&mut self, what: &str, volume: f64, low: f64, high: f64) {
        let holds = low - self.volume_slack <= volume && volume <= high + self.volume_slack;
        self.require(holds, format!("{what} is {volume}, not {low} to {high}"));
    }

    fn money(&mut self, what: &str, reported: &Value, due: f64, size: f64) {
        let holds = (number(reported) - due).abs() <= 1e-9 * size + 1e-6;
        self.require(holds, format!("{what} is {reported}, not {due}"));
    }

    fn series(&self, series: &Value, omitted: f64) -> f64 {
        at(series, self.year, omitted)
    }

    fn this_year(&self) -> &Value {
        &self.plan["years"][self.year]
    }

    /// What a plan does not list is 0, such as the deposits of a bank that takes none.
    fn volume(&self, kind: &str, name: &str) -> f64 {
        at(&self.this_year()[kind][name], 0, 0.0)
    }

    fn opening(&self, kind: &str, name: &str, store: &Value) -> f64 {
        match self.year {
            0 => at(&store["initial"], 0, 0.0),
            year => at(&self.plan["years"][year - 1][kind][name], 0, 0.0),
        }
    }

    /// Checks a year, and returns what it should cost.
    fn year(&mut self, year: usize) -> f64 {
        self.year = year;
        let portfolio = self.portfolio;
        let mut cost = self.demand();
        for allocation in portfolio.tables("allocation") {
            cost += self.allocation(allocation);
        }
        for source in portfolio.tables("source") {
            cost += self.source(source);
        }
        for bank in portfolio.tables("bank") {
            cost += self.bank(bank);
        }
        for limit in portfolio.tables("limit") {
            let flows = items(&limit["flows"]).iter();
            let sum = flows.map(|flow| self.volume("flows", flow.as_str().unwrap()));
            let max = self.series(&limit["max"], UNLIMITED);
            self.within(name(limit), sum.sum(), 0.0, max);
        }
        self.deposits();
        self.money("cost", &self.plan["years"][year]["cost"], cost, cost);
        cost
    }

    fn demand(&mut self) -> f64 {
        let portfolio = self.portfolio;
        let reported = |key: &str| number(&self.plan["years"][self.year][key]);
        let [year, stated, unserved, surplus] =
            ["year", "demand", "unserved", "surplus"].map(reported);
        self.require(year == portfolio.calendar(self.year), "`year`".into());
        let demand =
            self.series(&portfolio.file["demand"]["volume"], 0.0) * portfolio.dry_factor(self.year);
        self.within("demand", stated, demand, demand);
        let flows = self.this_year()["flows"].as_object().unwrap().iter();
        let signed = flows.map(|(flow, volume)| match flow.ends_with(".deposit") {
            true => -number(volume),
            false => number(volume),
        });
        let (mut covered, mut share, mut cost) = (signed.sum::<f64>(), 0.0, 0.0);
        for stage in portfolio.tables("shortage") {
            let (cut, up_to) = (
                self.volume("cuts", name(stage)),
                self.series(&stage["up_to"], 0.0),
            );
            self.within(name(stage), cut, 0.0, (up_to - share) * demand);
            (covered, share) = (covered + cut, up_to);
            cost += cut * self.series(&stage["cost"], 0.0);
        }
        let (short, spare) = ((demand - covered).max(0.0), (covered - demand).max(0.0));
        self.within("unserved", unserved, short, short);
        self.within("surplus", surplus, spare, spare);
        cost
    }

    fn allocation(&mut self, allocation: &Value) -> f64 {
        let (name, store) = (name(allocation), &allocation["carryover"]);
        let offered = self.series(&allocation["volume"], 0.0);
        let (taken, carried) = (self.volume("flows", name), self.volume("carryover", name));
        let opening = self.opening("carryover", name, store);
        let room = self.series(
            &store["capacity"],
            if store.is_null() { 0.0 } else { UNLIMITED },
        );
        self.within(
            "counted_on",
            self.volume("counted_on", name),
            offered,
            offered,
        );
        self.within(name, taken, 0.0, UNLIMITED);
        self.within(
            &format!("{name}.carryover"),
            carried,
            0.0,
            room.min(offered),
        );
        let may_decline = if allocation["must_take"] == true {
            0.0
        } else {
            UNLIMITED
        };
        let declined = opening + offered - taken - carried;
        self.within(&format!("{name} declined"), declined, 0.0, may_decline);
        taken * self.series(&allocation["cost"], 0.0)
            + opening * self.series(&store["holding_cost"], 0.0)
    }

    fn source(&mut self, source: &Value) -> f64 {
        let is_dry = self.portfolio.is_dry(self.year);
        let [min, max, cost] =
            [("min", 0.0), ("max", UNLIMITED), ("cost", 0.0)].map(|(key, omitted)| {
                let normal = self.series(&source[key], omitted);
                if is_dry {
                    self.series(&source["dry"][key], normal)
                } else {
                    normal
                }
            });
        let flow = self.volume("flows", name(source));
        self.within(name(source), flow, min, max);
        let (mut due, mut priced) = (flow * cost, 0.0);
        for tier in items(&source["tiers"]) {
            let top = self.series(&tier["up_to"], UNLIMITED).min(flow);
            due += (top - priced) * self.series(&tier["cost"], 0.0);
            priced = top;
        }
        due
    }

    fn bank(&mut self, bank: &Value) -> f64 {
        let (name, deposit, withdraw) = (name(bank), &bank["deposit"], &bank["withdraw"]);
        let (opening, closing) = (
            self.opening("storage", name, bank),
            self.volume("storage", name),
        );
        let mut cost = opening * self.series(&bank["holding_cost"], 0.0);
        let [put, drawn] = [("deposit", deposit), ("withdraw", withdraw)].map(|(key, terms)| {
            let flow = format!("{name}.{key}");
            let volume = self.volume("flows", &flow);
            self.within(&flow, volume, 0.0, self.series(&terms["max"], UNLIMITED));
            cost += volume * self.series(&terms["cost"], 0.0);
            volume
        });
        let balance = opening * (1.0 - self.series(&bank["loss"], 0.0))
            + put * (1.0 - self.series(&deposit["loss"], 0.0))
            - drawn;
        self.within(&format!("{name}'s balance"), closing, balance, balance);
        let capacity = self.series(&bank["capacity"], UNLIMITED);
        self.within(name, closing, 0.0, capacity);

        let year = self.portfolio.calendar(self.year);
        let due = |years: &Value| years.as_f64() == Some(year);
        let is_full_year = due(&bank["full_by"]) || items(&bank["full_by"]).iter().any(due);
        let is_empty_year = year >= at(&bank["empty_by"], 0, UNLIMITED);
        for (key, gap) in [
            ("floor", self.series(&bank["floor"], 0.0) - closing),
            (
                "full_by",
                if is_full_year {
                    capacity - closing
                } else {
                    0.0
                },
            ),
            ("empty_by", if is_empty_year { closing } else { 0.0 }),
        ] {
            let (rule, gap) = (format!("{name}.{key}"), gap.max(0.0));
            let misses = items(&self.plan["misses"]).iter();
            let owned = misses.filter(|miss| miss["rule"] == rule && due(&miss["year"]));
            let volume = owned.map(|miss| number(&miss["volume"])).sum();
            self.within(&format!("the reported miss of {rule}"), volume, gap, gap);
            self.missed += gap;
        }
        cost
    }

    /// Plans do not say which supply filled which bank. By Hall's theorem some split exists
    /// exactly when every set of supplies covers the banks that can draw on no other.
    fn deposits(&mut self) {
        let banks = self.portfolio.tables("bank").iter();
        let banks: Vec<(BTreeSet<&str>, f64)> = banks
            .map(|bank| {
                let from = items(&bank["deposit"]["from"]).iter();
                let volume = self.volume("flows", &format!("{}.deposit", name(bank)));
                (
                    from.map(|supply| supply.as_str().unwrap()).collect(),
                    volume,
                )
            })
            .collect();
        // All unions of up to eight banks' supplies; beyond that, runs of eight at a time.
        for group in banks.chunks(8) {
            for chosen in 1..1_usize << group.len() {
                let members = group
                    .iter()
                    .enumerate()
                    .filter(|(i, _)| chosen >> i & 1 == 1);
                let supplies: BTreeSet<_> = members.flat_map(|(_, bank)| bank.0.clone()).collect();
                let confined = banks.iter().filter(|bank| bank.0.is_subset(&supplies));
                let flow = supplies
                    .iter()
                    .map(|supply| self.volume("flows", supply))
                    .sum();
                self.within("deposits", confined.map(|bank| bank.1).sum(), 0.0, flow);
            }
        }
    }

    fn horizon(&mut self, costs: &[f64]) {
        let (portfolio, plan) = (self.portfolio, self.plan);
        let years = items(&plan["years"]);
        for source in portfolio.tables("source") {
            let given = years
                .iter()
                .map(|year| number(&year["flows"][name(source)]));
            let total_max = at(&source["total_max"], 0, UNLIMITED);
            self.within("total_max", given.sum(), 0.0, total_max);
        }
        let banks = portfolio
            .tables("bank")
            .iter()
            .map(|bank| ("storage", name(bank), bank));
        let carryovers = portfolio.tables("allocation").iter();
        let carryovers = carryovers.map(|table| ("carryover", name(table), &table["carryover"]));
        let closing = banks.chain(carryovers).map(|(kind, name, store)| {
            let price = self.series(&store["holding_cost"], 0.0) - at(&store["end_value"], 0, 0.0);
            self.volume(kind, name) * price
        });
        let costs = [costs, &[closing.sum()]].concat();
        let discounted = costs
            .iter()
            .enumerate()
            .map(|(k, cost)| cost * portfolio.discount(k));
        let (total, size) = (
            discounted.sum::<f64>(),
            costs.iter().map(|cost| cost.abs()).sum(),
        );
        self.money("total_cost", &plan["total_cost"], total, size);
        let average = total / years.len() as f64;
        self.money(
            "average_annual_cost",
            &plan["average_annual_cost"],
            average,
            size,
        );
        self.money("first_year_cost", &plan["first_year_cost"], costs[0], size);

        let unserved: f64 = years.iter().map(|year| number(&year["unserved"])).sum();
        self.within(
            "all unserved",
            number(&plan["unserved"]),
            unserved,
            unserved,
        );
        let failed = unserved + self.missed > self.volume_slack;
        let status = if failed { "failed" } else { "met" };
        self.require(plan["status"] == status, format!("status is not {status}"));
        let priced = years.iter().any(|year| !year["marginal_cost"].is_null());
        self.require(
            !(failed && priced),
            "a failed plan has a marginal cost".into(),
        );
    }
}
