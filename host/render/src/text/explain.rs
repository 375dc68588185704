//! Why a plan is what it is: what holds each action, what each limit is worth, and how far each
//! price can move.

use acrefoot_analysis::answer::Answer;
use acrefoot_analysis::plan::{Binding, Plan, PriceRange, YearPlan};
use acrefoot_analysis::questions::plan::{Basis, Explanation, Planned};
use acrefoot_analysis::words;
use acrefoot_core::model::{Flow, Model, Rule};
use acrefoot_study::text::{Units, list};

use super::plan::steps::step_spans;
use super::plan::{
    action_lines, at_reliability, by_the_month, is_monthly, left_out, one_future, outcome,
    unreachable, year_spans,
};
use crate::page::Page;
use crate::table::{Table, grouped};

/// How many rows of limits the text lists; the JSON has them all.
const LISTED: usize = 30;

pub fn text(explained: &Answer<Explanation>) -> String {
    let (model, Planned { plan, basis, .. }) = (explained.about.model(), &explained.planned);
    let mut page = Page::of(&explained.about);
    let basis = match basis {
        Basis::Promise(promise) if plan.failed() => {
            unreachable(&mut page, model, plan, promise);
            return page.finish();
        }
        Basis::Promise(promise) => vec![
            at_reliability(promise.reliability),
            "Every figure holds with the volumes that it counts on left as they are.".into(),
        ],
        Basis::Future { given } => one_future(model, given),
        Basis::State(_) | Basis::Policy(_) => Vec::new(),
    };
    reasons(&mut page, model, plan, &explained.price_ranges);
    page.gap();
    page.lines(basis);
    page.finish()
}

fn reasons(page: &mut Page, model: &Model, plan: &Plan, ranges: &[PriceRange]) {
    this_year(page, model, &plan.years[0]);
    outcome(page, model, plan, true);
    if plan.failed() {
        page.paragraph(match plan.causes.is_empty() {
            true => "While a plan fails, water comes before money, so no limit is given a worth.",
            false => "While a plan fails, water comes before money: ease the rules above first.",
        });
    } else if ranges.is_empty() {
        // Only the re-solver gives margins, and here microlp's plan stood in for its own.
        page.paragraph("The worth of limits and prices could not be worked out for this plan.");
    } else {
        marginal_costs(page, model, plan);
        limits(page, model, plan);
        links(page, model, plan);
    }
    prices(page, model, ranges);
}

fn this_year(page: &mut Page, model: &Model, year: &YearPlan) {
    let units = Units::of(model);
    page.paragraph(format!(
        "This year ({}), for a demand of {}, and where each action stands",
        model.start,
        units.volume(year.demand)
    ));
    let mut table = Table::default().words_in(&[0, 2]);
    for (action, volume) in action_lines(model, year) {
        let flow = (model.flows()).find(|&flow| words::action(model, flow) == action);
        let standing = flow.map_or(String::new(), |flow| standing(model, year, flow));
        table.row([action, units.volume(volume), standing]);
    }
    page.table(&table);
}

/// The limits that a flow of the first year has reached.
fn standing(model: &Model, year: &YearPlan, flow: Flow) -> String {
    let units = Units::of(model);
    let at = |volume: f64, limit: f64| units.negligible(volume - limit);
    let volume = year.flows[model.flow_index(flow)];
    let between = |min: f64, max: f64| {
        vec![
            (at(volume, max), "at its maximum"),
            (min > 0.0 && at(volume, min), "at its minimum"),
        ]
    };
    let own: Vec<(bool, &str)> = match flow {
        _ if !model.is_in_service(flow, 0) => return "not in service".into(),
        Flow::Allocation(index) => {
            let carried = model.allocations[index].carryover.as_ref();
            let offered = year.counted_on[index] + carried.map_or(0.0, |carried| carried.initial);
            if at(offered, 0.0) {
                return "none is on offer".into();
            }
            let all = at(volume, offered);
            vec![
                (all, "all that is on offer"),
                (!all && !at(volume, 0.0), "part of what is on offer"),
            ]
        }
        Flow::Source(index) => match model.sources[index].limits(0, year.dryness()) {
            (min, max) if min == max => return "fixed by the model".into(),
            (min, max) => between(min, max),
        },
        Flow::Deposit(index) => {
            let (bank, stored) = (&model.banks[index], year.storage[index]);
            let most = bank.deposit.as_ref().map_or(0.0, |d| d.max.at(0));
            vec![
                (at(volume, most), "at the deposit limit"),
                (at(stored, bank.capacity.at(0)), "fills the bank"),
            ]
        }
        Flow::Withdraw(index) => {
            let (bank, stored) = (&model.banks[index], year.storage[index]);
            let floor = bank.floor.at(0);
            vec![
                (
                    at(volume, bank.withdraw.max.at(0)),
                    "at the withdrawal limit",
                ),
                (at(stored, 0.0), "empties the bank"),
                (floor > 0.0 && at(stored, floor), "down to the bank's floor"),
            ]
        }
        Flow::Spill(_) => Vec::new(),
        Flow::Link(index) => between(model.links[index].min.at(0), model.links[index].max.at(0)),
    };
    let shared = model.limits.iter().filter(|limit| {
        let used = (limit.flows.iter()).map(|&flow| year.flows[model.flow_index(flow)]);
        limit.flows.contains(&flow) && at(used.sum(), limit.max.at(0))
    });
    let own = own.into_iter().filter(|(reached, _)| *reached);
    let own = own.map(|(_, words)| words.to_owned());
    let (least, most) = model.monthly(flow);
    let monthly = [(most, "monthly maximum"), (least, "monthly minimum")].map(|(limit, name)| {
        let steps = model.steps().zip(&year.steps).filter(|(step, plan)| {
            limit.at(*step) > 0.0 && at(plan.flows[model.flow_index(flow)], limit.over(*step))
        });
        let steps: Vec<_> = steps.map(|(step, _)| step.name).collect();
        (!steps.is_empty()).then(|| format!("at its {name} in {}", step_spans(model, &steps)))
    });
    let own = own.chain(monthly.into_iter().flatten());
    match list(own.chain(shared.map(|limit| format!("{} is full", limit.name)))) {
        reached if !reached.is_empty() => reached,
        _ if at(volume, 0.0) => "not used".into(),
        // A plugin's rule may hold it, and is then among the limits that bind.
        _ => "within the model file's yearly limits".into(),
    }
}

fn marginal_costs(page: &mut Page, model: &Model, plan: &Plan) {
    let units = Units::of(model);
    let cost = |year: &YearPlan| match year.marginal_cost {
        Some(cost) => units.money(cost),
        None => "cannot be met".into(),
    };
    page.paragraph(format!(
        "What 1 {} more of demand would cost, in the money of its year",
        units.volume_unit
    ));
    let mut table = Table::default();
    for same in plan.years.chunk_by(|a, b| cost(a) == cost(b)) {
        table.row([year_spans(same), cost(&same[0])]);
    }
    page.table(&table);
}

/// Whether a rule is eased by lowering it. A plugin's rule may be a minimum or a maximum.
fn direction(rule: &Rule) -> &'static str {
    match rule {
        Rule::MustTake(_)
        | Rule::SourceMin(_)
        | Rule::SourceDryMin(_)
        | Rule::Floor(_)
        | Rule::FullBy(_)
        | Rule::MonthlyMin(_)
        | Rule::StepFloor(_)
        | Rule::LinkMin(_) => "lower",
        Rule::Plugin(_) => "looser",
        _ => "higher",
    }
}

/// The dearest rule first, each with its dearest years, so that none crowds out the others.
fn listed(binding: &[Binding]) -> Vec<&Binding> {
    let mut rules = grouped(binding.iter().map(|it| (&it.rule, it)));
    rules.truncate(LISTED);
    let years = if binding.len() > LISTED {
        LISTED / rules.len()
    } else {
        LISTED
    };
    for (_, same) in &mut rules {
        same.truncate(years);
        same.sort_by_key(|limit| limit.year);
    }
    rules.into_iter().flat_map(|(_, same)| same).collect()
}

fn limits(page: &mut Page, model: &Model, plan: &Plan) {
    let units = Units::of(model);
    let Some(dearest) = plan.binding.first() else {
        page.paragraph("No limit costs money: easing any one of them would save nothing.");
        return;
    };
    let unit = &units.volume_unit;
    let year = |binding: &Binding| match (binding.year, &binding.step) {
        (Some(year), Some(step)) if model.step_count() > 1 => format!("{step} {year}"),
        (Some(year), _) => year.to_string(),
        (None, _) => "all years".into(),
    };
    let reach = |binding: &Binding| match binding.holds_for.filter(|reach| reach.is_finite()) {
        Some(reach) => format!("{} {}", units.volume(reach), direction(&binding.rule.kind)),
        None => "any amount".into(),
    };
    page.paragraph(format!(
        "The limit that costs most is {} ({}), in {}.",
        dearest.rule,
        dearest.rule.meaning(),
        year(dearest)
    ));
    let period = if is_monthly(&dearest.rule.kind) {
        " a month"
    } else {
        ""
    };
    page.line(format!(
        "Each {unit}{period} of easing would save {}, up to {}.",
        units.money(dearest.worth),
        reach(dearest)
    ));

    let rows = listed(&plan.binding);
    page.paragraph("Limits that bind");
    let saves = format!("1 {unit} saves");
    let header = ["Limit", "", "Year", "Stands at", &saves, "Holds up to"];
    let mut table = Table::new(header).words_in(&[0, 1]);
    for same in rows.chunk_by(|a, b| a.rule == b.rule) {
        let rule = &same[0].rule;
        let mut label = [rule.to_string(), rule.meaning().into()];
        for binding in same {
            let figures = [
                year(binding),
                units.volume(binding.limit),
                units.money(binding.worth),
                reach(binding),
            ];
            table.row(std::mem::take(&mut label).into_iter().chain(figures));
        }
    }
    page.table(&table);
    left_out(page, plan.binding.len(), rows.len());
    page.line("Savings are in total cost, for one limit eased in one year. Past its range, less.");
    page.lines(by_the_month(model, rows.iter().map(|it| &it.rule.kind)));
}

fn links(page: &mut Page, model: &Model, plan: &Plan) {
    if plan.enlargements.is_empty() {
        return;
    }
    let units = Units::of(model);
    page.paragraph("What enlarging each link would save in total cost, over all the years");
    let mut table = Table::new(["Link", "Enlarged by", "Saves"]).words_in(&[0, 1]);
    for each in &plan.enlargements {
        let period = match each.rule.kind {
            Rule::LinkMax(_) => "year",
            _ => "month",
        };
        let by = format!("1 {} a {period}", units.volume_unit);
        table.row([each.link.clone(), by, units.money(each.worth)]);
    }
    page.table(&table);
    page.line(
        "This is for this one future. Try a real size with `acrefoot sweep`, or `risk --set`.",
    );
}

fn prices(page: &mut Page, model: &Model, ranges: &[PriceRange]) {
    if ranges.is_empty() {
        return;
    }
    let units = Units::of(model);
    let prices = ranges.iter().map(|range| range.price.abs());
    // The search finds a turning point to about a millionth of the dearest price.
    let hair = 1e-5 * prices.fold(0.0, f64::max);
    let end = |range: &PriceRange, change: Option<f64>, sign: f64| match change {
        Some(change) if change <= hair => "no room (a tie)".into(),
        Some(change) => {
            let to = range.price + sign * change;
            units.money(if to.abs() <= hair { 0.0 } else { to })
        }
        None if sign > 0.0 => "any price".into(),
        None if range.price <= 0.0 => "-".into(),
        None => "any fall".into(),
    };
    page.paragraph(format!(
        "How far a price per {} can move before this year's actions change",
        units.volume_unit
    ));
    let mut table = Table::new(["Flow", "Now", "Down to", "Up to"]);
    for range in ranges {
        table.row([
            range.flow.clone(),
            units.money(range.price),
            end(range, range.fall, -1.0),
            end(range, range.rise, 1.0),
        ]);
    }
    page.table(&table);
    page.line("One price moves at a time, by the same amount in every year and tier, not below 0.");
}
