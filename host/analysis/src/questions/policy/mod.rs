//! `policy`: this year's decision under the optimal policy, its risk, and how near the least it costs.

mod search;

use acrefoot_core::model::{Model, Store};
use acrefoot_core::simulate::Detail;
use acrefoot_study::error::Result;
use serde::{Deserialize, Serialize};

use self::search::Search;
use super::advise::{self, Obstacle, SEARCH_STREAM, Verdict, status_and_reason};
use crate::answer::Answer;
use crate::futures::examples::Variety;
use crate::futures::risk::Risk;
use crate::futures::run::{Keep, Run};
use crate::futures::sample::{DEFAULT_SAMPLES, Sample};
use crate::named::Named;
use crate::operation::Operation;
use crate::options::{Sampling, check, not_both, values};
use crate::plan::YearPlan;
use crate::session::Session;
use crate::user::Step;

/// The options of `policy`.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PolicyOptions {
    /// The price of a unit unserved or missed. By default ten times that of the dearest supply or
    /// planned cut.
    pub shortage_price: Option<f64>,
    /// The largest share of futures that may fail. The shortage price is then found to suit it.
    pub max_risk: Option<f64>,
    #[serde(flatten)]
    pub sampling: Sampling,
}

/// The optimal policy at one shortage price, and this year's actions under it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Policy {
    /// None unless a risk was asked for.
    #[serde(flatten)]
    pub target: Option<Target>,
    /// This year's flows.
    pub actions: Named<f64>,
    /// The quantities whose volume this year is still open.
    pub unannounced: Vec<String>,
    /// By bank, allocation with a carryover and source with a `total_max`: what one more unit at
    /// this year's end saves later, in this year's money.
    pub water_values: Named<f64>,
    /// On futures that neither training nor the search saw.
    #[serde(flatten)]
    pub risk: Risk,
    #[serde(flatten)]
    pub sample: Sample,
    #[serde(flatten)]
    pub variety: Variety,
    /// What the policy does this year, with any volume not yet announced at its average.
    pub this_year: YearPlan,
    /// On the same futures.
    pub foresight: Risk,
    /// Each shortage price that was tried for a risk, the lowest first, on the search's futures.
    pub frontier: Vec<Risk>,
}

/// The risk that was asked for, and whether it is reached.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Target {
    #[serde(flatten, serialize_with = "status_and_reason")]
    pub verdict: Verdict,
    pub max_risk: f64,
    /// The commonest first. Empty where the risk is reached.
    pub causes: Vec<Obstacle>,
    /// The futures that the prices were tried on.
    pub search: Sample,
    /// Whether some price seemed safe enough on them. If none did, the safest is taken.
    #[serde(skip)]
    pub found: bool,
}

pub fn policy(session: &Session, options: &PolicyOptions) -> Result<Answer<Policy>> {
    let PolicyOptions {
        shortage_price,
        max_risk,
        ..
    } = *options;
    check("--max-risk", max_risk, values::max_risk)?;
    check("--shortage-price", shortage_price, values::shortage_price)?;
    not_both(
        ("--shortage-price", shortage_price.is_some()),
        ("--max-risk", max_risk.is_some()),
    )?;
    let sampling = options.sampling.checked()?;
    Ok(session.answer(match max_risk {
        Some(max_risk) => within(session, max_risk, sampling, Step::WHOLE)?,
        None => {
            let sample = Sample::drawn(session, sampling.seed, sampling.samples, DEFAULT_SAMPLES);
            measured(session, shortage_price, sample, None, sampling, Step::WHOLE)?
        }
    }))
}

/// At the lowest shortage price that seems to keep the risk, chosen on one sample and validated
/// once on another.
pub(super) fn within(
    session: &Session,
    max_risk: f64,
    sampling: &Sampling,
    step: Step,
) -> Result<Policy> {
    let [piloting, searching, validating] = step.split([1.0, 80.0, 19.0]);
    let within_reach = max_risk.max(advise::least_risk(session, sampling, piloting)?);
    // A year's solve is so quick that no model needs the smaller samples of re-planning.
    let [to_search, to_validate] = advise::sample_sizes(within_reach, false);
    let searched = Sample::drawn(
        session,
        sampling.seed ^ SEARCH_STREAM,
        sampling.samples,
        to_search,
    );
    let sample = Sample::drawn(session, sampling.seed, sampling.samples, to_validate);
    let search = Search {
        session,
        sample: &searched,
        threads: sampling.thread_count(),
        highest_rate: advise::highest_rate(max_risk, &searched, sample.count),

        step: searching,
    };
    let frontier = search.frontier()?;
    let (price, found) = search.choice(&frontier);
    let target = Target {
        verdict: Verdict::OutOfReach,
        max_risk,
        causes: Vec::new(),
        search: searched,
        found,
    };
    let policy = measured(session, price, sample, Some(target), sampling, validating)?;
    Ok(Policy { frontier, ..policy })
}

/// Also settles the target's verdict.
fn measured(
    session: &Session,
    shortage_price: Option<f64>,
    sample: Sample,
    mut target: Option<Target>,
    sampling: &Sampling,
    step: Step,
) -> Result<Policy> {
    let [running, foreseeing] = step.split([20.0, 1.0]);
    let run = Run {
        session,
        sample: &sample,
        operation: Operation::optimal(shortage_price),
        threads: sampling.thread_count(),
        step: running,
    };
    let columns = run.columns(Keep::head(Detail::Actions))?;
    let risk = Risk::of(&run, &columns)?;
    if let Some(target) = &mut target {
        target.verdict = advise::verdict(&risk, target.max_risk);
        target.causes = advise::causes(&run, &columns, &risk, target.max_risk)?;
    }
    let trained = run.trained()?;
    let this_year = run.average()?.years.swap_remove(0);
    let foresight = Run {
        operation: Operation::FORESIGHT,
        step: foreseeing.named("Foresight"),
        ..run
    };
    let (model, values) = (session.model(), trained.water_values.iter().copied());
    Ok(Policy {
        target,
        actions: this_year.flows.clone(),
        unannounced: advise::unannounced(session, &sample, this_year.demand)?,
        water_values: model
            .stores()
            .into_iter()
            .map(|store| owner(model, store))
            .zip(values)
            .collect(),
        variety: Variety::of(&run, &columns, &risk)?,
        foresight: Risk::measure(&foresight)?,
        risk,
        this_year,
        frontier: Vec::new(),
        sample,
    })
}

/// The name of the table that a store belongs to.
fn owner(model: &Model, store: Store) -> &str {
    match store {
        Store::Bank(bank) => &model.banks[bank].name,
        Store::Carryover(allocation) => &model.allocations[allocation].name,
        Store::TotalLeft(source) => &model.sources[source].name,
    }
}
