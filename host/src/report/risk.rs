//! A run of many futures, as text and as JSON.

use acrefoot_core::model::Model;
use serde_json::{Value, json};

use super::format::{self, Table, Units, count, counted, list, percent};
use super::page::Page;
use super::plan::{self, YearTables};
use super::{json, words};
use crate::analysis::histogram::Bin;
use crate::analysis::portrait::{Actions, Example, Portrait};
use crate::analysis::risk::{Costs, Failure, Risk, Verification};
use crate::analysis::run::{Columns, Operation, Run};
use crate::analysis::sample::{Sample, records};
use crate::analysis::spread::Spread;

const BAR: usize = 40;
/// How many of this year's actions get a histogram in the text.
const CHARTED: usize = 3;

pub struct Findings<'a> {
    pub run: &'a Run<'a>,
    pub columns: &'a Columns,
    pub risk: &'a Risk,
    /// None under a fixed plan, which is the same in every future.
    pub portrait: Option<Portrait>,
    pub worst: Option<Example>,
    pub verification: Option<Verification>,
}

impl Findings<'_> {
    pub fn json(&self) -> String {
        let model = self.run.session.model();
        let example = |example: &Example| {
            let member = json!({ "member": example.member });
            json::joined([member, json::plan(model, &example.plan)])
        };
        let mut parts = vec![
            json::risk(self.risk),
            json!({ "seed": self.run.sample.seed() }),
        ];
        if let Some(portrait) = &self.portrait {
            let actions = &portrait.actions;
            let histograms = actions.histograms.iter().map(|bins| json::histogram(bins));
            parts.push(json!({
                "action_samples": actions.samples,
                "action_spreads": json::by_flow(model, actions.spreads.iter().map(json::spread)),
                "histograms": {
                    "average_annual_cost": json::histogram(&portrait.cost),
                    "actions": json::by_flow(model, histograms),
                },
                "median_future": example(&portrait.median),
                "p95_future": example(&portrait.p95),
            }));
        }
        if let Some(held) = &self.risk.held {
            parts.push(json!({ "plan": json::promised(model, held) }));
        }
        parts.extend(self.verification.as_ref().map(verification_json));
        json::document(self.run.session, parts)
    }

    pub fn text(&self) -> String {
        let (model, risk) = (self.run.session.model(), self.risk);
        let mut page = Page::of(self.run.session);
        if let Some(held) = risk.held.as_ref().filter(|held| !held.reachable()) {
            page.paragraph("There is no plan to hold fixed, so every future counts as failed.");
            plan::unreachable(&mut page, model, held);
            return page.finish();
        }
        if let Some(held) = &risk.held {
            plan::actions(&mut page, model, &held.plan.years[0]);
        }
        if let Some(portrait) = &self.portrait {
            action_spreads(&mut page, model, &portrait.actions, risk.samples);
        }
        page.paragraph(format!(
            "Risk with {}, in {}",
            words::operation(risk.operation),
            futures(model, self.run.sample)
        ));
        failure_table(&mut page, risk);
        page.lines(self.remarks());
        page.lines(sample_remarks(model, self.run.sample));
        page.lines(record_remark(&risk.failure));
        cost_table(&mut page, model, risk);
        if let Some(verification) = &self.verification {
            verification_text(&mut page, verification);
        }
        if let Some(worst) = &self.worst {
            self.worst_future(&mut page, worst);
        }
        if let Some(portrait) = &self.portrait {
            self.histograms(&mut page, portrait);
            self.example(&mut page, "median", &portrait.median);
            if portrait.p95.member != portrait.median.member {
                self.example(&mut page, "95th-percentile", &portrait.p95);
            }
        }
        page.finish()
    }

    fn remarks(&self) -> Vec<String> {
        let (model, sample) = (self.run.session.model(), self.run.sample);
        let mut remarks = match self.risk.operation {
            Operation::Foresight => vec![
                "No agency sees its whole future, so this risk is a lower bound: try `--operate \
                 replan`."
                    .into(),
            ],
            Operation::Replan(_) if self.risk.forecast_unmet_rate > 0.0 => vec![format!(
                "In {} of futures a year's forecast could not be met, so it took the \
                 least-shortage plan.",
                percent(self.risk.forecast_unmet_rate)
            )],
            Operation::Replan(_) => vec!["Every year's forecast could be met.".into()],
            Operation::Fixed(rule) => {
                let promise = format!("The plan promises that {}.", words::promise(rule));
                let caveat = words::caveat(rule.method).map(String::from);
                [promise, PLAN_BROKEN.into()]
                    .into_iter()
                    .chain(caveat)
                    .collect()
            }
            Operation::Plugin => Vec::new(),
        };
        let one_round = sample.count <= records(model).next().map_or(0, |r| r.values.len());
        if one_round && self.risk.failure.count > 0 {
            let failed = (0..sample.count).filter(|&member| self.columns.failed(member));
            let starts = list(failed.filter_map(|member| sample.start_year(model, member)));
            if !starts.is_empty() {
                remarks.insert(0, format!("The runs that fail start in {starts}."));
            }
        }
        remarks
    }

    fn name(&self, member: usize) -> String {
        match (self.run.sample).start_year(self.run.session.model(), member) {
            Some(year) => format!("member {member}, the record from {year}"),
            None => format!("member {member}"),
        }
    }

    fn worst_future(&self, page: &mut Page, worst: &Example) {
        let among = match self.columns.unserved.len() {
            kept if kept < self.risk.samples => format!(" of the first {}", count(kept)),
            _ => String::new(),
        };
        page.paragraph(format!(
            "The worst future{among} ({})",
            self.name(worst.member)
        ));
        plan::shortage(page, self.run.session.model(), &worst.plan);
    }

    fn histograms(&self, page: &mut Page, portrait: &Portrait) {
        let model = self.run.session.model();
        let units = Units::of(model);
        let key = match self.risk.failure.count {
            0 => "",
            _ => "; # met, x failed",
        };
        if portrait.cost.len() > 1 {
            page.paragraph(format!("Average annual cost ({}){key}", units.currency));
            page.table(&bars(&portrait.cost, |cost| units.bare_money(cost)));
        }
        let actions = &portrait.actions;
        let width = |place: usize| actions.spreads[place].p95 - actions.spreads[place].p05;
        let mut varying: Vec<_> = model.flows().enumerate().collect();
        varying.retain(|&(place, _)| varies(&units, &actions.spreads[place]));
        varying.sort_by(|a, b| width(b.0).total_cmp(&width(a.0)));
        for &(place, flow) in varying.iter().take(CHARTED) {
            let (name, unit) = (model.flow_name(flow), &units.volume_unit);
            page.paragraph(format!("This year's {name} ({unit}){key}"));
            page.table(&bars(&actions.histograms[place], |v| units.bare_volume(v)));
        }
    }

    fn example(&self, page: &mut Page, which: &str, example: &Example) {
        let (model, plan) = (self.run.session.model(), &example.plan);
        let among = match (self.risk.failure.count, plan.failed()) {
            (0, _) => "",
            (_, false) => " among those met",
            (_, true) => ", which fails like all",
        };
        page.paragraph(format!(
            "The future of {which} cost{among} ({}): {} a year",
            self.name(example.member),
            Units::of(model).money(plan.total_cost / model.years as f64)
        ));
        YearTables::of(model, plan, "offered").print_opening(page);
    }
}

/// "10,000 futures (seed 1)".
pub fn futures(model: &Model, sample: &Sample) -> String {
    let futures = counted(sample.count, "future");
    let drawn = records(model).count() < sample.quantities.len() || sample.independent;
    match sample.seed() {
        None => format!("{futures} from the file"),
        Some(seed) if drawn => format!("{futures} (seed {seed})"),
        Some(_) => format!("{futures} from the record"),
    }
}

/// What a reader must know before trusting an interval from this sample.
pub fn sample_remarks(model: &Model, sample: &Sample) -> Option<String> {
    let record = sample.evidence(model).map(|record| record.record_years);
    Some(match (sample.seed(), record) {
        (_, Some(years)) if !sample.independent => format!(
            "Runs of one {years}-year record overlap, so there is no interval: one drought counts \
             many times."
        ),
        (None, _) => "The interval holds if the file's futures are independent, and equally \
                      likely."
            .into(),
        (_, Some(years)) => format!(
            "The futures are drawn from a {years}-year record, so the result holds given that \
             record."
        ),
        _ if sample.quantities.is_empty() => {
            "Nothing in this model is uncertain, so every future is the same.".into()
        }
        _ => return None,
    })
}

/// How far the risk could move because its record is short.
pub fn record_remark(failure: &Failure) -> Option<String> {
    let record = failure.record?;
    Some(format!(
        "With only {} of record, the true risk could lie from {} to {} (a cautious 95% range).",
        counted(record.evidence.record_years, "year"),
        percent(record.low),
        percent(record.high)
    ))
}

/// The same for a table of runs, by its safest and its riskiest.
pub fn record_remarks<'a>(risks: impl IntoIterator<Item = &'a Risk>) -> Option<String> {
    let measured = risks.into_iter().filter(|risk| !risk.unreachable());
    let mut ranges: Vec<_> =
        (measured.filter_map(|risk| Some((risk.failure.rate, risk.failure.record?)))).collect();
    ranges.sort_by(|a, b| a.0.total_cmp(&b.0));
    let years = counted(ranges.first()?.1.evidence.record_years, "year");
    let mut ends = Vec::from([ranges.first()?, ranges.last()?].map(|(rate, record)| {
        let [rate, low, high] = [*rate, record.low, record.high].map(percent);
        format!("{rate} could be {low} to {high}")
    }));
    ends.dedup();
    Some(format!(
        "With only {years} of record, a risk of {} (a cautious 95% range).",
        ends.join(", and ")
    ))
}

/// Whether the spread would show at the precision of the text.
fn varies(units: &Units, spread: &Spread) -> bool {
    spread.p95 - spread.p05 > units.resolution()
}

fn action_spreads(page: &mut Page, model: &Model, actions: &Actions, samples: usize) {
    let units = Units::of(model);
    let among = match actions.samples {
        kept if kept < samples => format!("the first {}", counted(kept, "future")),
        _ => "the futures".into(),
    };
    let (year, unit) = (model.start, &units.volume_unit);
    page.paragraph(format!(
        "This year's actions ({year}, {unit}), across {among}"
    ));
    let mut table = Table::new(["", "Median", "5th pct", "95th pct"]);
    for (flow, spread) in model.flows().zip(&actions.spreads) {
        if !units.negligible(spread.p95) {
            let volumes = [spread.p50, spread.p05, spread.p95].map(|v| units.bare_volume(v));
            table.row([words::action(model, flow)].into_iter().chain(volumes));
        }
    }
    page.table(&table);
}

/// The failure rate with its interval and its two parts, beside the rate of planned cuts.
pub fn failure_table(page: &mut Page, risk: &Risk) {
    let failure = &risk.failure;
    let mut detail = format!("{} of {}", count(failure.count), count(risk.samples));
    if let Some(interval) = words::interval(failure) {
        detail += &format!("; 95% interval {interval}");
    }
    let [failed, unserved] = match risk.operation {
        Operation::Fixed(_) => [
            "Futures with the plan broken",
            "  short of the water counted on",
        ],
        _ => ["Futures that fail", "  with demand unserved"],
    };
    let mut table = Table::default().words_in(&[0, 2]);
    table.row([failed, &percent(failure.rate), &detail]);
    table.row([unserved, &percent(failure.unserved)]);
    table.row([
        "  only missing an obligation",
        &percent(failure.obligation_only),
    ]);
    table.row(["Futures with planned cuts", &percent(risk.planned_cut_rate)]);
    page.table(&table);
}

fn cost_table(page: &mut Page, model: &Model, risk: &Risk) {
    let units = Units::of(model);
    page.gap();
    if let Some(held) = &risk.held {
        let costs = risk.overall;
        page.line(format!(
            "The plan costs {} this year and {} a year on average, {} in all.",
            units.money(costs.first_year.p50),
            units.money(costs.average_annual.p50),
            units.money(held.plan.total_cost)
        ));
        return;
    }
    let heading = format!("Cost ({})", units.currency);
    let mut table = Table::new([&heading, "Mean", "5th pct", "Median", "95th pct"]);
    let mut rows = |among: &str, costs: &Costs| {
        let spreads = [
            ("Average annual", costs.average_annual),
            ("This year", costs.first_year),
        ];
        for (label, spread) in spreads {
            let figures = [spread.mean, spread.p05, spread.p50, spread.p95];
            let figures = figures.map(|cost| units.bare_money(cost));
            table.row([format!("{label}{among}")].into_iter().chain(figures));
        }
    };
    if let Some(costs) = &risk.when_met {
        rows(
            if risk.failure.count == 0 {
                ""
            } else {
                ", futures met"
            },
            costs,
        );
    }
    if risk.failure.count > 0 {
        rows(", all futures", &risk.overall);
    }
    page.table(&table);
    if risk.failure.count > 0 {
        page.line(FAILING_IS_FREE);
    }
}

fn bars(bins: &[Bin], label: impl Fn(f64) -> String) -> Table {
    let sizes = || bins.iter().map(|bin| bin.met + bin.failed);
    let (tallest, total) = (sizes().max().unwrap_or(1), sizes().sum::<usize>());
    let mut table = Table::default().words_in(&[4]);
    for bin in bins {
        let bar = |mark: &str, futures: usize| mark.repeat((futures * BAR).div_ceil(tallest));
        table.row([
            label(bin.from),
            "to".into(),
            label(bin.to),
            percent((bin.met + bin.failed) as f64 / total as f64),
            bar("#", bin.met) + &bar("x", bin.failed),
        ]);
    }
    table
}

fn verification_json(verification: &Verification) -> Value {
    json!({ "verify": {
        "samples": verification.samples,
        "largest_difference": verification.largest_difference,
        "failure_disagreements": verification.failure_disagreements,
        "fallbacks": verification.fallbacks,
    }})
}

fn verification_text(page: &mut Page, verification: &Verification) {
    let futures = format::counted(verification.samples, "future");
    page.paragraph(format!("Verified against microlp, on the first {futures}"));
    let mut table = Table::default();
    let difference = format!("{:.1e}", verification.largest_difference);
    table.row(["Largest difference in total cost, relative", &difference]);
    let disagreements = count(verification.failure_disagreements);
    table.row(["Futures that fail differently", &disagreements]);
    let fallbacks = count(verification.fallbacks as usize);
    table.row(["Solver fallbacks in the whole run", &fallbacks]);
    page.table(&table);
}

pub const FAILING_IS_FREE: &str =
    "A failing future can look cheap, since the water that it lacks costs nothing.";

pub const PLAN_BROKEN: &str = "A fixed plan fails as \"plan broken\" where any year has less water to spare than it counted on.";

pub const BROKEN_IS_UNSERVED: &str =
    "A broken plan counts under Unserved, even where other supplies could have filled the gap.";

/// The columns that `sweep` and `compare` give each run, after their own.
pub const RISK_COLUMNS: [&str; 5] = ["Fails", "95% interval", "Unserved", "Obligation", "Cuts"];

pub const RISK_COLUMNS_KEY: &str = "Fails = Unserved (demand goes unserved) + Obligation (only an \
     obligation is missed). Cuts are planned.";

pub fn risk_cells(risk: &Risk) -> [String; 5] {
    let failure = &risk.failure;
    [
        percent(failure.rate),
        words::interval(failure).unwrap_or_else(|| "none".into()),
        percent(failure.unserved),
        percent(failure.obligation_only),
        percent(risk.planned_cut_rate),
    ]
}

/// What stands in a table for the figures of a fixed plan that does not exist.
pub fn unreachable_cells(risk: &Risk) -> Option<[String; 2]> {
    let held = risk.held.as_ref().filter(|held| !held.reachable())?;
    let best = held.best_reliability.map(words::best_reliability);
    let best = best.map_or("no level works".into(), |best| format!("best is {best}"));
    Some(["unreachable".into(), best])
}
