//! `advise`: the cheapest rule within a risk, chosen on one sample and validated once on another.

mod search;

use std::path::PathBuf;

use acrefoot_core::model::Scenario;
use acrefoot_core::simulate::Detail;
use acrefoot_study::error::{Error, Result};
use acrefoot_study::text::Units;
use serde::{Deserialize, Serialize};

use super::certify::{self, Samples, status_and_reason};
use super::compare::is_heavy;
use crate::answer::Answer;
use crate::futures::columns::Keep;
use crate::futures::examples::Actions;
use crate::futures::risk::Risk;
use crate::futures::run::Run;
use crate::futures::sample::Sample;
use crate::futures::spread::Spread;
use crate::named::Named;
use crate::operation::Operation;
use crate::options::{Sampling, check, check_price, values};
use crate::plan::YearPlan;
use crate::session::Session;
use crate::user::Step;
use search::{MOST_TRIED, priced_cost};

pub use super::certify::{Obstacle, Verdict};
pub use search::Candidate;

/// The options of `advise`.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct AdviseOptions {
    /// The largest share of futures that may fail. It must be given.
    pub max_risk: Option<f64>,
    /// The price of a unit unserved or missed, in ranking the rules. By default that of the dearest
    /// supply or planned cut.
    pub shortage_price: Option<f64>,
    /// A TOML or JSON file of measured storage and this year's volumes, to start from.
    pub state: Option<PathBuf>,
    #[serde(flatten)]
    pub sampling: Sampling,
}

/// The rule to operate by, and this year's actions under it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Advice {
    #[serde(flatten, serialize_with = "status_and_reason")]
    pub verdict: Verdict,
    pub max_risk: f64,
    /// This year's flows.
    pub actions: Named<f64>,
    /// The quantities whose volume this year is still open.
    pub unannounced: Vec<String>,
    /// The chosen rule on the validation's futures: the cheapest within the risk, or the safest.
    #[serde(flatten)]
    pub risk: Risk,
    #[serde(flatten)]
    pub sample: Sample,
    /// The mean average annual cost, with whatever falls short paid for.
    pub priced_cost: f64,
    /// Another name for `shortage_price`, which scripts read.
    shortfall_price: f64,
    pub shortage_price: f64,
    /// What the rule does this year, with any volume not yet announced at its average.
    pub this_year: YearPlan,
    pub action_spreads: Named<Spread>,
    /// On the same futures.
    pub foresight: Risk,
    /// The commonest first. Empty where the risk is reached.
    pub causes: Vec<Obstacle>,
    pub search: Searched,
}

/// The rules that were tried, and the futures that they were tried on.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Searched {
    pub samples: usize,
    #[serde(flatten)]
    pub sample: Sample,
    /// The best first.
    pub rules: Vec<Candidate>,
}

pub fn advise(session: &Session, options: &AdviseOptions) -> Result<Answer<Advice>> {
    check("--max-risk", options.max_risk, values::max_risk)?;
    check_price(options.shortage_price)?;
    let Some(max_risk) = options.max_risk else {
        let remedy = "give one, such as 0.05 for 5%";
        return Err(Error::input("--max-risk", "no risk is given", remedy));
    };
    let (price, sampling) = (options.shortage_price, options.sampling.checked()?);
    let later = session.in_state(options.state.as_deref())?;
    let session = later.as_ref().unwrap_or(session);
    Ok(session.answer(within(session, max_risk, price, sampling, Step::WHOLE)?))
}

pub(super) fn within(
    session: &Session,
    max_risk: f64,
    shortage_price: Option<f64>,
    sampling: &Sampling,
    step: Step,
) -> Result<Advice> {
    let [piloting, step] = step.split([1.0, 300.0]);
    let (model, price) = (session.model(), ranking_price(session, shortage_price)?);
    let samples = Samples::piloted(session, sampling, max_risk, is_heavy(session), piloting)?;
    let (search, sample) = (samples.search, samples.validation);
    let [searching, validating, foreseeing] = step.split([
        search.count as f64 * MOST_TRIED as f64,
        sample.count as f64,
        sample.count as f64 / model.years as f64,
    ]);
    let trying = Run::new(session, &search, Operation::replan(None), sampling).during(searching);
    let rules = search::candidates(&trying, samples.highest_rate, price)?;

    let chosen = Operation::replan(rules[0].rule);
    let run = Run::new(session, &sample, chosen, sampling).during(validating.named("Validating"));
    let columns = run.columns(Keep::new(Detail::Shortfalls, Detail::Years))?;
    let risk = Risk::of(&run, &columns)?;
    let this_year = run.average()?.years.swap_remove(0);
    Ok(Advice {
        max_risk,
        verdict: certify::verdict(&risk, max_risk),
        causes: certify::causes(&run, &columns, &risk, max_risk)?,
        risk,
        priced_cost: priced_cost(&columns, price, model.years),
        foresight: Risk::measure(&run.under(Operation::FORESIGHT, foreseeing.named("Foresight")))?,
        unannounced: sample.unannounced(session, this_year.demand)?,
        actions: this_year.flows.clone(),
        this_year,
        action_spreads: Actions::of(&run, &columns)?.spreads,
        shortfall_price: price,
        shortage_price: price,
        sample,
        search: Searched {
            samples: search.count,
            sample: search,
            rules,
        },
    })
}

/// The price asked for, or else that of the dearest way to meet demand, which is also the least.
fn ranking_price(session: &Session, asked: Option<f64>) -> Result<f64> {
    let model = session.model();
    let terms = session.terms(&Scenario::average(model))?;
    let dearest = model.dearest_price(&terms);
    match asked {
        Some(price) if price < dearest => Err(Error::input(
            "--shortage-price",
            format!(
                "running dry would be cheaper than the dearest supply or planned cut, at {}",
                Units::of(model).price(dearest)
            ),
            format!("give at least {dearest}, or leave it out"),
        )),
        _ => Ok(asked.unwrap_or(dearest)),
    }
}
