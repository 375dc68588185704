//! A difference between two portfolios, as text.

use acrefoot_analysis::futures::paired::Change;
use acrefoot_analysis::futures::risk::Risk;
use acrefoot_analysis::futures::sample::records;
use acrefoot_analysis::operation::{Operate, Operation};
use acrefoot_analysis::questions::diff::{Changes, Diff, Side};
use acrefoot_study::text::{Units, count, percent};

use super::{plan, risk};
use crate::page::Page;
use crate::table::{Table, labelled};

const SIDES: [&str; 2] = ["A", "B"];

pub fn text(diff: &Diff) -> String {
    let sides = [&diff.a, &diff.b];
    let risks = risks(diff);
    let mut page = Page::default();
    for (name, Side { about, file, .. }) in SIDES.iter().zip(sides) {
        page.line(format!("{name}: {file}"));
        let heading = Page::of(about).finish();
        page.lines(heading.lines().map(|line| format!("   {line}")));
    }
    let Some(changes) = &diff.change else {
        for (name, Side { about, risk, .. }) in SIDES.iter().zip(sides) {
            if let Some(held) = risk.held.as_ref().filter(|_| risk.unreachable()) {
                page.paragraph(format!("{name} has no such plan, so there is no change."));
                plan::unreachable(&mut page, about.model(), &held.plan, &held.promise);
            }
        }
        return page.finish();
    };
    // The side that has a record, or else anything uncertain, says most about the futures.
    let tells = |side: &Side| {
        (
            records(side.about.model()).count(),
            side.sample.quantities.len(),
        )
    };
    let telling = std::cmp::max_by_key(&diff.a, &diff.b, |side| tells(side));
    let (model, sample) = (telling.about.model(), &telling.sample);
    let (units, operation) = (Units::of(model), risks[0].operation);
    page.gap();
    page.lines(verdict(diff, changes, &units));
    page.paragraph(format!(
        "With {}, on the same {}",
        match operation.in_words() {
            way if way == risks[1].operation.in_words() => way,
            _ => "each side's own rule".into(),
        },
        match sample.quantities.is_empty() {
            true => "one future".into(),
            false => risk::futures(model, sample),
        }
    ));
    page.table(&table(diff, changes, &units));
    page.gap();
    if risks.iter().any(|risk| risk.failure.count > 0) {
        page.line(format!(
            "Futures that fail only in A: {}; only in B: {}.",
            count(changes.fails_only_in_a),
            count(changes.fails_only_in_b)
        ));
        page.line(match operation.operate {
            Operate::Fixed => "A future fails here when it breaks the plan's promise.",
            _ => risk::FAILING_IS_FREE,
        });
    }
    if operation == Operation::FORESIGHT && !sample.quantities.is_empty() {
        page.line("No agency has foresight, so the real risks are no lower: `--operate replan`");
        page.line("with `--method` and `--reliability` decides a year at a time.");
    }
    page.lines(risk::sample_remarks(model, sample));
    page.lines(risk::record_remarks(risks));
    page.prose(&diff.notes);
    page.finish()
}

fn verdict(diff: &Diff, changes: &Changes, units: &Units) -> Vec<String> {
    let cost = visible(diff, changes.average_annual_cost.estimate);
    let costs = match cost {
        0.0 => "the same as".into(),
        ..0.0 => format!("{} a year less than", units.money(-cost)),
        _ => format!("{} a year more than", units.money(cost)),
    };
    let [a, b] = risks(diff).map(|risk| risk.failure);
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
        ("risk", a.count != b.count, changes.failure_rate),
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
fn visible(diff: &Diff, change: f64) -> f64 {
    match change.abs() > 1e-9 * diff.a.risk.mean_cost().abs() {
        true => change,
        false => 0.0,
    }
}

fn table(diff: &Diff, changes: &Changes, units: &Units) -> Table {
    let mut header = vec!["", "A", "B", "Change"];
    header.extend(changes.failure_rate.interval.map(|_| "95% interval"));
    let mut table = Table::new(header);
    let mut row =
        |label: &str, sides: [String; 2], change: Change, show: &dyn Fn(f64) -> String| {
            let signed = |value: f64| match show(value) {
                text if value > 0.0 && text != show(0.0) => format!("+{text}"),
                text => text,
            };
            let mut cells = labelled(label, sides);
            cells.push(signed(change.estimate));
            let ends = change.interval;
            cells.extend(ends.map(|(low, high)| format!("{} to {}", signed(low), signed(high))));
            table.row(cells);
        };
    let sides = |figure: fn(&Risk) -> f64| risks(diff).map(figure);
    let rates = [
        (sides(|r| r.failure.rate), changes.failure_rate),
        (sides(|r| r.failure.unserved), changes.unserved_rate),
        (
            sides(|r| r.failure.obligation_only),
            changes.obligation_only_rate,
        ),
        (sides(|r| r.planned_cut_rate), changes.planned_cut_rate),
    ];
    let points = |change: f64| percent(change).replace('%', " pts");
    for (label, (rates, change)) in risk::RATES.into_iter().zip(rates) {
        row(label, rates.map(percent), change, &points);
    }
    let money = |change: f64| units.money(visible(diff, change));
    let costs = |figure| sides(figure).map(|cost| units.money(cost));
    let (annual, first) = (changes.average_annual_cost, changes.first_year_cost);
    row("Mean cost a year", costs(Risk::mean_cost), annual, &money);
    if let Some(change) = changes.average_annual_cost_when_both_met
        && risks(diff).iter().any(|risk| risk.failure.count > 0)
    {
        let label = "  in futures that both meet";
        row(label, Default::default(), change, &money);
    }
    let this_year = costs(|risk| risk.overall.first_year_cost.mean);
    row("Mean cost this year", this_year, first, &money);
    table
}

fn risks(diff: &Diff) -> [&Risk; 2] {
    [&diff.a.risk, &diff.b.risk]
}
