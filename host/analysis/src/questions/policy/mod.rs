//! `policy`: this year's decision under the optimal policy, its risk, and how near the least it costs.

mod search;

use std::path::PathBuf;

use acrefoot_study::error::Result;
use serde::{Deserialize, Serialize};

pub(super) use self::search::Search;
use super::certify::{self, Obstacle, Samples, Verdict, status_and_reason};
use super::compare::is_slow;
use super::guide::{Guide, Tradeoff, owner};
use crate::answer::Answer;
use crate::futures::columns::Keep;
use crate::futures::examples::Variety;
use crate::futures::risk::Risk;
use crate::futures::run::Run;
use crate::futures::sample::{DEFAULT_SAMPLES, Sample};
use crate::named::Named;
use crate::operation::Operation;
use crate::options::{Sampling, price_or_risk};
use crate::plan::YearPlan;
use crate::session::Session;
use crate::user::Step;

/// The futures behind the curve of cost against risk: where a risk is asked for, where none is, and
/// where re-planning is heavy.
const CURVE_SAMPLES: [usize; 3] = [10_000, 2000, 200];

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
    /// A TOML or JSON file of measured storage and this year's volumes, to start from.
    pub state: Option<PathBuf>,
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
    /// None only for a search or a benchmark, which have no use for it.
    #[serde(flatten)]
    pub guide: Option<Guide>,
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
    price_or_risk(options.shortage_price, options.max_risk)?;
    let sampling = options.sampling.checked()?;
    let later = session.in_state(options.state.as_deref())?;
    let session = later.as_ref().unwrap_or(session);
    let [finding, guiding] = Step::WHOLE.split([6.0, 1.0]);
    let mut policy = match options.max_risk {
        Some(max_risk) => within(session, max_risk, sampling, finding)?,
        None => {
            let sample = Sample::asked(session, sampling, DEFAULT_SAMPLES);
            let way = Operation::optimal(options.shortage_price);
            measured(Run::new(session, &sample, way, sampling), None, finding)?
        }
    };
    if session.settings.stop_at_bound.is_none() {
        policy.guide = Some(guide(session, &policy, sampling, guiding)?);
    }
    Ok(session.answer(policy))
}

fn guide(session: &Session, policy: &Policy, sampling: &Sampling, step: Step) -> Result<Guide> {
    let (asked, heavy) = (policy.target.is_some(), is_slow(session));
    let mut sample = policy.sample.clone();
    let most = CURVE_SAMPLES[if heavy { 2 } else { usize::from(!asked) }];
    sample.count = sample.count.min(most);
    let run = Run::new(session, &sample, policy.risk.operation, sampling);
    let run = run.during(step.named("Comparing"));
    let tradeoff = (!sample.quantities.is_empty() && (asked || !heavy))
        .then(|| Tradeoff::beside_rules(&run, &policy.prices()));
    Guide::of(&run, tradeoff.transpose()?)
}

impl Policy {
    /// Every shortage price that was trained, the lowest first.
    pub(super) fn prices(&self) -> Vec<f64> {
        let alone = self.frontier.is_empty().then_some(&self.risk);
        let risks = self.frontier.iter().chain(alone);
        Vec::from_iter(risks.filter_map(|risk| risk.operation.shortage_price))
    }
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
    // A year's solve is so quick that no model needs the smaller samples of re-planning.
    let samples = Samples::piloted(session, sampling, max_risk, false, piloting)?;
    let run = |sample, price| Run::new(session, sample, Operation::optimal(price), sampling);
    let search = Search {
        run: run(&samples.search, None).during(searching),
        highest_rate: samples.highest_rate,
    };
    let frontier = search.frontier()?;
    let (price, found) = search.choice(&frontier);
    let target = Target {
        verdict: Verdict::OutOfReach,
        max_risk,
        causes: Vec::new(),
        search: samples.search.clone(),
        found,
    };
    let policy = measured(run(&samples.validation, price), Some(target), validating)?;
    Ok(Policy { frontier, ..policy })
}

/// Also settles the target's verdict.
fn measured(run: Run, mut target: Option<Target>, step: Step) -> Result<Policy> {
    let [running, foreseeing] = step.split([20.0, 1.0]);
    let (model, run) = (run.session.model(), run.during(running));
    let columns = run.columns(Keep::RISK)?;
    let risk = Risk::of(&run, &columns)?;
    if let Some(target) = &mut target {
        target.verdict = certify::verdict(&risk, target.max_risk);
        target.causes = certify::causes(&run, &columns, &risk, target.max_risk)?;
    }
    let trained = run.trained()?;
    let this_year = run.average()?.years.swap_remove(0);
    let foresight = run.under(Operation::FORESIGHT, foreseeing.named("Foresight"));
    let owners = model.stores().into_iter().map(|store| owner(model, store));
    Ok(Policy {
        target,
        actions: this_year.flows.clone(),
        unannounced: run.sample.unannounced(run.session, this_year.demand)?,
        water_values: Named::of(owners, &trained.water_values),
        variety: Variety::of(&run, &columns, &risk, Step::UNTOLD)?,
        foresight: Risk::measure(&foresight)?,
        risk,
        this_year,
        frontier: Vec::new(),
        guide: None,
        sample: run.sample.clone(),
    })
}
