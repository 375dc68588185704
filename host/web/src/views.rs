//! What each screen picks out of its answer.

use acrefoot::results::{
    Answer, Droughts, Investment, Plan, Planned, Policy, Risk, Verdict, YearPlan,
};
use acrefoot::{Error, Result};
use acrefoot_analysis::words;
use acrefoot_core::model::{Model, Store};
use acrefoot_render::text::balance::{BALANCE, balance};
use acrefoot_render::text::invest::Choice;
use acrefoot_render::text::plan::action_lines;
use acrefoot_render::text::{self, advise, risk};
use acrefoot_study::text::{Units, percent, spans};
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::shown::{Figure, Kind, Shown, Table};

/// Any other question is shown as its text and its charts.
pub fn show(model: &acrefoot::Model, question: &str, options: Value) -> Result<Shown> {
    Ok(match question {
        "plan" => plan(&model.plan(&read(options)?)?),
        "drought" => drought(&model.drought(&read(options)?)?),
        "policy" => policy(&model.policy(&read(options)?)?),
        "invest" => invest(&model.invest(&read(options)?)?),
        _ => Shown::of(&*model.ask(question, options)?),
    })
}

pub fn read<Options: DeserializeOwned>(options: Value) -> Result<Options> {
    serde_json::from_value(options).map_err(|cause| Error::Internal(cause.to_string()))
}

fn actions(model: &Model, year: &YearPlan) -> Vec<Figure> {
    let lines = action_lines(model, year).into_iter();
    let figure = |(action, volume)| Figure::new(model, Kind::Volume, action, volume);
    lines.map(figure).collect()
}

fn shortfalls(model: &Model, plan: &Plan) -> Vec<Figure> {
    let figure = |label, volume| Figure::new(model, Kind::Volume, label, volume);
    let mut figures = vec![figure("Unserved demand", plan.unserved).noting("in all the years")];
    if !model.shortages.is_empty() {
        let cuts = plan.years.iter().flat_map(|year| &year.cuts).sum();
        figures.push(figure("Planned cuts", cuts).noting("in all the years"));
    }
    if !plan.misses.is_empty() {
        figures.push(figure("Missed obligations", plan.missed).noting("in all the years"));
    }
    figures
}

fn balances(model: &Model, plan: &Plan, title: &str) -> Table {
    let units = Units::of(model);
    let row = |year: &YearPlan| {
        let recorded = year.record_year.map(|year| format!(" (as {year})"));
        let name = format!("{}{}", year.year, recorded.unwrap_or_default());
        let volumes = balance(model, year).map(|volume| units.bare_volume(volume));
        [name].into_iter().chain(volumes).collect()
    };
    Table {
        title: format!("{title} ({})", units.volume_unit),
        header: ["Year"]
            .iter()
            .chain(&BALANCE)
            .map(|&it| it.into())
            .collect(),
        rows: plan.years.iter().map(row).collect(),
        note: String::new(),
    }
}

fn plan(planned: &Answer<Planned>) -> Shown {
    let (model, plan, mut shown) = (planned.about.model(), &planned.plan, Shown::of(planned));
    let money = |label, amount| Figure::new(model, Kind::Money, label, amount);
    shown.figures = vec![
        money("This year's cost", plan.first_year_cost),
        money("Average annual cost", plan.average_annual_cost).noting("in this one future"),
    ];
    shown.figures.extend(shortfalls(model, plan));
    shown.actions = actions(model, &plan.years[0]);
    shown.tables = vec![balances(model, plan, "Year by year")];
    shown
}

fn policy(policy: &Answer<Policy>) -> Shown {
    let (model, run, mut shown) = (policy.about.model(), &policy.risk, Shown::of(policy));
    let (units, year) = (Units::of(model), &policy.this_year);
    let money = |label, amount| Figure::new(model, Kind::Money, label, amount);
    let share = |label, rate| Figure::new(model, Kind::Share, label, rate);
    let interval = run.failure.interval_in_words();
    let interval = interval.map(|interval| format!(" (95% interval {interval})"));
    shown.figures = vec![
        money("This year's cost", year.cost).noting(format!("in {}", year.year)),
        money("Average annual cost", run.mean_cost())
            .noting(format!("over {}", risk::futures(model, &policy.sample))),
        share("Risk of failing", run.failure.rate)
            .noting(format!("of futures{}", interval.unwrap_or_default())),
        share("With demand unserved", run.failure.unserved).noting("of futures"),
    ];
    if !model.shortages.is_empty() {
        let cuts = share("With planned cuts", run.planned_cut_rate);
        shown.figures.push(cuts.noting("of futures"));
    }
    shown.actions = actions(model, year);
    let stores = model.stores().into_iter();
    for (store, (name, &value)) in stores.zip(policy.water_values.entries()) {
        let label = match store {
            Store::Bank(_) => format!("In {name}"),
            Store::Carryover(_) => format!("Carried over from {name}"),
            Store::TotalLeft(_) => format!("Left of {name}'s maximum over all years"),
        };
        shown
            .values
            .push(Figure::new(model, Kind::Price, label, value));
    }
    if let Some(target) = &policy.target {
        let verdict = advise::verdict_on(advise::Finding {
            verdict: target.verdict,
            max_risk: target.max_risk,
            found: target.found,
            risk: run,
            foresight: &policy.foresight,
        });
        match target.verdict {
            Verdict::Certified => shown.notes.push(verdict.join(" ")),
            _ => shown.cautions.push(verdict.join(" ")),
        }
        let row = |tried: &Risk| {
            vec![
                units.price(tried.operation.shortage_price.unwrap_or_default()),
                percent(tried.failure.rate),
                percent(tried.failure.unserved),
                units.money(tried.mean_cost()),
            ]
        };
        let header = [
            "Shortage price",
            "Fails",
            "Demand unserved",
            "Average annual cost",
        ];
        shown.tables = vec![Table {
            title: format!(
                "Policies tried, on {}",
                risk::futures(model, &target.search)
            ),
            header: header.map(String::from).into(),
            rows: policy.frontier.iter().map(row).collect(),
            note: String::new(),
        }];
    }
    let price = units.price(run.operation.shortage_price.unwrap_or_default());
    let notes = [
        format!(
            "A future fails if demand goes unserved, or an obligation is missed, in any year. \
             The policy weighs each cost against {price} on whatever falls short."
        ),
        text::policy::proof(model, run).join(" "),
        text::guide::cash(model, run, Units::money).unwrap_or_default(),
        advise::unannounced(model, &policy.unannounced, year).join(" "),
    ];
    shown
        .notes
        .extend(notes.into_iter().filter(|it| !it.is_empty()));
    shown
        .notes
        .extend(risk::sample_remarks(model, &policy.sample));
    shown.notes.extend(risk::record_remark(run));
    if !model.calendar.seasons.is_empty() {
        shown.notes.push(words::STEPS_TOGETHER.into());
    }
    shown
}

fn invest(found: &Answer<Investment>) -> Shown {
    let (model, mut shown) = (found.about.model(), Shown::of(found));
    let (units, choice) = (Units::of(model), Choice::new(model, found));
    let (with, without) = (&found.chosen.run.risk, &found.without.run.risk);
    let unbuilt = |figure: String| format!("against {figure} with nothing more built");
    shown.figures = vec![
        Figure::new(model, Kind::Money, "Average annual cost", with.mean_cost())
            .noting(unbuilt(units.money(without.mean_cost()))),
        Figure::new(model, Kind::Share, "Risk of failing", with.failure.rate)
            .noting(unbuilt(percent(without.failure.rate))),
    ];
    shown.notes = choice.findings();
    let tables = choice.figures().into_iter().map(|figures| Table {
        title: figures.title,
        header: figures.header,
        rows: figures.rows,
        note: figures.note,
    });
    shown.tables = tables.collect();
    shown
}

fn drought(droughts: &Answer<Droughts>) -> Shown {
    let (run, mut shown) = (&droughts.runs[0], Shown::of(droughts));
    let (model, units) = (&run.model, Units::of(&run.model));
    let years = spans(&run.record_years);
    let usual = format!("against {} on average", units.volume(run.usual_total));
    let brought = Figure::new(
        model,
        Kind::Volume,
        format!("Offered in {years}"),
        run.record_total,
    );
    shown.figures = vec![brought.noting(usual)];
    shown.figures.extend(shortfalls(model, &run.plan));
    shown.notes = [&run.notes[..], &droughts.notes].concat();
    shown.tables = vec![balances(model, &run.plan, "The driest years in a row")];
    let single = droughts.runs[1..]
        .iter()
        .filter(|it| it.length != run.length);
    (shown.tables).extend(single.map(|it| balances(&it.model, &it.plan, "The single driest year")));
    shown
}
