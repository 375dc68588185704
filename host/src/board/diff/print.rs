//! A difference between two portfolios, as text and as JSON.

use serde_json::{Value, json};

use super::{Changes, Diff};
use crate::analysis::risk::Risk;
use crate::analysis::run::Operation;
use crate::board::paired::Change;
use crate::report::format::{Table, Units, count, percent};
use crate::report::page::Page;
use crate::report::{self, risk, words};

const SIDES: [&str; 2] = ["A", "B"];

impl Diff<'_> {
    pub fn json(&self) -> String {
        let side = |side: usize| {
            let session = self.sessions[side];
            let which = json!({
                "file": session.study.path.display().to_string(),
                "model": session.model().name,
                "set": session.changes(),
                "plugins": session.plugins.used(),
            });
            report::json::joined([which, report::json::risk(&self.risks[side])])
        };
        let result = json!({
            "a": side(0),
            "b": side(1),
            "change": self.changes.as_ref().map(changes_json),
            "samples": self.samples[0].count,
            "seed": self.samples[0].seed(),
            "notes": self.notes,
        });
        report::json::document(self.sessions[0], [result])
    }

    pub fn text(&self) -> String {
        let mut page = Page::default();
        for (side, session) in SIDES.iter().zip(self.sessions) {
            page.line(format!("{side}: {}", session.study.path.display()));
            let heading = Page::of(session).finish();
            page.lines(heading.lines().map(|line| format!("   {line}")));
        }
        let Some(changes) = &self.changes else {
            for (side, risk) in self.risks.iter().enumerate() {
                if let Some(held) = risk.held.as_ref().filter(|_| risk.unreachable()) {
                    let name = SIDES[side];
                    page.paragraph(format!("{name} has no such plan, so there is no change."));
                    report::plan::unreachable(&mut page, self.sessions[side].model(), held);
                }
            }
            return page.finish();
        };
        // The side that has a record, or else anything uncertain, says most about the futures.
        let telling = (0..2).max_by_key(|&side| {
            let records = crate::analysis::sample::records(self.sessions[side].model());
            (records.count(), self.samples[side].quantities.len())
        });
        let telling = telling.unwrap_or(0);
        let (model, sample) = (self.sessions[telling].model(), &self.samples[telling]);
        let (units, operation) = (Units::of(model), self.risks[0].operation);
        page.gap();
        page.lines(self.verdict(changes, &units));
        page.paragraph(format!(
            "With {}, on the same {}",
            words::operation(operation),
            match sample.quantities.is_empty() {
                true => "one future".into(),
                false => risk::futures(model, sample),
            }
        ));
        page.table(&self.table(changes, &units));
        page.gap();
        if self.risks.iter().any(|risk| risk.failure.count > 0) {
            let only = changes.fails_only_in;
            page.line(format!(
                "Futures that fail only in A: {}; only in B: {}.",
                count(only.a),
                count(only.b)
            ));
            page.line(match operation {
                Operation::Fixed(_) => "A future fails here when it breaks the plan's promise.",
                _ => {
                    "A failing future can look cheap, since the water that it lacks costs nothing."
                }
            });
        }
        if operation == Operation::Foresight && !sample.quantities.is_empty() {
            page.line(
                "No agency has foresight, so the real risks are no lower: `--operate replan`",
            );
            page.line("with `--method` and `--reliability` decides a year at a time.");
        }
        page.lines(risk::sample_remarks(model, sample));
        page.lines(risk::record_remarks(&self.risks));
        page.lines(&self.notes);
        page.finish()
    }

    fn verdict(&self, changes: &Changes, units: &Units) -> Vec<String> {
        let cost = self.visible(changes.average_annual_cost.estimate);
        let costs = match cost {
            0.0 => "the same as".into(),
            ..0.0 => format!("{} a year less than", units.money(-cost)),
            _ => format!("{} a year more than", units.money(cost)),
        };
        let [a, b] = self.risks.each_ref().map(|risk| risk.failure);
        let fails = match a.count == b.count {
            true => format!("both fail in {} of futures", percent(a.rate)),
            false => format!(
                "fails in {} of futures where A fails in {}",
                percent(b.rate),
                percent(a.rate)
            ),
        };
        let mut lines = vec![format!("B costs {costs} A, and {fails}.")];
        let doubts = [
            ("cost", cost != 0.0, changes.average_annual_cost),
            ("risk", a.count != b.count, changes.failure),
        ];
        for (what, differs, change) in doubts {
            if differs && change.is_in_doubt() {
                lines.push(format!(
                    "The change in {what} could be chance; a larger --samples may settle it."
                ));
            }
        }
        lines
    }

    /// A change in cost, or 0 where it is only the solver's rounding.
    fn visible(&self, change: f64) -> f64 {
        match change.abs() > 1e-9 * self.risks[0].mean_cost().abs() {
            true => change,
            false => 0.0,
        }
    }

    fn table(&self, changes: &Changes, units: &Units) -> Table {
        let mut header = vec!["", "A", "B", "Change"];
        header.extend(changes.failure.interval.map(|_| "95% interval"));
        let mut table = Table::new(header);
        let mut row =
            |label: &str, sides: [String; 2], change: Change, show: &dyn Fn(f64) -> String| {
                let signed = |value: f64| match show(value) {
                    text if value > 0.0 && text != show(0.0) => format!("+{text}"),
                    text => text,
                };
                let mut cells = vec![label.to_owned()];
                cells.extend(sides);
                cells.push(signed(change.estimate));
                let ends = change.interval;
                cells
                    .extend(ends.map(|(low, high)| format!("{} to {}", signed(low), signed(high))));
                table.row(cells);
            };
        let sides = |figure: fn(&Risk) -> f64| self.risks.each_ref().map(figure);
        let rates = [
            (
                "Futures that fail",
                sides(|r| r.failure.rate),
                changes.failure,
            ),
            (
                "  with demand unserved",
                sides(|r| r.failure.unserved),
                changes.unserved,
            ),
            (
                "  only missing an obligation",
                sides(|r| r.failure.obligation_only),
                changes.obligation_only,
            ),
            (
                "Futures with planned cuts",
                sides(|r| r.planned_cut_rate),
                changes.planned_cuts,
            ),
        ];
        let points = |change: f64| percent(change).replace('%', " pts");
        for (label, rates, change) in rates {
            row(label, rates.map(percent), change, &points);
        }
        let money = |change: f64| units.money(self.visible(change));
        let costs = sides(Risk::mean_cost).map(|cost| units.money(cost));
        row(
            "Mean cost a year",
            costs,
            changes.average_annual_cost,
            &money,
        );
        let some_fail = self.risks.iter().any(|risk| risk.failure.count > 0);
        if let Some(change) = changes.cost_when_met.filter(|_| some_fail) {
            row(
                "  in futures that both meet",
                Default::default(),
                change,
                &money,
            );
        }
        let costs = sides(|risk| risk.overall.first_year.mean).map(|cost| units.money(cost));
        row(
            "Mean cost this year",
            costs,
            changes.first_year_cost,
            &money,
        );
        table
    }
}

fn changes_json(changes: &Changes) -> Value {
    let change = |change: Change| {
        json!({
            "estimate": change.estimate,
            "low": change.interval.map(|(low, _)| low),
            "high": change.interval.map(|(_, high)| high),
        })
    };
    json!({
        "failure_rate": change(changes.failure),
        "unserved_rate": change(changes.unserved),
        "obligation_only_rate": change(changes.obligation_only),
        "planned_cut_rate": change(changes.planned_cuts),
        "average_annual_cost": change(changes.average_annual_cost),
        "average_annual_cost_when_both_met": changes.cost_when_met.map(change),
        "first_year_cost": change(changes.first_year_cost),
        "fails_only_in_a": changes.fails_only_in.a,
        "fails_only_in_b": changes.fails_only_in.b,
    })
}
