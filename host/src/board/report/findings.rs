//! All that the report shows, computed before any of it is put into words.

use acrefoot_core::chance::{Method, Reliability};
use acrefoot_core::operate::Detail;
use acrefoot_core::plan::Plan;
use acrefoot_core::sample::{Sampling as Futures, sampling};

use crate::analysis::advise::{self, Advice};
use crate::analysis::compare;
use crate::analysis::histogram::{Bin, histogram};
use crate::analysis::portrait::{self, Actions, Example};
use crate::analysis::risk::Risk;
use crate::analysis::run::{Keep, Operation, Run};
use crate::analysis::sample::{DEFAULT_SAMPLES, Sample};
use crate::analysis::spread::Spread;
use crate::error::Result;
use crate::flags::Sampling;
use crate::session::Session;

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
#[derive(Clone, Copy)]
pub enum Choice {
    Usual,
    Given(Reliability),
    WithinRisk(f64),
}

pub struct Findings<'a> {
    pub session: &'a Session,
    pub choice: Choice,
    pub advice: Option<Advice>,
    /// Whether every future is the same, so that shares of futures mean nothing.
    pub certain: bool,
    pub sample: Sample,
    /// Of the rule, decided a year at a time.
    pub risk: Risk,
    /// Of foresight, on the same futures.
    pub bound: Risk,
    /// What the rule does in the average future, whose first year is this year's actions.
    pub average: Plan,
    /// The failing future with most unserved, and then most missed.
    pub worst: Option<Example>,
    /// The quantities whose volume this year is still open.
    pub unannounced: Vec<usize>,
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

pub struct AtDemand {
    pub factor: f64,
    pub risk: Risk,
    pub bound: Risk,
}

impl<'a> Findings<'a> {
    pub fn gather(session: &'a Session, choice: Choice, flags: &Sampling) -> Result<Self> {
        let (model, threads) = (session.model(), flags.thread_count());
        let certain = sampling(model) == Futures::Certain;
        let advice = match choice {
            Choice::WithinRisk(most) if !certain => {
                Some(advise::advise(session, most, None, flags)?)
            }
            _ => None,
        };
        let operation = match (&advice, choice) {
            (Some(advice), _) => advice.risk.operation,
            (_, Choice::Given(rule)) => Operation::Replan(Some(rule)),
            (_, Choice::Usual) if session.plugins.decides() => Operation::Plugin,
            _ if certain => Operation::Replan(None),
            _ => Operation::Replan(Some(USUAL_RULE)),
        };
        let [sample, chart_sample] = samples(session, flags, advice.as_ref(), certain);
        let run = Run {
            session,
            sample: &sample,
            operation,
            threads,
            label: "Running the rule",
        };
        let columns = run.columns(Keep::head(Detail::Storage))?;
        let foresight = Run {
            operation: Operation::Foresight,
            label: "Foresight",
            ..run
        };
        let foreseen = foresight.columns(Keep::head(Detail::Actions))?;
        let average = run.walk(model.average_future())?;
        let storage = columns.storage.iter().map(|year| Spread::of(year));
        let years = model.years as f64;
        let charted = Run {
            sample: &chart_sample,
            ..run
        };
        Ok(Self {
            risk: Risk::of(&run, &columns)?,
            bound: Risk::of(&foresight, &foreseen)?,
            worst: portrait::worst(&run, &columns)?,
            unannounced: advise::unannounced(session, &sample, average.years[0].demand)?,
            storage: storage
                .filter_map(Result::transpose)
                .collect::<Result<_>>()?,
            costs: histogram(&columns.total_cost, years, &columns.flags, 24, threads)?,
            actions: [
                Actions::of(&columns, threads)?,
                Actions::of(&foreseen, threads)?,
            ],
            demands: demands(&charted)?,
            rules: compare::compare(session, &chart_sample, &compare::LEVELS, threads)?,
            session,
            choice,
            advice,
            certain,
            sample,
            chart_sample,
            average,
        })
    }
}

/// The futures of the headline figures, and the first of them, which the other runs take.
fn samples(
    session: &Session,
    flags: &Sampling,
    advice: Option<&Advice>,
    certain: bool,
) -> [Sample; 2] {
    let drawn = |asked, usual| Sample::drawn(session.model(), flags.seed, asked, usual);
    if certain {
        return [(); 2].map(|()| Sample {
            independent: false,
            ..drawn(Some(1), 1)
        });
    }
    let headline = match advice {
        Some(advice) => drawn(Some(advice.sample.count), 0),
        None => compare::sample(session, flags),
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
        let label = &format!("Demand {} of {}", point + 1, DEMANDS.len());
        let under = |operation| {
            Risk::measure(&Run {
                session,
                operation,
                label,
                ..*run
            })
        };
        Ok(AtDemand {
            factor,
            risk: under(run.operation)?,
            bound: under(Operation::Foresight)?,
        })
    };
    DEMANDS.into_iter().enumerate().map(measure).collect()
}
