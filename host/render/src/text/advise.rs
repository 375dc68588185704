//! Advice, as text.

use acrefoot_analysis::answer::Answer;
use acrefoot_analysis::futures::risk::Risk;
use acrefoot_analysis::futures::sample::Sample;
use acrefoot_analysis::plan::YearPlan;
use acrefoot_analysis::questions::advise::{Advice, Obstacle, Verdict};
use acrefoot_analysis::words;
use acrefoot_core::model::Model;
use acrefoot_study::text::{Units, count, counted, level, list, percent};

use super::{plan, risk};
use crate::page::Page;
use crate::table::Table;

pub fn text(advice: &Answer<Advice>) -> String {
    let about = &advice.about;
    let (model, rules) = (about.model(), &advice.search.rules);
    let mut page = Page::of(about);
    page.gap();
    page.lines(verdict_on(Finding {
        verdict: advice.verdict,
        max_risk: advice.max_risk,
        found: rules[0].eligible,
        risk: &advice.risk,
        foresight: &advice.foresight,
    }));
    plan::actions(&mut page, model, &advice.this_year);
    page.lines(unannounced(model, &advice.unannounced, &advice.this_year));
    let runs = [&advice.risk, &advice.foresight];
    beside_foresight(&mut page, model, &advice.sample, runs);
    obstacles(&mut page, &advice.causes);

    let price = Units::of(model).price(advice.shortage_price);
    page.paragraph(format!(
        "{} rules were tried on {}.",
        count(rules.len()),
        risk::futures(model, &advice.search.sample)
    ));
    page.line(format!(
        "They were ranked by mean cost, with whatever falls short priced at {price}."
    ));
    if rules.iter().all(|rule| rule.ties(&rules[0])) {
        page.line(
            "All had the same risk and cost, so the method and level make no difference here.",
        );
    }
    let rule = advice.risk.operation.reliability.map(|rule| {
        let method = words::name(rule.method);
        format!(" --method {method} --reliability {}", rule.level)
    });
    let way = format!("--operate replan{}", rule.unwrap_or_default());
    to_repeat(&mut page, &way, &advice.sample);
    page.paragraph(format!(
        "These are rules of thumb. Compare `acrefoot policy --max-risk {}`, which often costs less.",
        advice.max_risk
    ));
    page.finish()
}

/// What came of asking for a risk.
pub struct Finding<'a> {
    pub verdict: Verdict,
    pub max_risk: f64,
    /// Whether the search found a rule that seemed safe enough.
    pub found: bool,
    pub risk: &'a Risk,
    pub foresight: &'a Risk,
}

/// Says how to get a run's figures again. `way` holds the flags of its way of operating.
pub fn to_repeat(page: &mut Page, way: &str, sample: &Sample) {
    let (samples, seed) = (sample.count, sample.seed().unwrap_or_default());
    page.line("To repeat the figures above, run `acrefoot risk` on the same model and flags with");
    page.line(format!("  {way} --samples {samples} --seed {seed}"));
}

/// "2.1% of futures (95% interval 1.9% to 2.4%)".
pub fn fails(risk: &Risk) -> String {
    format!(
        "{} of futures{}",
        percent(risk.failure.rate),
        interval(risk)
    )
}

/// " (95% interval 1.9% to 2.4%)", or nothing.
pub fn interval(risk: &Risk) -> String {
    let ends = risk.failure.interval_in_words();
    ends.map_or(String::new(), |ends| format!(" (95% interval {ends})"))
}

/// Whether the risk is certified, and if not, why not.
pub fn verdict_on(advice: Finding) -> Vec<String> {
    let (risk, bound) = (advice.risk, &advice.foresight.failure);
    let most = level(advice.max_risk);
    let rule = risk.operation.in_words();
    let fails = match advice.verdict {
        Verdict::FewDistinctFutures => format!("{} of futures", percent(risk.failure.rate)),
        _ => fails(risk),
    };
    let best = match (advice.found, risk.priced.is_some()) {
        (true, false) => format!("The cheapest rule that seemed safe enough is {rule}."),
        (false, false) => format!("The lowest risk found comes from {rule}."),
        (true, true) => "This policy has the lowest shortage price that seemed safe enough.".into(),
        (false, true) => "This is the safest policy that was found.".into(),
    };
    let mut lines = why_not(advice.verdict, advice.max_risk, risk);
    if advice.verdict == Verdict::Certified {
        let cost = words::cost_beside(risk.mean_cost(), advice.foresight.mean_cost());
        let given = risk.record_range.map_or("", |_| ", given the record");
        lines.extend([
            format!("Certified: the risk is at most {most} with {rule}{given}."),
            format!("It fails in {fails}, and costs {cost} perfect foresight."),
        ]);
    } else {
        if bound.interval.map_or(bound.rate, |(low, _)| low) > advice.max_risk {
            lines.push(format!(
                "Even perfect foresight fails in {} of futures, so the portfolio itself must change.",
                percent(bound.rate)
            ));
        }
        lines.extend([best, format!("It fails in {fails}.")]);
    }
    lines.extend(risk::record_remark(risk));
    lines
}

/// Why a risk is not certified, and what to do about it.
pub fn why_not(verdict: Verdict, max_risk: f64, risk: &Risk) -> Vec<String> {
    let most = level(max_risk);
    match verdict {
        Verdict::Certified => Vec::new(),
        Verdict::OverlappingRecord => vec![
            format!("Unreachable: a record's overlapping runs cannot certify a risk of {most}."),
            "Add sampling = \"bootstrap\" to the record, or fit a distribution with `acrefoot fit`."
                .into(),
        ],
        Verdict::FewDistinctFutures => {
            let distinct = (risk.record_range).map_or(0.0, |r| r.evidence.distinct_futures);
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
        Verdict::OutOfReach => vec![format!(
            "Unreachable: no rule that was tried keeps the risk within {most}."
        )],
    }
}

pub fn unannounced(model: &Model, names: &[String], this_year: &YearPlan) -> Vec<String> {
    if names.is_empty() {
        return Vec::new();
    }
    let units = Units::of(model);
    let volume = |name| units.volume(this_year.volume_of(name));
    let assumed = names
        .iter()
        .map(|name| format!("{name} of {}", volume(name)));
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

/// `runs` are the rule and foresight, on the same futures.
pub fn beside_foresight(page: &mut Page, model: &Model, sample: &Sample, runs: [&Risk; 2]) {
    let units = Units::of(model);
    let futures = risk::futures(model, sample);
    page.paragraph(match sample.independent {
        true => format!("Validated once, on a fresh sample of {futures}"),
        false => format!("Measured on {futures}"),
    });
    let [failed, unserved, missed, cut] = risk::RATES;
    let labels = [failed, "  95% interval", unserved, missed, cut];
    let [rule, bound] = runs.map(risk::risk_cells);
    let mut table = Table::new(match runs[0].priced {
        Some(_) => ["", "This policy", "Perfect foresight"],
        None => ["", "This rule", "Perfect foresight"],
    });
    for (row, label) in labels.into_iter().enumerate() {
        table.row([label, &rule[row], &bound[row]]);
    }
    let [rule, bound] = runs.map(|run| units.money(run.mean_cost()));
    table.row(["Mean average annual cost", &rule, &bound]);
    let [rule, bound] = runs.map(|run| units.money(run.overall.first_year_cost.mean));
    table.row(["Mean cost this year", &rule, &bound]);
    page.table(&table);
    page.lines(risk::sample_remarks(model, sample));
}

pub fn obstacles(page: &mut Page, causes: &[Obstacle]) {
    let Some(first) = causes.first() else {
        return;
    };
    let examined = counted(first.examined, "failing future");
    page.paragraph(format!("The limits that cause it, in {examined}"));
    let mut table = Table::new(["Rule", "", "Binds in"]).words_in(&[0, 1]);
    for Obstacle { rule, futures, .. } in causes.iter().take(10) {
        table.row([&rule.to_string(), rule.meaning(), &count(*futures)]);
    }
    page.table(&table);
}
