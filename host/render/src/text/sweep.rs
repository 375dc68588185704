//! Cost and risk against one changing number.

use acrefoot_analysis::answer::Answer;
use acrefoot_analysis::operation::Operate;
use acrefoot_analysis::questions::sweep::{Point, Sweep};
use acrefoot_analysis::words;
use acrefoot_study::text::{Units, significant};

use super::risk::{self, RISK_COLUMNS, RISK_COLUMNS_KEY};
use crate::page::Page;
use crate::table::{Table, labelled};

pub fn text(sweep: &Answer<Sweep>) -> String {
    let (about, sample) = (&sweep.about, &sweep.sample);
    let model = about.model();
    let units = Units::of(model);
    let operation = sweep.points[0].risk.operation;
    let fixed = operation.operate == Operate::Fixed;
    let subject = match operation.reliability {
        Some(rule) if sweep.parameter == "reliability" && fixed => {
            format!("each {} plan held fixed", words::name(rule.method))
        }
        Some(rule) if sweep.parameter == "reliability" => {
            format!(
                "re-planning every year by the {} method",
                words::name(rule.method)
            )
        }
        _ => operation.in_words(),
    };
    let parameter = match sweep.parameter.as_str() {
        "demand_scale" => "demand scale",
        parameter => parameter,
    };
    let mut page = Page::of(about);
    page.paragraph(format!("Cost and risk against {parameter}, with {subject}"));
    page.line(format!(
        "Each row runs the same {}.",
        risk::futures(model, sample)
    ));
    page.gap();
    page.table(&table(sweep, &units, parameter, fixed));
    page.paragraph(RISK_COLUMNS_KEY);
    if fixed {
        page.line(risk::PLAN_BROKEN);
        page.line(risk::BROKEN_IS_UNSERVED);
    } else {
        page.line("Costs are average annual costs, over all futures or over those that are met.");
        page.line(risk::FAILING_IS_FREE);
    }
    page.lines(risk::sample_remarks(model, sample));
    page.lines(risk::record_remarks(
        sweep.points.iter().map(|point| &point.risk),
    ));
    page.prose(&sweep.notes);
    page.finish()
}

fn table(sweep: &Sweep, units: &Units, parameter: &str, fixed: bool) -> Table {
    let costs = match fixed {
        true => ["Cost a year", "Total cost", "This year"],
        false => ["Mean, all", "Median, met", "95th pct, met"],
    };
    let mut table = Table::new([parameter].into_iter().chain(RISK_COLUMNS).chain(costs));
    let label =
        |value: f64| match parameter.ends_with(".in_service") || parameter.ends_with(".empty_by") {
            true => value.to_string(),
            false => significant(value, 12),
        };
    for Point { value, risk, .. } in &sweep.points {
        let mut cells = labelled(label(*value), risk::run_cells(units, risk));
        if !risk.unreachable() {
            let met = risk.when_met.map(|costs| costs.average_annual_cost);
            let others = match &risk.held {
                Some(held) => [held.plan.total_cost, held.plan.years[0].cost].map(Some),
                None => [met.map(|met| met.p50), met.map(|met| met.p95)],
            };
            let money = |cost: Option<f64>| cost.map_or("none met".into(), |c| units.money(c));
            cells.extend(others.map(money));
        }
        table.row(cells);
    }
    table
}
