//! Ways of planning in one table, and what to conclude from it.

use acrefoot_core::chance::Method;
use acrefoot_core::model::Model;
use serde_json::{Value, json};

use super::format::{Table, Units, count, level, percent};
use super::page::Page;
use super::risk::{self, RISK_COLUMNS, RISK_COLUMNS_KEY};
use super::{json, words};
use crate::analysis::risk::Risk;
use crate::analysis::run::Operation;
use crate::analysis::sample::Sample;
use crate::session::Session;

pub fn json(session: &Session, sample: &Sample, rows: &[Risk]) -> String {
    let row = |risk: &Risk| {
        let promised = json!({ "promised_risk": promised_risk(risk) });
        json::joined([json::risk(risk), promised])
    };
    let result = json!({
        "rows": Value::from_iter(rows.iter().map(row)),
        "conclusions": conclusions(session.model(), rows),
        "seed": sample.seed(),
    });
    json::document(session, [result])
}

/// One less the level, rounded so that 0.95 gives 0.05.
pub fn promised_risk(risk: &Risk) -> Option<f64> {
    let level = risk.operation.reliability()?.level;
    Some(((1.0 - level) * 1e12).round() / 1e12)
}

pub fn text(session: &Session, sample: &Sample, rows: &[Risk]) -> String {
    let model = session.model();
    let units = Units::of(model);
    let mut page = Page::of(session);
    let futures = risk::futures(model, sample);
    page.paragraph(format!("Ways of planning, on the same {futures}"));
    let header = ["Plans on", "Operate", "Promised"].into_iter();
    let mut table = Table::new(header.chain(RISK_COLUMNS).chain(["Mean cost"])).words_in(&[0, 1]);
    for risk in rows {
        let plans_on = match (risk.operation, risk.operation.reliability()) {
            (_, Some(rule)) => words::reliability(rule),
            (Operation::Foresight, _) => "the future".into(),
            (Operation::Plugin, _) => "its own rule".into(),
            _ => "the mean".into(),
        };
        let promised = promised_risk(risk).map_or("-".into(), level);
        let mut cells = vec![plans_on, words::operate(risk.operation).into(), promised];
        match risk::unreachable_cells(risk) {
            Some(unreachable) => cells.extend(unreachable),
            None => {
                cells.extend(risk::risk_cells(risk));
                cells.push(units.money(risk.mean_cost()));
            }
        }
        table.row(cells);
    }
    page.gap();
    page.table(&table);
    page.paragraph(RISK_COLUMNS_KEY);
    page.line(risk::PLAN_BROKEN);
    page.line(risk::BROKEN_IS_UNSERVED);
    page.line("Promised: the risk in each year (annual), each running total (pooled) or all years (joint).");
    page.line(
        "Mean cost: the average annual cost over all futures, in which what falls short is free.",
    );
    page.lines(risk::sample_remarks(model, sample));
    page.lines(risk::record_remarks(rows));
    page.paragraph("What to conclude");
    for sentence in conclusions(model, rows) {
        page.bullet(&sentence);
    }
    page.finish()
}

/// Plain sentences, each derived from the rows of `analysis::compare`.
pub fn conclusions(model: &Model, rows: &[Risk]) -> Vec<String> {
    let row = |operation| rows.iter().find(|risk| risk.operation == operation);
    let (Some(bound), Some(mean)) = (row(Operation::Foresight), row(Operation::Replan(None)))
    else {
        return Vec::new();
    };
    let beside_bound = |risk: &Risk| words::cost_beside(risk.mean_cost(), bound.mean_cost());
    let cost = Units::of(model).money(bound.mean_cost());
    let mut sentences = vec![match bound.failure.count {
        0 => format!("With perfect foresight no future fails, at {cost} a year; no agency has it."),
        _ => format!(
            "Even with perfect foresight {} of futures fail, at {cost} a year. No way of operating \
             does better: only other supplies, limits or demand can.",
            percent(bound.failure.rate)
        ),
    }];

    let mut on_mean = format!("Re-planning on the mean {}.", fails(mean));
    if mean.failure.count > bound.failure.count && mean.mean_cost() < bound.mean_cost() {
        on_mean += " It looks cheaper than foresight only because failing costs nothing.";
    }
    sentences.push(on_mean);

    let replanned = rows
        .iter()
        .filter(|risk| matches!(risk.operation, Operation::Replan(_)));
    let safest = replanned.min_by(|a, b| {
        (a.failure.count.cmp(&b.failure.count)).then(a.mean_cost().total_cmp(&b.mean_cost()))
    });
    let safest = safest.unwrap_or(mean);
    sentences.push(match safest.operation.reliability() {
        Some(rule) if safest.failure.count < mean.failure.count => format!(
            "Of the re-planned rows, the safest is {}: it {}, and costs {} foresight.",
            words::reliability(rule),
            fails(safest),
            beside_bound(safest)
        ),
        _ => "Planning at a reliability is no safer here than planning on the mean.".into(),
    });
    if let Some(plugin) = row(Operation::Plugin) {
        let (fails, cost) = (fails(plugin), beside_bound(plugin));
        sentences.push(format!(
            "The plugin's rule {fails}, and costs {cost} foresight."
        ));
    }
    sentences.extend(fixed_conclusions(rows, bound));
    sentences.push(
        "A level is a setting, not the risk that you run: `acrefoot advise --max-risk R` finds \
         the cheapest rule that measures up."
            .into(),
    );
    sentences
}

fn fails(risk: &Risk) -> String {
    let (rate, unserved) = (percent(risk.failure.rate), percent(risk.failure.unserved));
    match risk.failure.count {
        0 => "fails in no future".into(),
        _ => format!("fails in {rate} of futures ({unserved} with demand unserved)"),
    }
}

fn fixed_conclusions(rows: &[Risk], bound: &Risk) -> Vec<String> {
    let mut sentences = Vec::new();
    let fixed = || rows.iter().filter(|risk| risk.held.is_some());
    let overrun = |risk: &Risk| {
        let measured = (risk.failure.interval).map_or(risk.failure.rate, |(low, _)| low);
        measured - promised_risk(risk).unwrap_or(1.0)
    };
    let piecewise = fixed().filter(|risk| {
        let rule = risk.operation.reliability();
        !risk.unreachable() && rule.is_some_and(|rule| rule.method != Method::Joint)
    });
    let worst = piecewise.max_by(|a, b| overrun(a).total_cmp(&overrun(b)));
    if let Some(worst) = worst.filter(|worst| overrun(worst) > 0.0)
        && let Some(rule) = worst.operation.reliability()
    {
        sentences.push(format!(
            "Held fixed, the {} plan is broken in {} of futures, not {}: only joint promises all \
             years together.",
            words::reliability(rule),
            percent(worst.failure.rate),
            level(1.0 - rule.level)
        ));
    }
    let safest = fixed().min_by_key(|risk| risk.failure.count);
    if let Some(safest) = safest.filter(|risk| risk.failure.count < bound.failure.count)
        && let Some(rule) = safest.operation.reliability()
    {
        sentences.push(format!(
            "The fixed {} plan only seems safer than foresight: some futures bring the water that \
             it counts on, but not when or where it can be used.",
            words::reliability(rule)
        ));
    }
    let unreachable = fixed().filter(|risk| risk.unreachable()).count();
    if unreachable > 0 {
        sentences.push(format!(
            "For {} of the {} fixed rows no plan can keep the promise, so they are unreachable.",
            count(unreachable),
            count(fixed().count())
        ));
    }
    sentences
}
