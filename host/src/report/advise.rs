//! Advice, as text and as JSON.

use acrefoot_core::model::Model;
use serde_json::{Value, json};

use super::format::{Table, Units, count, counted, level, list, percent};
use super::page::Page;
use super::{json, plan, risk, words};
use crate::analysis::advise::{Advice, Verdict};
use crate::session::Session;

pub fn json(session: &Session, advice: &Advice) -> String {
    let model = session.model();
    let (status, reason) = match advice.verdict {
        Verdict::Certified => ("certified", None),
        Verdict::OverlappingRecord => ("unreachable", Some("overlapping_record")),
        Verdict::FewDistinctFutures => ("unreachable", Some("few_distinct_futures")),
        Verdict::TooFewSamples => ("unreachable", Some("too_few_samples")),
        Verdict::TooClose => ("unreachable", Some("too_close")),
        Verdict::OutOfReach => ("unreachable", Some("out_of_reach")),
    };
    let unannounced = advice.unannounced.iter().map(|&q| model.quantity_name(q));
    let head = json!({
        "status": status,
        "reason": reason,
        "max_risk": advice.max_risk,
        "actions": json::by_flow(model, advice.this_year.flows.iter().copied()),
        "unannounced": Value::from_iter(unannounced),
    });
    let causes = advice.obstacles.rules.iter().map(|(rule, futures)| {
        let share = *futures as f64 / advice.obstacles.examined as f64;
        json!({ "rule": model.rule_name(rule), "share": share })
    });
    let tried = advice.candidates.iter().map(|rule| {
        let figures = json!({ "failure_rate": rule.rate, "priced_cost": rule.priced_cost });
        json::joined([json::rule(rule.rule), figures])
    });
    let tail = json!({
        "seed": advice.sample.seed(),
        "priced_cost": advice.priced_cost,
        "shortfall_price": advice.shortfall_price,
        "shortage_price": advice.shortfall_price,
        "this_year": json::year(model, &advice.this_year),
        "action_spreads": json::by_flow(model, advice.actions.spreads.iter().map(json::spread)),
        "foresight": json::risk(&advice.bound),
        "causes": Value::from_iter(causes),
        "search": {
            "samples": advice.search_sample.count,
            "seed": advice.search_sample.seed(),
            "rules": Value::from_iter(tried),
        },
    });
    json::document(session, [head, json::risk(&advice.risk), tail])
}

pub fn text(session: &Session, advice: &Advice) -> String {
    let model = session.model();
    let mut page = Page::of(session);
    page.gap();
    page.lines(verdict(advice));
    plan::actions(&mut page, model, &advice.this_year);
    page.lines(unannounced(model, advice));
    beside_foresight(&mut page, model, advice);
    obstacles(&mut page, model, advice);

    let price = Units::of(model).price(advice.shortfall_price);
    page.paragraph(format!(
        "{} rules were tried on {}.",
        count(advice.candidates.len()),
        risk::futures(model, &advice.search_sample)
    ));
    page.line(format!(
        "They were ranked by mean cost, with whatever falls short priced at {price}."
    ));
    if advice
        .candidates
        .iter()
        .all(|rule| rule.ties(&advice.candidates[0]))
    {
        page.line(
            "All had the same risk and cost, so the method and level make no difference here.",
        );
    }
    let rule = advice.risk.operation.reliability().map(|rule| {
        let method = words::method(rule.method);
        format!(" --method {method} --reliability {}", rule.level)
    });
    page.line("To repeat the figures above, run `acrefoot risk` on the same model and flags with");
    page.line(format!(
        "  --operate replan{} --samples {} --seed {}",
        rule.unwrap_or_default(),
        advice.sample.count,
        advice.sample.seed().unwrap_or_default()
    ));
    page.finish()
}

/// Whether the risk is certified, and if not, why not.
pub fn verdict(advice: &Advice) -> Vec<String> {
    let (risk, bound) = (&advice.risk, &advice.bound.failure);
    let most = level(advice.max_risk);
    let rule = words::operation(risk.operation);
    let fails = match advice.verdict {
        Verdict::FewDistinctFutures => format!("{} of futures", percent(risk.failure.rate)),
        _ => words::share_of_futures(&risk.failure),
    };
    let best = if advice.candidates[0].eligible {
        format!("The cheapest rule that seemed safe enough is {rule}.")
    } else {
        format!("The lowest risk found comes from {rule}.")
    };
    let measured = format!("It fails in {fails}.");
    let mut lines = match advice.verdict {
        Verdict::Certified => {
            let cost = words::cost_beside(risk.mean_cost(), advice.bound.mean_cost());
            let given = risk.failure.record.map_or("", |_| ", given the record");
            let mut lines = vec![
                format!("Certified: the risk is at most {most} with {rule}{given}."),
                format!("It fails in {fails}, and costs {cost} perfect foresight."),
            ];
            lines.extend(risk::record_remark(&risk.failure));
            return lines;
        }
        Verdict::OverlappingRecord => vec![
            format!("Unreachable: a record's overlapping runs cannot certify a risk of {most}."),
            "Add sampling = \"bootstrap\" to the record, or fit a distribution with `acrefoot fit`."
                .into(),
        ],
        Verdict::FewDistinctFutures => {
            let distinct = (risk.failure.record).map_or(0.0, |r| r.evidence.distinct_futures);
            vec![
                format!(
                    "Unreachable: the bootstrap draws only {} from the record, too few to certify \
                     a risk of {most}.",
                    counted(distinct as usize, "different future")
                ),
                "Fit a distribution with `acrefoot fit`, or use a `block` well short of the plan."
                    .into(),
            ]
        }
        Verdict::TooFewSamples => vec![
            format!(
                "Unreachable: {} cannot certify a risk of {most}, even if none fails.",
                counted(risk.samples, "future")
            ),
            "Leave out --samples, and the size is chosen to suit the risk.".into(),
        ],
        Verdict::TooClose => vec![format!(
            "Unreachable on this sample: the interval reaches past {most}. A larger --samples may \
             settle it."
        )],
        Verdict::OutOfReach => {
            vec![format!(
                "Unreachable: no rule that was tried keeps the risk within {most}."
            )]
        }
    };
    if bound.interval.map_or(bound.rate, |(low, _)| low) > advice.max_risk {
        lines.push(format!(
            "Even perfect foresight fails in {} of futures, so the portfolio itself must change.",
            percent(bound.rate)
        ));
    }
    lines.extend([best, measured]);
    lines.extend(risk::record_remark(&risk.failure));
    lines
}

fn unannounced(model: &Model, advice: &Advice) -> Vec<String> {
    if advice.unannounced.is_empty() {
        return Vec::new();
    }
    let units = Units::of(model);
    let assumed = advice.unannounced.iter().map(|&quantity| {
        let volume = match quantity {
            0 => advice.this_year.demand,
            _ => advice.this_year.offered[quantity - 1],
        };
        format!(
            "{} of {}",
            model.quantity_name(quantity),
            units.volume(volume)
        )
    });
    vec![
        format!(
            "This year is still uncertain, and these actions assume an average {}.",
            list(assumed)
        ),
        "The rule decides once this year's volumes are announced: give them as `known = [...]`, \
         and ask again."
            .into(),
    ]
}

fn beside_foresight(page: &mut Page, model: &Model, advice: &Advice) {
    let units = Units::of(model);
    let futures = risk::futures(model, &advice.sample);
    page.paragraph(match advice.sample.independent {
        true => format!("Validated once, on a fresh sample of {futures}"),
        false => format!("Measured on {futures}"),
    });
    let labels = [
        "Futures that fail",
        "  95% interval",
        "  with demand unserved",
        "  only missing an obligation",
        "Futures with planned cuts",
    ];
    let runs = [&advice.risk, &advice.bound];
    let [rule, bound] = runs.map(risk::risk_cells);
    let mut table = Table::new(["", "This rule", "Foresight (the bound)"]);
    for (row, label) in labels.into_iter().enumerate() {
        table.row([label, &rule[row], &bound[row]]);
    }
    let [rule, bound] = runs.map(|run| units.money(run.mean_cost()));
    table.row(["Mean average annual cost", &rule, &bound]);
    let [rule, bound] = runs.map(|run| units.money(run.overall.first_year.mean));
    table.row(["Mean cost this year", &rule, &bound]);
    page.table(&table);
    page.lines(risk::sample_remarks(model, &advice.sample));
}

fn obstacles(page: &mut Page, model: &Model, advice: &Advice) {
    let obstacles = &advice.obstacles;
    if obstacles.rules.is_empty() {
        return;
    }
    let examined = counted(obstacles.examined, "failing future");
    page.paragraph(format!("The limits that cause it, in {examined}"));
    let mut table = Table::new(["Rule", "", "Binds in"]).words_in(&[0, 1]);
    for (rule, futures) in obstacles.rules.iter().take(10) {
        table.row([&model.rule_name(rule), words::rule(rule), &count(*futures)]);
    }
    page.table(&table);
}
