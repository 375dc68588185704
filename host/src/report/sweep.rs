//! Cost and risk against one changing number.

use serde_json::{Value, json};

use super::format::{Table, Units, significant};
use super::page::Page;
use super::risk::{self, RISK_COLUMNS, RISK_COLUMNS_KEY};
use super::{json, words};
use crate::analysis::risk::Risk;
use crate::analysis::run::Operation;
use crate::analysis::sample::Sample;
use crate::session::Session;

pub struct Sweep {
    /// `demand_scale`, `reliability`, or the path of a `--set`.
    pub parameter: String,
    pub points: Vec<(f64, Risk)>,
}

impl Sweep {
    /// `session` is the study without the change that is swept.
    pub fn json(&self, session: &Session, sample: &Sample) -> String {
        let points = (self.points.iter())
            .map(|(value, risk)| json::joined([json!({ "value": value }), json::risk(risk)]));
        let result = json!({
            "parameter": self.parameter,
            "points": Value::from_iter(points),
            "seed": sample.seed(),
        });
        json::document(session, [result])
    }

    pub fn text(&self, session: &Session, sample: &Sample) -> String {
        let model = session.model();
        let units = Units::of(model);
        let operation = self.points[0].1.operation;
        let fixed = matches!(operation, Operation::Fixed(_));
        let subject = match operation.reliability() {
            Some(rule) if self.parameter == "reliability" && fixed => {
                format!("each {} plan held fixed", words::method(rule.method))
            }
            Some(rule) if self.parameter == "reliability" => {
                format!(
                    "re-planning every year by the {} method",
                    words::method(rule.method)
                )
            }
            _ => words::operation(operation),
        };
        let parameter = match self.parameter.as_str() {
            "demand_scale" => "demand scale",
            parameter => parameter,
        };
        let mut page = Page::of(session);
        page.paragraph(format!("Cost and risk against {parameter}, with {subject}"));
        page.line(format!(
            "Each row runs the same {}.",
            risk::futures(model, sample)
        ));
        page.gap();
        page.table(&self.table(&units, parameter, fixed));
        page.paragraph(RISK_COLUMNS_KEY);
        if fixed {
            page.line(risk::PLAN_BROKEN);
            page.line(risk::BROKEN_IS_UNSERVED);
        } else {
            page.line(
                "Costs are average annual costs, over all futures or over those that are met.",
            );
            page.line(risk::FAILING_IS_FREE);
        }
        page.lines(risk::sample_remarks(model, sample));
        page.lines(risk::record_remarks(
            self.points.iter().map(|(_, risk)| risk),
        ));
        page.finish()
    }

    fn table(&self, units: &Units, parameter: &str, fixed: bool) -> Table {
        let costs = match fixed {
            true => ["Cost a year", "Total cost", "This year"],
            false => ["Mean, all", "Median, met", "95th pct, met"],
        };
        let mut table = Table::new([parameter].into_iter().chain(RISK_COLUMNS).chain(costs));
        for (value, risk) in &self.points {
            let mut cells = vec![significant(*value, 12)];
            if let Some(unreachable) = risk::unreachable_cells(risk) {
                cells.extend(unreachable);
            } else {
                let met = risk.when_met.map(|costs| costs.average_annual);
                let others = match &risk.held {
                    Some(held) => [held.plan.total_cost, held.plan.years[0].cost].map(Some),
                    None => [met.map(|met| met.p50), met.map(|met| met.p95)],
                };
                let money = |cost: Option<f64>| cost.map_or("none met".into(), |c| units.money(c));
                cells.extend(risk::risk_cells(risk));
                cells.push(units.money(risk.mean_cost()));
                cells.extend(others.map(money));
            }
            table.row(cells);
        }
        table
    }
}
