//! A plan, as text.

mod years;

use acrefoot_core::model::{Dryness, Flow, Model};
use acrefoot_core::plan::{Plan, Relief, YearPlan};

pub use years::YearTables;

use super::format::{self, Table, Units, list, percent, significant};
use super::page::Page;
use super::words;
use crate::analysis::plan::Promised;
use crate::session::Session;

/// How many binding limits or causes the text lists; the JSON has them all.
const LISTED: usize = 20;

/// The plan for one future, in which the quantities `given` were traced.
pub fn for_future(session: &Session, plan: &Plan, given: &[usize]) -> String {
    let model = session.model();
    let mut page = Page::of(session);
    actions(&mut page, model, &plan.years[0]);
    outcome(&mut page, model, plan);
    page.gap();
    page.lines(basis(model, given));
    details(&mut page, model, plan, "offered");
    page.finish()
}

pub fn basis(model: &Model, given: &[usize]) -> Vec<String> {
    let mut averaged = model.uncertain_quantities();
    if averaged.is_empty() {
        return Vec::new();
    }
    averaged.retain(|quantity| !given.contains(quantity));
    let names = |quantities: &[usize]| list(quantities.iter().map(|&q| model.quantity_name(q)));
    let future = match (given, &averaged[..]) {
        ([], _) => "one average future".to_owned(),
        (_, []) => "the one future that you gave".to_owned(),
        _ => format!(
            "one future ({} as given, {} at the average)",
            names(given),
            names(&averaged)
        ),
    };
    vec![
        format!("This is the plan for {future}, known in advance."),
        "`acrefoot risk` runs many futures, and shows how often the water runs out.".into(),
    ]
}

pub fn promised(session: &Session, promised: &Promised) -> String {
    let (model, plan) = (session.model(), &promised.plan);
    let mut page = Page::of(session);
    if !promised.reachable() {
        unreachable(&mut page, model, promised);
        return page.finish();
    }
    actions(&mut page, model, &plan.years[0]);
    outcome(&mut page, model, plan);
    let rule = words::reliability(promised.reliability);
    let promise = words::promise(promised.reliability);
    page.paragraph(format!("This is the {rule} plan: {promise}."));
    page.lines(words::caveat(promised.reliability.method));
    if promised.counted.conservative {
        page.line("The plan is conservative: its promise holds with room to spare.");
    }
    page.lines(maybe_dry(model, promised));
    if let Some(error) = promised.counted.sampling_error {
        let error = percent(error);
        page.line(format!(
            "Its quantiles are sampled, so that probability has a standard error of {error}."
        ));
    }
    page.line(format!(
        "`acrefoot risk --operate replan --method {} --reliability {}` shows how it does in use.",
        words::method(promised.reliability.method),
        promised.reliability.level
    ));
    details(&mut page, model, plan, "counted on");
    page.finish()
}

/// The years that are planned for as dry, though they may well not be.
fn maybe_dry(model: &Model, promised: &Promised) -> Option<String> {
    let years = promised
        .plan
        .years
        .iter()
        .filter(|year| year.dryness == Dryness::Either);
    let years: Vec<usize> = years.map(|year| year.year).collect();
    (promised.counted.conservative && !years.is_empty()).then(|| {
        format!(
            "The promise does not rule out a dry year in {}, so the plan is conservative: it must hold either way.",
            format::years(model, &years)
        )
    })
}

/// No actions and no costs, since they would be taken for those of a plan that exists.
pub fn unreachable(page: &mut Page, model: &Model, promised: &Promised) {
    let promise = words::promise(promised.reliability);
    page.paragraph(format!("Unreachable: there is no plan in which {promise}."));
    let method = words::method(promised.reliability.method);
    page.line(match promised.best_reliability {
        Some(best) => format!(
            "The best reliability that the {method} method reaches is {}.",
            words::best_reliability(best)
        ),
        None => format!("The {method} method gives no plan at any reliability."),
    });
    page.lines(maybe_dry(model, promised));
    page.paragraph("On the volumes that this reliability may count on:");
    shortage(page, model, &promised.plan);

    let units = Units::of(model);
    let names = model.allocations.iter();
    let names = names.map(|allocation| format!("{} counted on", allocation.name));
    let mut table = Table::new(["Year".into(), "Demand".into()].into_iter().chain(names));
    for year in &promised.plan.years {
        let volumes = [&year.demand].into_iter().chain(&year.offered);
        let label = model.calendar_year(year.year).to_string();
        table.row([label].into_iter().chain(volumes.map(|&v| units.volume(v))));
    }
    page.gap();
    page.table(&table);
}

/// What to do in a year, a line an action.
pub fn action_lines(model: &Model, year: &YearPlan) -> Vec<(String, f64)> {
    let units = Units::of(model);
    let some = |&(_, volume): &(String, f64)| !units.negligible(volume);
    let mut lines = Vec::new();
    for (flow, &volume) in model.flows().zip(&year.flows) {
        let line = (words::action(model, flow), volume);
        if matches!(flow, Flow::Allocation(_) | Flow::Source(_)) || some(&line) {
            lines.push(line);
        }
    }
    let carried = model.allocations.iter().zip(&year.carryover);
    let cuts = model.shortages.iter().zip(&year.cuts);
    let others = carried
        .map(|(allocation, &volume)| (format!("Carry over {}", allocation.name), volume))
        .chain(cuts.map(|(stage, &volume)| (format!("Cut use ({})", stage.name), volume)))
        .chain([
            ("Surplus, left unused".into(), year.surplus),
            ("UNSERVED demand".into(), year.unserved),
        ]);
    lines.extend(others.filter(some));
    lines
}

pub fn actions(page: &mut Page, model: &Model, year: &YearPlan) {
    let units = Units::of(model);
    page.paragraph(format!(
        "This year's actions ({}), for a demand of {}",
        model.calendar_year(year.year),
        units.volume(year.demand)
    ));
    let mut table = Table::default();
    for (action, volume) in action_lines(model, year) {
        table.row([action, units.volume(volume)]);
    }
    page.table(&table);
}

/// Whether the plan is met or how it fails, and then what it costs.
pub fn outcome(page: &mut Page, model: &Model, plan: &Plan) {
    let units = Units::of(model);
    let cuts = |year: &YearPlan| year.cuts.iter().sum::<f64>();
    let cut_years = plan.years.iter().filter(|y| !units.negligible(cuts(y)));
    let cut_years: Vec<usize> = cut_years.map(|year| year.year).collect();
    if plan.failed() {
        page.paragraph("The plan FAILS, and no other does better:");
        shortage(page, model, plan);
        page.paragraph("Its cost, in which what falls short counts for nothing:");
    } else if cut_years.is_empty() {
        page.paragraph("Demand and obligations are met in every year.");
    } else {
        page.paragraph(format!(
            "Demand and obligations are met, after planned cuts of {} in {}.",
            units.volume(plan.years.iter().map(cuts).sum()),
            format::years(model, &cut_years)
        ));
    }
    let years: Vec<usize> = plan.years.iter().map(|year| year.year).collect();
    let mut total = format!("Total cost, {}", format::years(model, &years));
    if model.discount_rate != 0.0 {
        total += &format!(", discounted at {}", format::level(model.discount_rate));
    }
    let average = plan.total_cost / years.len() as f64;
    let mut table = Table::default();
    table.row(["This year's cost", &units.money(plan.years[0].cost)]);
    table.row(["Average annual cost", &units.money(average)]);
    table.row([total, units.money(plan.total_cost)]);
    page.table(&table);
}

/// The years and volumes that fall short, and the rules whose easing would help.
pub fn shortage(page: &mut Page, model: &Model, plan: &Plan) {
    let units = Units::of(model);
    for year in &plan.years {
        let cuts: f64 = year.cuts.iter().sum();
        let [cut, unserved] = [cuts, year.unserved].map(|volume| units.volume(volume));
        let share = percent(year.short_share());
        let what = match (year.unserved > 0.0, !units.negligible(cuts)) {
            (false, false) => continue,
            (true, false) => format!("{unserved} of demand is unserved ({share} of that year's)"),
            (false, true) => format!("customers are {share} short: {cut} of planned cuts"),
            (true, true) => format!(
                "customers are {share} short: {cut} of planned cuts, and {unserved} unserved"
            ),
        };
        page.line(format!("  {}: {what}.", model.calendar_year(year.year)));
    }
    for miss in &plan.misses {
        page.line(format!(
            "  {}: {} ({}) is missed by {}.",
            model.calendar_year(miss.year),
            model.rule_name(&miss.rule),
            words::rule(&miss.rule),
            units.volume(miss.volume)
        ));
    }
    if plan.causes.is_empty() {
        return;
    }
    let unit = &units.volume_unit;
    page.paragraph("The rules that bind");
    let easing = format!("Easing it by 1 {unit} a year relieves");
    let mut table = Table::new(["Rule", "", "In", &easing]).words_in(&[0, 1, 2, 3]);
    for cause in plan.causes.iter().take(LISTED) {
        let what = match cause.relieves {
            Relief::Unserved => "unserved",
            Relief::Missed => "missed",
        };
        table.row([
            model.rule_name(&cause.rule),
            words::rule(&cause.rule).into(),
            when(model, &cause.years),
            format!("{} {unit} {what}", significant(cause.per_unit, 3)),
        ]);
    }
    page.table(&table);
    left_out(page, plan.causes.len(), LISTED);
}

/// The yearly tables, and the limits that cost money.
pub fn details(page: &mut Page, model: &Model, plan: &Plan, offer: &str) {
    let units = Units::of(model);
    if plan.cross_check_skipped {
        page.paragraph("The cross-check by a second solver was skipped: on a plan this large it takes too long.");
    }
    page.paragraph("Year by year");
    YearTables::of(model, plan, offer).print(page);
    if plan.closing_cost != 0.0 {
        page.line(format!(
            "  Holding the final storage, less its end value, adds {}.",
            units.money(plan.closing_cost)
        ));
    }
    if plan.binding.is_empty() {
        return;
    }
    page.paragraph(format!(
        "Limits that bind, and what easing each by 1 {} in one year saves in total cost",
        units.volume_unit
    ));
    let mut rules = Vec::new();
    for binding in &plan.binding {
        if !rules.contains(&&binding.rule) {
            rules.push(&binding.rule);
        }
    }
    let mut table = Table::new(["Limit", "", "In", "Saves"]).words_in(&[0, 1, 2]);
    for &rule in rules.iter().take(LISTED) {
        let binds = || plan.binding.iter().filter(|binding| binding.rule == *rule);
        let mut years: Vec<usize> = binds().filter_map(|binding| binding.year).collect();
        years.sort_unstable();
        years.dedup();
        let worths = || binds().map(|binding| binding.worth);
        let ends = [
            worths().fold(f64::MAX, f64::min),
            worths().fold(0.0, f64::max),
        ];
        let mut ends = ends.map(|worth| units.money(worth)).to_vec();
        ends.dedup();
        let (name, what) = (model.rule_name(rule), words::rule(rule).into());
        table.row([name, what, when(model, &years), ends.join(" to ")]);
    }
    page.table(&table);
    left_out(page, rules.len(), LISTED);
}

/// The years in which a rule binds, kept short enough for a table.
fn when(model: &Model, years: &[usize]) -> String {
    match (years, format::years(model, years)) {
        ([], _) => "all years".into(),
        (&[first, .., last], text) if text.len() > 30 => {
            let [first, last] = [first, last].map(|year| model.calendar_year(year));
            format!("{} years from {first} to {last}", years.len())
        }
        (_, text) => text,
    }
}

pub fn left_out(page: &mut Page, all: usize, listed: usize) {
    if all > listed {
        let more = format::count(all - listed);
        page.line(format!("  and {more} more, in --format json"));
    }
}
