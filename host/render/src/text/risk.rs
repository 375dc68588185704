//! A run of many futures, as text.

use acrefoot_analysis::answer::Answer;
use acrefoot_analysis::futures::examples::{Example, Variety};
use acrefoot_analysis::futures::histogram::Bin;
use acrefoot_analysis::futures::parts::Part;
use acrefoot_analysis::futures::risk::{Costs, Risk, Verification};
use acrefoot_analysis::futures::sample::{Sample, records};
use acrefoot_analysis::futures::spread::Spread;
use acrefoot_analysis::operation::Operate;
use acrefoot_analysis::questions::risk::RiskRun;
use acrefoot_analysis::words;
use acrefoot_core::model::Model;
use acrefoot_study::text::{Units, count, counted, list, percent};

use super::plan::{self, YearTables};
use super::{guide, policy};
use crate::page::Page;
use crate::table::{Table, labelled};

const BAR: usize = 40;
/// How many of this year's actions get a histogram in the text.
const CHARTED: usize = 3;

pub fn part(part: &Answer<Part>) -> String {
    let mut page = Page::of(&part.about);
    page.paragraph(format!(
        "Ran {}..{} of {}, with {}.",
        part.from,
        part.to,
        counted(part.samples, "future"),
        part.operation.in_words()
    ));
    page.line(
        "For the result, give the same command --merge and every part, in place of --range and -o.",
    );
    page.finish()
}

pub fn text(run: &Answer<RiskRun>) -> String {
    let (model, risk) = (run.about.model(), &run.risk);
    let mut page = Page::of(&run.about);
    if let Some(held) = risk.held.as_ref().filter(|held| !held.reachable()) {
        page.paragraph("There is no plan to hold fixed, so every future counts as failed.");
        plan::unreachable(&mut page, model, &held.plan, &held.promise);
        return page.finish();
    }
    if let Some(held) = &risk.held {
        plan::actions(&mut page, model, &held.plan.years[0]);
    }
    if let Some(variety) = &run.variety {
        action_spreads(&mut page, model, variety, risk.samples);
    }
    page.paragraph(format!(
        "Risk with {}, in {}",
        risk.operation.in_words(),
        futures(model, &run.sample)
    ));
    failure_table(&mut page, risk);
    page.lines(guide::shortfall(model, risk));
    page.lines(remarks(run));
    page.prose(run.plan.iter().flat_map(|plan| &plan.promise.uncovered));
    page.lines(sample_remarks(model, &run.sample));
    page.lines(record_remark(risk));
    cost_table(&mut page, model, risk);
    page.lines(guide::cash(model, risk, Units::money));
    policy::priced_total(&mut page, model, risk);
    page.gap();
    page.lines(policy::proof(model, risk));
    let any_short = risk.failure.unserved > 0.0 || risk.planned_cut_rate > 0.0;
    page.figures(guide::by_year(model, risk).filter(|_| any_short));
    if let Some(verification) = &run.verify {
        verification_text(&mut page, verification);
    }
    if let Some(worst) = &run.worst {
        worst_future(run, &mut page, worst);
    }
    if let Some(variety) = &run.variety {
        histograms(run, &mut page, variety);
        example(run, &mut page, "median", &variety.median_future);
        if variety.p95_future.member != variety.median_future.member {
            example(run, &mut page, "95th-percentile", &variety.p95_future);
        }
    }
    page.finish()
}

fn remarks(run: &Answer<RiskRun>) -> Vec<String> {
    let unmet = run.risk.forecast_unmet_rate.unwrap_or(0.0);
    let mut remarks = match (run.risk.operation.operate, run.risk.operation.reliability) {
        (Operate::Foresight, _) => vec![
            "No agency sees its whole future, so this risk is a lower bound: try `--operate \
                 replan`."
                .into(),
        ],
        (Operate::Replan, _) if unmet > 0.0 => vec![format!(
            "In {} of futures a year's forecast could not be met, so it took the \
                 least-shortage plan.",
            percent(unmet)
        )],
        (Operate::Replan, _) => vec!["Every year's forecast could be met.".into()],
        (Operate::Optimal, _) => vec![format!(
            "Whatever falls short is priced at {}. A higher --shortage-price buys a lower risk.",
            plan::shortage_price(run.about.model(), run.risk.operation)
        )],
        (Operate::Fixed, Some(rule)) => {
            let promise = format!("The plan promises that {}.", words::promise(rule));
            let caveat = words::caveat(rule.method).map(String::from);
            [promise, PLAN_BROKEN.into()]
                .into_iter()
                .chain(caveat)
                .collect()
        }
        _ => Vec::new(),
    };
    if !run.failing_starts.is_empty() {
        remarks.insert(
            0,
            format!("The runs that fail start in {}.", list(&run.failing_starts)),
        );
    }
    remarks
}

fn name(run: &Answer<RiskRun>, member: usize) -> String {
    match run.sample.start_year(run.about.model(), member) {
        Some(year) => format!("member {member}, the record from {year}"),
        None => format!("member {member}"),
    }
}

fn worst_future(run: &Answer<RiskRun>, page: &mut Page, worst: &Example) {
    let among = match run.worst_among {
        kept if kept < run.risk.samples => format!(" of the first {}", count(kept)),
        _ => String::new(),
    };
    page.paragraph(format!(
        "The worst future{among} ({})",
        name(run, worst.member)
    ));
    plan::shortage(page, run.about.model(), &worst.plan);
}

fn histograms(run: &Answer<RiskRun>, page: &mut Page, variety: &Variety) {
    let model = run.about.model();
    let units = Units::of(model);
    let key = match run.risk.failure.count {
        0 => "",
        _ => "; # met, x failed",
    };
    if variety.histograms.average_annual_cost.len() > 1 {
        page.paragraph(format!("Average annual cost ({}){key}", units.currency));
        page.table(&bars(&variety.histograms.average_annual_cost, |cost| {
            units.bare_money(cost)
        }));
    }
    let spreads = &variety.action_spreads;
    let width = |place: usize| spreads[place].p95 - spreads[place].p05;
    let mut varying: Vec<_> = model.flows().enumerate().collect();
    varying.retain(|&(place, _)| varies(&units, &spreads[place]));
    varying.sort_by(|a, b| width(b.0).total_cmp(&width(a.0)));
    for &(place, flow) in varying.iter().take(CHARTED) {
        let (name, unit) = (model.flow_name(flow), &units.volume_unit);
        page.paragraph(format!("This year's {name} ({unit}){key}"));
        page.table(&bars(&variety.histograms.actions[place], |v| {
            units.bare_volume(v)
        }));
    }
}

fn example(run: &Answer<RiskRun>, page: &mut Page, which: &str, example: &Example) {
    let (model, plan) = (run.about.model(), &example.plan);
    let among = match (run.risk.failure.count, plan.failed()) {
        (0, _) => "",
        (_, false) => " among those met",
        (_, true) => ", which fails like all",
    };
    page.paragraph(format!(
        "The future of {which} cost{among} ({}): {} a year",
        name(run, example.member),
        Units::of(model).money(plan.average_annual_cost)
    ));
    YearTables::of(model, plan, "offered").print_opening(page);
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
pub fn record_remark(risk: &Risk) -> Option<String> {
    let record = risk.record_range?;
    Some(format!(
        "With only {} of record, the true risk could lie from {} to {} (a cautious 95% range).",
        counted(record.years, "year"),
        percent(record.low),
        percent(record.high)
    ))
}

/// The same for a table of runs, by its safest and its riskiest.
pub fn record_remarks<'a>(risks: impl IntoIterator<Item = &'a Risk>) -> Option<String> {
    let measured = risks.into_iter().filter(|risk| !risk.unreachable());
    let mut ranges: Vec<_> =
        (measured.filter_map(|risk| Some((risk.failure.rate, risk.record_range?)))).collect();
    ranges.sort_by(|a, b| a.0.total_cmp(&b.0));
    let years = counted(ranges.first()?.1.years, "year");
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

fn action_spreads(page: &mut Page, model: &Model, variety: &Variety, samples: usize) {
    let units = Units::of(model);
    let among = guide::futures_kept(variety.action_samples, samples);
    let (year, unit) = (model.start, &units.volume_unit);
    page.paragraph(format!(
        "This year's actions ({year}, {unit}), across {among}"
    ));
    let mut table = Table::new(["", "Median", "5th pct", "95th pct"]);
    for (flow, spread) in model.flows().zip(&variety.action_spreads) {
        if !units.negligible(spread.p95) {
            let volumes = [spread.p50, spread.p05, spread.p95].map(|v| units.bare_volume(v));
            table.row(labelled(words::action(model, flow), volumes));
        }
    }
    page.table(&table);
}

/// The failure rate with its interval and its two parts, beside the rate of planned cuts.
fn failure_table(page: &mut Page, risk: &Risk) {
    let failure = &risk.failure;
    let mut detail = format!("{} of {}", count(failure.count), count(risk.samples));
    if let Some(interval) = failure.interval_in_words() {
        detail += &format!("; 95% interval {interval}");
    }
    let [mut failed, mut unserved, missed, cut] = RATES;
    if risk.operation.operate == Operate::Fixed {
        failed = "Futures with the plan broken";
        unserved = "  short of the water counted on";
    }
    let mut table = Table::default().words_in(&[0, 2]);
    table.row([failed, &percent(failure.rate), &detail]);
    table.row([unserved, &percent(failure.unserved)]);
    table.row([missed, &percent(failure.obligation_only)]);
    table.row([cut, &percent(risk.planned_cut_rate)]);
    page.table(&table);
}

fn cost_table(page: &mut Page, model: &Model, risk: &Risk) {
    let units = Units::of(model);
    page.gap();
    if let Some(held) = &risk.held {
        let costs = risk.overall;
        page.line(format!(
            "The plan costs {} this year and {} a year on average, {} in all.",
            units.money(costs.first_year_cost.p50),
            units.money(costs.average_annual_cost.p50),
            units.money(held.plan.total_cost)
        ));
        return;
    }
    let heading = format!("Cost ({})", units.currency);
    let mut table = Table::new([&heading, "Mean", "5th pct", "Median", "95th pct"]);
    let mut rows = |among: &str, costs: &Costs| {
        let spreads = [
            ("Average annual", costs.average_annual_cost),
            ("This year", costs.first_year_cost),
        ];
        for (label, spread) in spreads {
            let figures = [spread.mean, spread.p05, spread.p50, spread.p95];
            let figures = figures.map(|cost| units.bare_money(cost));
            table.row(labelled(format!("{label}{among}"), figures));
        }
    };
    let some_fail = risk.failure.count > 0;
    if let Some(costs) = &risk.when_met {
        rows(if some_fail { ", futures met" } else { "" }, costs);
    }
    if some_fail {
        rows(", all futures", &risk.overall);
    }
    page.table(&table);
    if some_fail {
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

fn verification_text(page: &mut Page, verification: &Verification) {
    let futures = counted(verification.samples, "future");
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

/// The labels of the failure rate, its two parts, and the rate of planned cuts.
pub const RATES: [&str; 4] = [
    "Futures that fail",
    "  with demand unserved",
    "  only missing an obligation",
    "Futures with planned cuts",
];

pub const FAILING_IS_FREE: &str =
    "A failing future can look cheap, since the water that it lacks costs nothing.";

pub const PLAN_BROKEN: &str = "A fixed plan fails as \"plan broken\" where a year (under pooled, a running total) brings too little.";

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
        failure.interval_in_words().unwrap_or_else(|| "none".into()),
        percent(failure.unserved),
        percent(failure.obligation_only),
        percent(risk.planned_cut_rate),
    ]
}

/// A run's [`risk_cells`] and its mean cost, or two cells for a fixed plan that does not exist.
pub fn run_cells(units: &Units, risk: &Risk) -> Vec<String> {
    let Some(held) = risk.held.as_ref().filter(|held| !held.reachable()) else {
        let cost = units.money(risk.mean_cost());
        return risk_cells(risk).into_iter().chain([cost]).collect();
    };
    let best = match held.promise.best_reliability.flatten() {
        Some(best) => format!("best is {}", words::best_reliability(best)),
        None => "no level works".into(),
    };
    vec!["unreachable".into(), best]
}
