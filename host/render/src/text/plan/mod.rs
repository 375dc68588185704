//! A plan, as text.

pub mod steps;
mod years;

use acrefoot_analysis::answer::Answer;
use acrefoot_analysis::operation::Operation;
use acrefoot_analysis::plan::{Plan, Promise, Status, YearPlan};
use acrefoot_analysis::questions::plan::{Basis, Export, Planned, Replanned};
use acrefoot_analysis::words;
use acrefoot_core::chance::Reliability;
use acrefoot_core::model::{Flow, Model, Rule};
use acrefoot_study::text::{self, Units, list, percent, significant, spans};

use crate::page::Page;
use crate::table::{Table, grouped, labelled};

use steps::step_spans;
pub use years::{YearTables, dry};

/// How many binding limits or causes the text lists; the JSON has them all.
const LISTED: usize = 20;

pub fn text(planned: &Answer<Planned>) -> String {
    let (model, plan) = (planned.about.model(), &planned.plan);
    let mut page = Page::of(&planned.about);
    if let (Basis::Promise(promise), true) = (&planned.basis, plan.failed()) {
        unreachable(&mut page, model, plan, promise);
        return page.finish();
    }
    actions(&mut page, model, &plan.years[0]);
    let foreseen = !matches!(planned.basis, Basis::Policy(_));
    outcome(&mut page, model, plan, foreseen);
    page.gap();
    let mut offer = "counted on";
    match &planned.basis {
        Basis::Future { given } => {
            page.lines(one_future(model, given));
            offer = "offered";
        }
        Basis::Promise(promise) => promised(&mut page, plan, promise),
        Basis::State(replanned) => from_state(&mut page, model, plan, replanned),
        Basis::Policy(decided) => {
            let price = shortage_price(model, decided.operation);
            page.line(format!(
                "Each year is decided by the optimal policy, with shortage priced at {price}."
            ));
            page.line("Any volume that you did not give is at its average. The policy never sees a later year.");
            offer = "offered";
        }
    }
    details(&mut page, model, plan, offer);
    if !model.is_yearly() {
        page.paragraph("These are the years' sums. `--steps` shows each step and zone, and `--steps=YEAR` one year's.");
    }
    page.finish()
}

pub fn exported(export: &Answer<Export>) -> String {
    let (units, mut page) = (Units::of(export.about.model()), Page::of(&export.about));
    let (file, optimum) = (&export.file, units.money(export.total_cost));
    page.paragraph(format!(
        "Wrote {file}, whose optimum is the total cost, {optimum}."
    ));
    if export.status != Status::Met {
        page.line(format!(
            "This plan fails, so its shortfalls are fixed in the file: {} unserved and {} missed.",
            units.volume(export.unserved),
            units.volume(export.missed)
        ));
    }
    page.finish()
}

fn from_state(page: &mut Page, model: &Model, plan: &Plan, replanned: &Replanned) {
    page.line(format!(
        "This plan starts from your state for {}.",
        plan.years[0].year
    ));
    if let Some(step) = step_reached(model, &plan.years[0]) {
        page.line(format!(
            "That year's volumes and cost are those from {step} on."
        ));
    }
    if plan.years.len() > 1 {
        let basis = match replanned.reliability {
            Some(rule) => format!("what {} counts on", words::reliability(rule)),
            None => "the mean, which is a risky guide: add --reliability and --method".into(),
        };
        page.line(format!("The later years' volumes are {basis}."));
        page.line("Carry out this year only, and plan again when next year's volumes are known.");
    }
}

/// The first step that is planned, in a year that has begun.
fn step_reached<'a>(model: &Model, year: &'a YearPlan) -> Option<&'a str> {
    let first = year.steps.first()?;
    (year.steps.len() < model.step_count()).then_some(&first.name)
}

/// Says which future a plan is for, where the quantities `given` were traced.
pub fn one_future(model: &Model, given: &[usize]) -> Vec<String> {
    let mut averaged = model.arriving_volumes(model.years - 1);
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

/// "$5,000/af".
pub fn shortage_price(model: &Model, operation: Operation) -> String {
    Units::of(model).price(operation.shortage_price.unwrap_or_default())
}

/// "2009 and 2011-2013".
pub fn year_spans<'a>(years: impl IntoIterator<Item = &'a YearPlan>) -> String {
    spans(&Vec::from_iter(years.into_iter().map(|year| year.year)))
}

/// Says which promise a plan keeps.
pub fn at_reliability(reliability: Reliability) -> String {
    let (rule, promise) = (words::reliability(reliability), words::promise(reliability));
    format!("This is the {rule} plan: {promise}.")
}

fn promised(page: &mut Page, plan: &Plan, promised: &Promise) {
    page.paragraph(at_reliability(promised.reliability));
    page.lines(words::caveat(promised.reliability.method));
    page.prose(&promised.uncovered);
    if promised.conservative {
        page.line("The plan is conservative: its promise holds with room to spare.");
    }
    page.lines(maybe_dry(plan, promised));
    if let Some(error) = promised.sampling_error {
        let error = percent(error);
        page.line(format!(
            "Its quantiles are sampled, so that probability has a standard error of {error}."
        ));
    }
    page.line(format!(
        "`acrefoot risk --operate replan --method {} --reliability {}` shows how it does in use.",
        words::name(promised.reliability.method),
        promised.reliability.level
    ));
}

/// The years that are planned for as dry, though they may well not be.
fn maybe_dry(plan: &Plan, promised: &Promise) -> Option<String> {
    let years = year_spans(plan.years.iter().filter(|year| year.dry.is_none()));
    (promised.conservative && !years.is_empty()).then(|| {
        format!(
            "The promise does not rule out a dry year in {years}, so the plan is conservative: it must hold either way."
        )
    })
}

/// No actions and no costs, since they would be taken for those of a plan that exists.
pub fn unreachable(page: &mut Page, model: &Model, plan: &Plan, promised: &Promise) {
    let promise = words::promise(promised.reliability);
    page.paragraph(format!("Unreachable: there is no plan in which {promise}."));
    let method = words::name(promised.reliability.method);
    page.line(match promised.best_reliability.flatten() {
        Some(best) => format!(
            "The best reliability that the {method} method reaches is {}.",
            words::best_reliability(best)
        ),
        None => format!("The {method} method gives no plan at any reliability."),
    });
    page.lines(maybe_dry(plan, promised));
    page.paragraph("On the volumes that this reliability may count on:");
    shortage(page, model, plan);

    let units = Units::of(model);
    let names = plan.years[0].counted_on.entries();
    let names = names.map(|(name, _)| format!("{name} counted on"));
    let mut table = Table::new(["Year".into(), "Demand".into()].into_iter().chain(names));
    for year in &plan.years {
        let volumes = [&year.demand].into_iter().chain(&year.counted_on);
        table.row(labelled(
            year.year.to_string(),
            volumes.map(|&v| units.volume(v)),
        ));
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
        "This year's actions ({}{}), for a demand of {}",
        year.year,
        step_reached(model, year).map_or(String::new(), |step| format!(", from {step} on")),
        units.volume(year.demand)
    ));
    let mut table = Table::default();
    for (action, volume) in action_lines(model, year) {
        table.row([action, units.volume(volume)]);
    }
    page.table(&table);
}

/// Whether the plan is met or how it fails, and then what it costs.
/// A plan that is `foreseen` is the best for its volumes.
pub fn outcome(page: &mut Page, model: &Model, plan: &Plan, foreseen: bool) {
    let units = Units::of(model);
    let cuts = |year: &YearPlan| year.cuts.iter().sum::<f64>();
    let cut_years = year_spans(plan.years.iter().filter(|y| !units.negligible(cuts(y))));
    if plan.failed() {
        page.paragraph(if foreseen {
            "The plan FAILS, and no other does better:"
        } else {
            "The plan FAILS:"
        });
        shortage(page, model, plan);
        page.paragraph("Its cost, in which what falls short counts for nothing:");
    } else if cut_years.is_empty() {
        page.paragraph("Demand and obligations are met in every year.");
    } else {
        page.paragraph(format!(
            "Demand and obligations are met, after planned cuts of {} in {cut_years}.",
            units.volume(plan.years.iter().map(cuts).sum())
        ));
    }
    let mut total = format!("Total cost, {}", year_spans(&plan.years));
    if model.discount_rate != 0.0 {
        total += &format!(", discounted at {}", text::level(model.discount_rate));
    }

    let mut table = Table::default();
    table.row(["This year's cost", &units.money(plan.years[0].cost)]);
    table.row([
        "Average annual cost",
        &units.money(plan.average_annual_cost),
    ]);
    table.row([total, units.money(plan.total_cost)]);
    if !cut_years.is_empty() {
        table.row(["  in cash", &units.money(plan.cash_cost)]);
        table.row(["  as the price put on cuts", &units.money(plan.cut_cost)]);
    }
    page.table(&table);
}

/// The years and volumes that fall short, and the rules whose easing would help.
pub fn shortage(page: &mut Page, model: &Model, plan: &Plan) {
    let units = Units::of(model);
    for year in &plan.years {
        let cuts: f64 = year.cuts.iter().sum();
        let [cut, unserved] = [cuts, year.unserved].map(|volume| units.volume(volume));
        let share = percent(year.short_share);
        let what = match (year.unserved > 0.0, !units.negligible(cuts)) {
            (false, false) => continue,
            (true, false) => format!("{unserved} of demand is unserved ({share} of that year's)"),
            (false, true) => format!("customers are {share} short: {cut} of planned cuts"),
            (true, true) => format!(
                "customers are {share} short: {cut} of planned cuts, and {unserved} unserved"
            ),
        };
        page.line(format!("  {}: {what}.", year.year));
        steps::unserved(page, model, year);
    }
    // A rule's steps in one year share a line.
    let misses = plan.misses.iter().enumerate().map(|(place, miss)| {
        let by_itself = miss.step.is_none().then_some(place);
        ((miss.year, &miss.rule, by_itself), miss)
    });
    for ((year, rule, _), same) in grouped(misses) {
        let steps: Vec<_> = same.iter().filter_map(|miss| miss.step.as_ref()).collect();
        page.line(format!(
            "  {year}: {rule} ({}) is missed by {}{}.",
            rule.meaning(),
            units.volume(same.iter().map(|miss| miss.volume).sum()),
            in_steps(model, ", in ", &steps),
        ));
    }
    if plan.causes.is_empty() {
        return;
    }
    let unit = &units.volume_unit;
    page.paragraph("The rules that bind");
    let which = if plan.causes[0].together {
        "all of them"
    } else {
        "it"
    };
    let yearly = if model.is_yearly() { " a year" } else { "" };
    let easing = format!("Easing {which} by 1 {unit}{yearly} relieves");
    let mut table = Table::new(["Rule", "", "In", &easing]).words_in(&[0, 1, 2, 3]);
    for cause in plan.causes.iter().take(LISTED) {
        let what = cause.relieves;
        table.row([
            cause.rule.to_string(),
            cause.rule.meaning().into(),
            when(&cause.years) + &in_steps(model, ": ", &cause.steps),
            format!("{} {unit} {what}", significant(cause.per_unit, 3)),
        ]);
    }
    page.table(&table);
    left_out(page, plan.causes.len(), LISTED);
    page.lines(by_the_month(
        model,
        plan.causes.iter().map(|it| &it.rule.kind),
    ));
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
        "Limits that bind, and what easing each by 1 {} in one {} saves in total cost",
        units.volume_unit,
        if model.is_yearly() {
            "year"
        } else {
            "year or step"
        },
    ));
    let rules = grouped(plan.binding.iter().map(|it| (&it.rule, it)));
    let mut table = Table::new(["Limit", "", "In", "Saves"]).words_in(&[0, 1, 2]);
    for (rule, binds) in rules.iter().take(LISTED) {
        let mut years: Vec<i32> = binds.iter().filter_map(|binding| binding.year).collect();
        years.sort_unstable();
        years.dedup();
        let worths = || binds.iter().map(|binding| binding.worth);
        let ends = [
            worths().fold(f64::MAX, f64::min),
            worths().fold(0.0, f64::max),
        ];
        let mut ends = ends.map(|worth| units.money(worth)).to_vec();
        ends.dedup();
        let (name, what) = (rule.to_string(), rule.meaning().into());
        table.row([name, what, when(&years), ends.join(" to ")]);
    }
    page.table(&table);
    left_out(page, rules.len(), LISTED);
    page.lines(by_the_month(
        model,
        plan.binding.iter().map(|it| &it.rule.kind),
    ));
}

/// Whether a rule's limit is a volume a month, however long the step is.
pub fn is_monthly(rule: &Rule) -> bool {
    matches!(
        rule,
        Rule::MonthlyMin(_) | Rule::MonthlyMax(_) | Rule::MonthlyLimit(_)
    )
}

/// A note for a table of what easing does, if it has such a rule.
pub fn by_the_month<'a>(
    model: &Model,
    mut rules: impl Iterator<Item = &'a Rule>,
) -> Option<String> {
    let unit = &model.volume_unit;
    (rules.any(is_monthly))
        .then(|| format!("A monthly limit is eased by 1 {unit} in each month of the time shown."))
}

/// `before` and some steps, if there are any to tell apart.
fn in_steps(model: &Model, before: &str, steps: &[impl AsRef<str>]) -> String {
    match steps.len() {
        _ if steps.is_empty() || model.step_count() == 1 => String::new(),
        count if count == model.step_count() => format!("{before}every step"),
        _ => format!("{before}{}", step_spans(model, steps)),
    }
}

/// The years in which a rule binds, kept short enough for a table.
fn when(years: &[i32]) -> String {
    match (years, spans(years)) {
        ([], _) => "all years".into(),
        (&[first, .., last], text) if text.len() > 30 => {
            format!("{} years from {first} to {last}", years.len())
        }
        (_, text) => text,
    }
}

pub fn left_out(page: &mut Page, all: usize, listed: usize) {
    if all > listed {
        let more = text::count(all - listed);
        page.line(format!("  and {more} more, in --format json"));
    }
}
