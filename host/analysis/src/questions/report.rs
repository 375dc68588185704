//! `report`: all that the board's page shows, computed before any of it is put into words.

use std::path::PathBuf;

use acrefoot_core::chance::{Method, Reliability};
use acrefoot_core::sample::Sampling as Futures;
use acrefoot_study::error::{Error, Result};
use serde::{Deserialize, Serialize};

use super::certify::{self, Verdict};
use super::guide::{Guide, Tradeoff};
use super::invest::{self, Investment};
use super::{advise, compare, policy};
use crate::answer::Answer;
use crate::futures::columns::Keep;
use crate::futures::examples::{self, Actions, Driest, Example};
use crate::futures::histogram::{Bin, histogram};
use crate::futures::risk::Risk;
use crate::futures::run::Run;
use crate::futures::sample::{DEFAULT_SAMPLES, Sample};
use crate::futures::spread::Spread;
use crate::named::Named;
use crate::operation::{Operate, Operating, Operation};
use crate::options::{Sampling, check, not_both, values};
use crate::plan::Plan;
use crate::session::Session;
use crate::user::Step;
use crate::words;

/// Re-planning on the mean fails far too often to put before a board unasked.
const USUAL_RULE: Reliability = Reliability {
    method: Method::Pooled,
    level: 0.95,
};
/// Times the demand that the report is for.
const DEMANDS: [f64; 7] = [0.9, 0.95, 1.0, 1.05, 1.1, 1.15, 1.2];
/// The same, where each takes a long training.
const FEW_DEMANDS: [f64; 3] = [0.9, 1.0, 1.1];
/// Times the optimal policy's shortage price, for the curve of cost against risk; and the same where
/// each takes a long training.
const PRICES: [f64; 5] = [0.125, 0.35, 1.0, 4.0, 16.0];
const FEW_PRICES: [f64; 3] = [0.25, 1.0, 4.0];
/// The futures behind each of the forty or so points of the charts, where re-planning is heavy.
const HEAVY_CHART_SAMPLES: usize = 200;

/// How the operating rule is chosen.
#[derive(Clone, Copy, Debug)]
pub enum Choice {
    Usual,
    /// By flags, or by the model's `[operate]`.
    Given,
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
    /// By default the model's `[operate]`; or else a plugin that decides, or re-planning.
    #[serde(flatten)]
    pub operating: Operating,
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
    #[serde(flatten)]
    pub guide: Guide,
    #[serde(skip)]
    #[doc(hidden)]
    pub details: Details,
}

/// What only the page shows.
#[derive(Clone, Debug)]
pub struct Details {
    pub choice: Choice,
    /// On the risk that was asked for.
    pub verdict: Option<Verdict>,
    /// Whether every future is the same, so that shares of futures mean nothing.
    pub certain: bool,
    /// What the rule does in the average future, whose first year is this year's actions.
    pub average: Plan,
    /// The failing future with most unserved, and then most missed.
    pub worst: Option<Example>,
    /// How many futures, from the first, it is the worst of.
    pub worst_among: usize,
    /// Only in a model with steps.
    pub driest: Option<Driest>,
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
    /// Where projects are still to be decided.
    pub investment: Option<Investment>,
}

#[derive(Clone, Debug)]
pub struct AtDemand {
    pub factor: f64,
    pub risk: Risk,
    pub bound: Risk,
}

pub fn report(session: &Session, options: &ReportOptions) -> Result<Answer<Report>> {
    let sampling = options.sampling.checked()?;
    let (choice, asked) = options.choice(session)?;
    let (model, threads) = (session.model(), sampling.thread_count());
    let certain = acrefoot_core::sample::sampling(model) == Futures::Certain;
    let most = options.max_risk.filter(|_| !certain);
    let [searching, rest, investing] = Step::WHOLE.split([
        most.map_or(0.0, |_| 3.0),
        1.0,
        f64::from(!model.projects.is_empty()),
    ]);
    let found = most
        .map(|most| search(session, asked.operate, most, sampling, searching))
        .transpose()?;
    let operation = match (&found, choice) {
        (Some(found), _) => found.risk.operation,
        (_, Choice::Usual) if session.plugins.decides() => Operation::PLUGIN,
        (_, Choice::Usual) if !certain => Operation::replan(Some(USUAL_RULE)),
        _ => asked.priced(session)?,
    };
    let [sample, chart_sample] = samples(session, sampling, found.as_ref(), certain);
    // In runs of the rule, of which foresight's is a small part.
    let (all, charted) = (sample.count as f64, chart_sample.count as f64);
    let rows = compare::METHODS.len() * compare::LEVELS.len() + 2;
    // Training takes most of the optimal policy's time, and each of its points is trained afresh.
    let [one, point] = match operation.operate {
        Operate::Optimal => [charted * rows as f64; 2],
        _ => [all, charted],
    };
    let prices = prices(session, operation, found.as_ref().filter(|_| !certain));
    let [ruling, foreseeing, demanding, comparing, pricing] = rest.split([
        one,
        all / model.years as f64,
        point * DEMANDS.len() as f64,
        charted * rows as f64,
        point * prices.len() as f64,
    ]);
    let run =
        Run::new(session, &sample, operation, sampling).during(ruling.named("Running the rule"));
    let columns = run.columns(Keep::RISK)?;
    let foresight = run.under(Operation::FORESIGHT, foreseeing.named("Foresight"));
    let foreseen = foresight.columns(Keep::RISK)?;
    let average = run.average()?;
    let storage = columns.storage.iter().map(|year| Spread::of(year));
    let years = model.years as f64;
    let charted = Run {
        sample: &chart_sample,
        step: demanding.named("Changing demand"),
        ..run
    };
    let demands = demands(&charted)?;
    let rules = compare::rows(&charted.during(comparing), &compare::LEVELS)?;
    let mut others = rules.clone();
    if prices.is_empty() && others.iter().all(|risk| risk.operation != operation) {
        let own = demands.iter().find(|at| at.factor == 1.0);
        others.extend(own.map(|at| at.risk.clone()));
    }
    let pricing = charted.during(pricing.named("Comparing"));
    let tradeoff = (!certain).then(|| Tradeoff::of(&pricing, &prices, &others));
    let details = Details {
        worst: examples::worst(&run, &columns)?,
        worst_among: columns.unserved.len(),
        driest: (model.step_count() > 1)
            .then(|| examples::driest(&run))
            .transpose()?,
        unannounced: sample.unannounced(session, average.years[0].demand)?,
        storage: storage
            .filter_map(Result::transpose)
            .collect::<Result<_>>()?,
        costs: histogram(&columns.total_cost, years, &columns.flags, 24, threads)?,
        actions: [Actions::of(&run, &columns)?, Actions::of(&run, &foreseen)?],
        investment: invest::for_report(session, operation, sampling, investing)?,
        demands,
        rules,
        choice,
        verdict: (found.zip(most)).map(|(found, most)| certify::verdict(&found.risk, most)),
        certain,
        chart_sample,
        average,
    };
    Ok(session.answer(Report {
        file: options.output.display().to_string(),
        actions: details.average.years[0].flows.clone(),
        certified: details.verdict.map(|verdict| verdict == Verdict::Certified),
        guide: Guide::of(&run, tradeoff.transpose()?)?,
        risk: Risk::of(&run, &columns)?,
        foresight: Risk::of(&foresight, &foreseen)?,
        sample,
        details,
    }))
}

impl ReportOptions {
    /// The way of operating that is asked for. A choice may yet settle its settings.
    fn choice(&self, session: &Session) -> Result<(Choice, Operation)> {
        check("--max-risk", self.max_risk, values::max_risk)?;
        let within = ("--max-risk", self.max_risk.is_some());
        let given = self.operating;
        not_both(within, ("--reliability", given.reliability.is_some()))?;
        not_both(within, ("--shortage-price", given.shortage_price.is_some()))?;
        let operating = given.or_adopted(session);
        let operation = operating.operation(Operate::Replan)?;
        let place = format!("--operate {}", words::name(operation.operate));
        let choice = match (operation.operate, self.max_risk) {
            (Operate::Foresight | Operate::Fixed, _) => {
                let remedy =
                    "give optimal, replan or plugin; the report shows the others beside it";
                return Err(Error::input(
                    place,
                    "that is no rule that an agency can keep",
                    remedy,
                ));
            }
            (Operate::Plugin, Some(_)) => {
                return Err(Error::input(
                    place,
                    "a plugin's rule has no setting to search",
                    "leave out --max-risk",
                ));
            }
            (_, Some(most)) => Choice::WithinRisk(most),
            _ if operating.operate.is_none() && operation.reliability.is_none() => Choice::Usual,
            _ => Choice::Given,
        };
        Ok((choice, operation))
    }
}

/// What came of searching for a rule within a risk.
struct Found {
    /// Of the rule that was found, on the futures that validate it.
    risk: Risk,
    /// The shortage prices that were tried.
    prices: Vec<f64>,
}

/// As `policy` does, or else as `advise` does.
fn search(
    session: &Session,
    operate: Operate,
    most: f64,
    sampling: &Sampling,
    step: Step,
) -> Result<Found> {
    if operate == Operate::Optimal {
        let policy = policy::within(session, most, sampling, step)?;
        let (prices, risk) = (policy.prices(), policy.risk);
        return Ok(Found { risk, prices });
    }
    let risk = advise::within(session, most, None, sampling, step)?.risk;
    let prices = Vec::new();
    Ok(Found { risk, prices })
}

/// Those on the curve of cost against risk, the lowest first. None unless the rule is the policy.
fn prices(session: &Session, operation: Operation, found: Option<&Found>) -> Vec<f64> {
    let Some(own) = operation.shortage_price else {
        return Vec::new();
    };
    let multiples = match found {
        Some(found) if found.prices.len() >= FEW_PRICES.len() => return found.prices.clone(),
        _ if compare::is_slow(session) => &FEW_PRICES[..],
        _ => &PRICES,
    };
    let prices = multiples.iter().map(|multiple| multiple * own);
    Vec::from_iter(prices.filter(|&price| session.shortage_price(Some(price)).is_ok()))
}

/// The futures of the headline figures, and the first of them, which the other runs take.
fn samples(
    session: &Session,
    sampling: &Sampling,
    found: Option<&Found>,
    certain: bool,
) -> [Sample; 2] {
    let drawn = |asked, usual| Sample::drawn(session, sampling.seed, asked, usual);
    if certain {
        return [(); 2].map(|()| Sample {
            independent: false,
            ..drawn(Some(1), 1)
        });
    }
    let headline = match found {
        Some(found) => drawn(Some(found.risk.samples), 0),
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
    let trains_long = run.operation.operate == Operate::Optimal && compare::is_slow(run.session);
    let factors: &[f64] = if trains_long { &FEW_DEMANDS } else { &DEMANDS };
    run.each(&vec![1.0; factors.len()], |point, run| {
        let factor = factors[point];
        let scaled = (factor != 1.0).then(|| run.session.times_demand(factor));
        let scaled = scaled.transpose()?;
        let session = scaled.as_ref().unwrap_or(run.session);
        let [ruling, foreseeing] = run.step.split([run.operation.solves(session.model()), 1.0]);
        let run = Run { session, ..run };
        Ok(AtDemand {
            factor,
            risk: Risk::measure(&run.during(ruling))?,
            bound: Risk::measure(&run.under(Operation::FORESIGHT, foreseeing))?,
        })
    })
}
