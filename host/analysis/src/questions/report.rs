//! `report`: all that the board's page shows, computed before any of it is put into words.

use std::path::PathBuf;

use acrefoot_core::chance::{Method, Reliability};
use acrefoot_core::sample::Sampling as Futures;
use acrefoot_core::simulate::Detail;
use acrefoot_study::error::Result;
use serde::{Deserialize, Serialize};

use super::advise::{self, Advice, Verdict};
use super::compare;
use crate::answer::Answer;
use crate::futures::examples::{self, Actions, Example};
use crate::futures::histogram::{Bin, histogram};
use crate::futures::risk::Risk;
use crate::futures::run::{Keep, Run};
use crate::futures::sample::{DEFAULT_SAMPLES, Sample};
use crate::futures::spread::Spread;
use crate::named::Named;
use crate::operation::Operation;
use crate::options::{Sampling, check, not_both, promise, values};
use crate::plan::Plan;
use crate::session::Session;
use crate::user::Step;

/// Re-planning on the mean fails far too often to put before a board unasked.
const USUAL_RULE: Reliability = Reliability {
    method: Method::Pooled,
    level: 0.95,
};
/// Times the demand that the report is for.
const DEMANDS: [f64; 7] = [0.9, 0.95, 1.0, 1.05, 1.1, 1.15, 1.2];
/// The futures behind each of the forty or so points of the charts, where re-planning is heavy.
const HEAVY_CHART_SAMPLES: usize = 200;

/// How the operating rule is chosen.
#[derive(Clone, Copy, Debug)]
pub enum Choice {
    Usual,
    Given(Reliability),
    WithinRisk(f64),
}

/// The options of `report`.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ReportOptions {
    /// The name that the result gives the page. The caller writes it.
    pub output: PathBuf,
    /// Report on the cheapest rule that fails in at most this share of futures.
    pub max_risk: Option<f64>,
    /// Plan on volumes that hold with this probability. It needs a `method`.
    pub reliability: Option<f64>,
    /// What the reliability promises.
    pub method: Option<Method>,
    #[serde(flatten)]
    pub sampling: Sampling,
}

/// The headline figures of the report for the board.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    pub file: String,
    /// This year's flows.
    pub actions: Named<f64>,
    /// Whether `max_risk` is certified, if one was given.
    pub certified: Option<bool>,
    /// Of the rule, decided a year at a time.
    #[serde(flatten)]
    pub risk: Risk,
    /// On the same futures.
    pub foresight: Risk,
    #[serde(flatten)]
    pub sample: Sample,
    #[serde(skip)]
    #[doc(hidden)]
    pub details: Details,
}

/// What only the page shows.
#[derive(Clone, Debug)]
pub struct Details {
    pub choice: Choice,
    pub advice: Option<Advice>,
    /// Whether every future is the same, so that shares of futures mean nothing.
    pub certain: bool,
    /// What the rule does in the average future, whose first year is this year's actions.
    pub average: Plan,
    /// The failing future with most unserved, and then most missed.
    pub worst: Option<Example>,
    /// The quantities whose volume this year is still open.
    pub unannounced: Vec<String>,
    /// By year: all closing storage.
    pub storage: Vec<Spread>,
    pub costs: Vec<Bin>,
    /// This year's, under the rule and under foresight.
    pub actions: [Actions; 2],
    /// The futures behind `demands` and `rules`.
    pub chart_sample: Sample,
    pub demands: Vec<AtDemand>,
    /// The rows of `acrefoot compare`.
    pub rules: Vec<Risk>,
}

#[derive(Clone, Debug)]
pub struct AtDemand {
    pub factor: f64,
    pub risk: Risk,
    pub bound: Risk,
}

pub fn report(session: &Session, options: &ReportOptions) -> Result<Answer<Report>> {
    let sampling = options.sampling.checked()?;
    let rule = promise(options.reliability, options.method)?;
    check("--max-risk", options.max_risk, values::max_risk)?;
    not_both(
        ("--max-risk", options.max_risk.is_some()),
        ("--reliability", rule.is_some()),
    )?;
    let choice = (options.max_risk.map(Choice::WithinRisk))
        .or(rule.map(Choice::Given))
        .unwrap_or(Choice::Usual);
    let (model, threads) = (session.model(), sampling.thread_count());
    let certain = acrefoot_core::sample::sampling(model) == Futures::Certain;
    let most = options.max_risk.filter(|_| !certain);
    let [advising, rest] = Step::WHOLE.split([most.map_or(0.0, |_| 3.0), 1.0]);
    let advice = most
        .map(|most| advise::within(session, most, None, sampling, advising))
        .transpose()?;
    let operation = match (&advice, choice) {
        (Some(advice), _) => advice.risk.operation,
        (_, Choice::Given(rule)) => Operation::replan(Some(rule)),
        (_, Choice::Usual) if session.plugins.decides() => Operation::PLUGIN,
        _ if certain => Operation::replan(None),
        _ => Operation::replan(Some(USUAL_RULE)),
    };
    let [sample, chart_sample] = samples(session, sampling, advice.as_ref(), certain);
    // In runs of the rule, of which foresight's is a small part.
    let (all, charted) = (sample.count as f64, chart_sample.count as f64);
    let rows = compare::METHODS.len() * compare::LEVELS.len() + 2;
    let [ruling, foreseeing, demanding, comparing] = rest.split([
        all,
        all / model.years as f64,
        charted * DEMANDS.len() as f64,
        charted * rows as f64,
    ]);
    let run = Run {
        session,
        sample: &sample,
        operation,
        threads,
        step: ruling.named("Running the rule"),
    };
    let columns = run.columns(Keep::head(Detail::Storage))?;
    let foresight = Run {
        operation: Operation::FORESIGHT,
        step: foreseeing.named("Foresight"),
        ..run
    };
    let foreseen = foresight.columns(Keep::head(Detail::Actions))?;
    let average = run.average()?;
    let storage = columns.storage.iter().map(|year| Spread::of(year));
    let years = model.years as f64;
    let charted = Run {
        sample: &chart_sample,
        step: demanding.named("Changing demand"),
        ..run
    };
    let details = Details {
        worst: examples::worst(&run, &columns)?,
        unannounced: advise::unannounced(session, &sample, average.years[0].demand)?,
        storage: storage
            .filter_map(Result::transpose)
            .collect::<Result<_>>()?,
        costs: histogram(&columns.total_cost, years, &columns.flags, 24, threads)?,
        actions: [Actions::of(&run, &columns)?, Actions::of(&run, &foreseen)?],
        demands: demands(&charted)?,
        rules: compare::rows(session, &chart_sample, &compare::LEVELS, threads, comparing)?,
        choice,
        advice,
        certain,
        chart_sample,
        average,
    };
    Ok(session.answer(Report {
        file: options.output.display().to_string(),
        actions: details.average.years[0].flows.clone(),
        certified: details
            .advice
            .as_ref()
            .map(|advice| advice.verdict == Verdict::Certified),
        risk: Risk::of(&run, &columns)?,
        foresight: Risk::of(&foresight, &foreseen)?,
        sample,
        details,
    }))
}

/// The futures of the headline figures, and the first of them, which the other runs take.
fn samples(
    session: &Session,
    sampling: &Sampling,
    advice: Option<&Advice>,
    certain: bool,
) -> [Sample; 2] {
    let drawn = |asked, usual| Sample::drawn(session, sampling.seed, asked, usual);
    if certain {
        return [(); 2].map(|()| Sample {
            independent: false,
            ..drawn(Some(1), 1)
        });
    }
    let headline = match advice {
        Some(advice) => drawn(Some(advice.sample.count), 0),
        None => compare::sample(session, sampling),
    };
    let mut charted = match compare::is_heavy(session) {
        true => drawn(None, HEAVY_CHART_SAMPLES),
        false => drawn(None, DEFAULT_SAMPLES),
    };
    charted.count = charted.count.min(headline.count);
    [headline, charted]
}

fn demands(run: &Run) -> Result<Vec<AtDemand>> {
    let measure = |(point, factor): (usize, f64)| {
        let scale = factor * run.session.model().demand.scale;
        let session = &run.session.at_demand_scale(scale)?;
        let [ruling, foreseeing] = run
            .step
            .part(point, DEMANDS.len())
            .split([run.operation.solves(session.model()), 1.0]);
        let under = |operation, step| {
            Risk::measure(&Run {
                session,
                operation,
                step,
                ..*run
            })
        };
        Ok(AtDemand {
            factor,
            risk: under(run.operation, ruling)?,
            bound: under(Operation::FORESIGHT, foreseeing)?,
        })
    };
    DEMANDS.into_iter().enumerate().map(measure).collect()
}
