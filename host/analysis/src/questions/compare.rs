//! `compare`: ways of planning, side by side on the same futures.

use std::path::PathBuf;

use acrefoot_core::chance::{Method, Reliability};
use acrefoot_core::model::Model;
use acrefoot_study::error::Result;
use acrefoot_study::text::{Units, count, level, percent};
use serde::{Deserialize, Serialize};

use crate::answer::Answer;
use crate::futures::risk::Risk;
use crate::futures::run::{Run, effort};
use crate::futures::sample::{DEFAULT_SAMPLES, Sample};
use crate::operation::{Operate, Operation};
use crate::options::values::{self, Values};
use crate::options::{Sampling, check_all, check_price};
use crate::session::Session;
use crate::user::Step;
use crate::words;

pub const METHODS: [Method; 3] = [Method::Annual, Method::Pooled, Method::Joint];
pub const LEVELS: [f64; 4] = [0.8, 0.9, 0.95, 0.99];

/// The options of `compare`.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CompareOptions {
    /// The levels to try each method at. By default 0.8, 0.9, 0.95 and 0.99.
    pub reliability: Option<Values>,
    /// What the optimal policy takes a unit unserved or missed to cost. By default ten times the
    /// dearest supply or planned cut.
    pub shortage_price: Option<f64>,
    /// A file of futures with `NAME.YEAR` columns, to run in place of drawn ones.
    pub futures: Option<PathBuf>,
    #[serde(flatten)]
    pub sampling: Sampling,
}

/// Ways of planning on the same futures.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    pub rows: Vec<Row>,
    /// Plain sentences, each derived from the rows.
    pub conclusions: Vec<String>,
    #[serde(flatten)]
    pub sample: Sample,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Row {
    #[serde(flatten)]
    pub risk: Risk,
    pub promised_risk: Option<f64>,
}

pub fn compare(session: &Session, options: &CompareOptions) -> Result<Answer<Comparison>> {
    let sampling = options.sampling.checked()?;
    let usual = Values::Many(LEVELS.into());
    let levels = options.reliability.as_ref().unwrap_or(&usual);
    check_all("--reliability", levels, values::probability)?;
    let sample = match &options.futures {
        Some(file) => Sample::chosen(session, sampling, Some(file))?,
        None => sample(session, sampling),
    };
    check_price(options.shortage_price)?;
    let [training, comparing] = Step::WHOLE.named("Comparing").split([1.0, 1.0]);
    // Plugins whose terms vary rule the policy out, which is an error only if its price is given.
    let has_optimal = !session.plugins.vary() || options.shortage_price.is_some();
    let policy = Operation::optimal(options.shortage_price);
    let run = Run::new(session, &sample, policy, sampling).during(training);
    let optimal = has_optimal.then(|| Risk::measure(&run)).transpose()?;
    let mut risks = rows(&run.during(comparing), levels.all())?;
    risks.extend(optimal);
    let row = |risk: Risk| Row {
        promised_risk: risk.operation.promised_risk(),
        risk,
    };
    Ok(session.answer(Comparison {
        conclusions: conclusions(session.model(), &risks),
        rows: risks.into_iter().map(row).collect(),
        sample,
    }))
}

/// Whether re-planning dozens of rules on a full sample would take more than seconds.
pub fn is_heavy(session: &Session) -> bool {
    effort(session.model()) > 8 || session.plugins.vary()
}

/// The same, or the model has steps, which make even a few rules or trainings a wait.
pub(super) fn is_slow(session: &Session) -> bool {
    is_heavy(session) || session.model().step_count() > 1
}

/// The futures that are asked for; by default, fewer where re-planning is heavy.
pub fn sample(session: &Session, sampling: &Sampling) -> Sample {
    match is_heavy(session) {
        true => Sample::asked(session, sampling, 2000),
        false => Sample::asked(session, sampling, DEFAULT_SAMPLES),
    }
}

/// Each method at each level.
pub(super) fn promises(levels: &[f64]) -> impl Iterator<Item = Reliability> {
    let at_levels = |method| (levels.iter()).map(move |&level| Reliability { method, level });
    METHODS.into_iter().flat_map(at_levels)
}

/// Foresight, re-planning on the mean, each method at each level re-planned and then fixed, and
/// a plugin's own decisions if one makes them. All are on the run's futures.
pub(super) fn rows(run: &Run, levels: &[f64]) -> Result<Vec<Risk>> {
    let session = run.session;
    let operations: Vec<Operation> = [Operation::FORESIGHT, Operation::replan(None)]
        .into_iter()
        .chain(session.plugins.decides().then_some(Operation::PLUGIN))
        .chain(promises(levels).map(Some).map(Operation::replan))
        .chain(promises(levels).map(Operation::fixed))
        .collect();
    let work = Vec::from_iter(operations.iter().map(|it| it.solves(session.model())));
    let run = run.under(Operation::FORESIGHT, run.step.named("Comparing"));
    run.each(&work, |row, run| {
        Risk::measure(&run.under(operations[row], run.step))
    })
}

/// Plain sentences, each derived from the rows.
fn conclusions(model: &Model, rows: &[Risk]) -> Vec<String> {
    let row = |operation| rows.iter().find(|risk| risk.operation == operation);
    let (Some(bound), Some(mean)) = (row(Operation::FORESIGHT), row(Operation::replan(None)))
    else {
        return Vec::new();
    };
    let beside_bound = |risk: &Risk| words::cost_beside(risk.mean_cost(), bound.mean_cost());
    let cost = Units::of(model).money(bound.mean_cost());
    let mut sentences = vec![match bound.failure.count {
        0 => format!("With perfect foresight no future fails, at {cost} a year; no agency has it."),
        _ => format!(
            "Even with perfect foresight {} of futures fail, at {cost} a year. No way of operating \
             does better: only other supplies, limits or demand can.",
            percent(bound.failure.rate)
        ),
    }];

    let mut on_mean = format!("Re-planning on the mean {}.", fails(mean));
    if mean.failure.count > bound.failure.count && mean.mean_cost() < bound.mean_cost() {
        on_mean += " It looks cheaper than foresight only because failing costs nothing.";
    }
    sentences.push(on_mean);

    let replanned = rows
        .iter()
        .filter(|risk| risk.operation.operate == Operate::Replan);
    let safest = replanned.min_by(|a, b| {
        (a.failure.count.cmp(&b.failure.count)).then(a.mean_cost().total_cmp(&b.mean_cost()))
    });
    let safest = safest.unwrap_or(mean);
    sentences.push(match safest.operation.reliability {
        Some(rule) if safest.failure.count < mean.failure.count => format!(
            "Of the re-planned rows, the safest is {}: it {}, and costs {} foresight.",
            words::reliability(rule),
            fails(safest),
            beside_bound(safest)
        ),
        _ => "Planning at a reliability is no safer here than planning on the mean.".into(),
    });
    if let Some(plugin) = row(Operation::PLUGIN) {
        let (fails, cost) = (fails(plugin), beside_bound(plugin));
        sentences.push(format!(
            "The plugin's rule {fails}, and costs {cost} foresight."
        ));
    }
    if let Some(optimal) = rows.iter().find(|risk| risk.priced.is_some()) {
        let price = Units::of(model).price(optimal.operation.shortage_price.unwrap_or_default());
        let (fails, cost) = (fails(optimal), beside_bound(optimal));
        sentences.push(format!(
            "With shortage priced at {price}, the optimal policy {fails}, and costs {cost} foresight."
        ));
    }
    sentences.extend(fixed_conclusions(rows, bound));
    sentences.push(
        "A level is a setting, not the risk that you run: `acrefoot policy --max-risk R` finds \
         a policy that measures up, and `acrefoot advise` the cheapest of these rules that does."
            .into(),
    );
    sentences
}

fn fails(risk: &Risk) -> String {
    let (rate, unserved) = (percent(risk.failure.rate), percent(risk.failure.unserved));
    match risk.failure.count {
        0 => "fails in no future".into(),
        _ => format!("fails in {rate} of futures ({unserved} with demand unserved)"),
    }
}

fn fixed_conclusions(rows: &[Risk], bound: &Risk) -> Vec<String> {
    let mut sentences = Vec::new();
    let fixed = || rows.iter().filter(|risk| risk.held.is_some());
    let overrun = |risk: &Risk| {
        let measured = (risk.failure.interval).map_or(risk.failure.rate, |(low, _)| low);
        measured - risk.operation.promised_risk().unwrap_or(1.0)
    };
    let piecewise = fixed().filter(|risk| {
        let rule = risk.operation.reliability;
        !risk.unreachable() && rule.is_some_and(|rule| rule.method != Method::Joint)
    });
    let worst = piecewise.max_by(|a, b| overrun(a).total_cmp(&overrun(b)));
    if let Some(worst) = worst.filter(|worst| overrun(worst) > 0.0)
        && let Some(rule) = worst.operation.reliability
    {
        sentences.push(format!(
            "Held fixed, the {} plan is broken in {} of futures, not {}: only joint promises all \
             years together.",
            words::reliability(rule),
            percent(worst.failure.rate),
            level(1.0 - rule.level)
        ));
    }
    let safest = fixed().min_by_key(|risk| risk.failure.count);
    if let Some(safest) = safest.filter(|risk| risk.failure.count < bound.failure.count)
        && let Some(rule) = safest.operation.reliability
    {
        sentences.push(format!(
            "The fixed {} plan only seems safer than foresight: some futures bring the water that \
             it counts on, but not when or where it can be used.",
            words::reliability(rule)
        ));
    }
    let unreachable = fixed().filter(|risk| risk.unreachable()).count();
    if unreachable > 0 {
        sentences.push(format!(
            "For {} of the {} fixed rows no plan can keep the promise, so they are unreachable.",
            count(unreachable),
            count(fixed().count())
        ));
    }
    sentences
}
