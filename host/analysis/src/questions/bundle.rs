//! `pack` and `inspect`: a bundle for a device.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use acrefoot_core::bundle::policy::{self, Stored, Unpacked};
use acrefoot_core::bundle::{self, present};
use acrefoot_core::chance::{Method, Reliability};
use acrefoot_core::model::{Model, Profile, State, Terms};
use acrefoot_core::plan::Analysis;
use acrefoot_study::Study;
use acrefoot_study::error::{Error, Result};
use acrefoot_study::text::percent;
use serde::{Deserialize, Serialize};

use super::check::Check;
use super::plan::Opening;
use crate::answer::{About, Answer};
use crate::futures::priced::{Estimate, in_words};
use crate::futures::risk::Z95;
use crate::host::Host;
use crate::operation::{Operate, Operating, method_and_level};
use crate::session::Session;
use crate::user::Step;
use crate::{plan, threads, words};

/// A policy that loses more than this share of its priced total to packing is warned of.
const SMALL_LOSS: f64 = 1e-3;

/// The options of `pack`, which needs `operate` to be optimal, or else a reliability and a method.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PackOptions {
    /// The name that the result gives the bundle. The caller writes it.
    pub output: PathBuf,
    /// Plan on volumes that hold with this probability. It needs a `method`.
    pub reliability: Option<f64>,
    /// What the reliability promises.
    pub method: Option<Method>,
    /// With `optimal`, the bundle holds the optimal policy. With `replan`, as without it.
    pub operate: Option<Operate>,
    /// What the optimal policy takes a unit unserved or missed to cost.
    pub shortage_price: Option<f64>,
    /// The most that a policy's bundle may take. By default 256,000, or more for a large model.
    pub max_bytes: Option<usize>,
}

/// A new bundle.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Pack {
    pub file: String,
    #[serde(flatten)]
    pub bundle: Bundle,
    /// The file's contents.
    #[serde(skip)]
    pub contents: Vec<u8>,
}

/// What a bundle holds.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Inspection {
    #[serde(flatten)]
    pub bundle: Bundle,
    pub first_state: Opening,
    pub model: Check,
}

/// What a bundle says beside its model.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Bundle {
    pub bundle_format: u16,
    pub bytes: usize,
    /// What a device needs for it, in bytes: heap to re-plan in, or a buffer for a policy.
    pub memory: u64,
    pub sha256: String,
    pub baked: Baked,
    #[serde(flatten, serialize_with = "method_and_level")]
    pub reliability: Option<Reliability>,
    pub operate: Operate,
    #[serde(flatten)]
    pub policy: Option<PackedPolicy>,
}

/// The policy in a bundle.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PackedPolicy {
    pub shortage_price: f64,
    /// No way of operating without foresight has a lower expected priced total. None where that is
    /// not proven.
    pub bound: Option<f64>,
    /// Why there is no bound, in words.
    pub unproven: Option<String>,
    /// How many were kept.
    pub planes: usize,
    pub trained_planes: usize,
    /// The mean priced total with the planes that were kept.
    pub priced_total: f64,
    /// The same with every plane, on the same futures.
    pub full_priced_total: f64,
    /// The difference, as a share of the second.
    pub loss: Estimate,
    /// How many futures that is.
    pub samples: usize,
}

/// How many yearly prices and rules came from plugins.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Baked {
    pub prices: usize,
    pub rules: usize,
}

pub fn pack(session: &Session, options: &PackOptions) -> Result<Answer<Pack>> {
    let operating = Operating {
        operate: options.operate,
        reliability: options.reliability,
        method: options.method,
        shortage_price: options.shortage_price,
    };
    let operation = operating.chosen(session, Operate::Replan)?;
    let contents = match (operation.operate, operation.reliability) {
        (Operate::Optimal, _) => with_policy(session, operation.shortage_price, options.max_bytes)?,
        (Operate::Replan, _) if options.max_bytes.is_some() => {
            let cause = "only a policy's bundle can be made smaller";
            let remedy = "add --operate optimal, or leave it out";
            return Err(Error::input("--max-bytes", cause, remedy));
        }
        (Operate::Replan, Some(reliability)) => to_replan(session, reliability)?,
        (Operate::Replan, None) => {
            return Err(Error::input(
                "--reliability",
                "a bundle needs a reliability and a method to plan on, or else a policy",
                "add --operate optimal, or, say, --reliability 0.95 --method pooled; `acrefoot advise` finds them for a risk",
            ));
        }
        (other, _) => {
            let place = format!("--operate {}", words::name(other));
            let cause = "a device does not operate that way";
            return Err(Error::input(place, cause, "give optimal or replan"));
        }
    };
    let unpacked = Study::unpack(&options.output, &contents)?;
    if !bundle::holds(&unpacked.model, session.model()) {
        let cause = "this model uses a key that no format of bundle holds";
        return Err(Error::input(
            session.study.path.display(),
            cause,
            "plan from the model file",
        ));
    }
    let bundle = Bundle::of(&unpacked)?;
    if let Some(policy) = &bundle.policy
        && policy.loss.mean > SMALL_LOSS
    {
        session.warn(&format!(
            "the planes that did not fit cost {} of the priced total; a larger --max-bytes keeps more",
            percent(policy.loss.mean)
        ));
    }
    Ok(session.answer(Pack {
        file: options.output.display().to_string(),
        bundle,
        contents,
    }))
}

fn refuse_varying_plugins(session: &Session) -> Result<()> {
    for plugin in session.plugins.used() {
        if let Some(reason) = plugin.varies_because {
            return Err(Error::input(
                plugin.file,
                format!("this plugin cannot be baked into a bundle, since {reason}"),
                "a device runs no plugins; leave it out, or put its effect in the model file",
            ));
        }
    }
    let prices = &session.model().terms.prices;
    if let Some(price) = prices.iter().find(|it| it.surcharge != Profile::ZERO) {
        return Err(Error::input(
            session.model().flow_name(price.flow),
            "a plugin gives this flow a price by step, and a bundle holds only prices by year",
            "leave that plugin out, and put the year's average price in the model file",
        ));
    }
    Ok(())
}

fn to_replan(session: &Session, reliability: Reliability) -> Result<Vec<u8>> {
    refuse_varying_plugins(session)?;
    if !plan::promise(session, reliability, Analysis::Flows, Step::WHOLE)?.reachable() {
        session.warn(&format!(
            "no plan reaches {} from today's storage; in a year when none does, the device takes \
             the one that falls least short",
            words::reliability(reliability)
        ));
    }
    Ok(bundle::write(session.model(), reliability))
}

fn with_policy(session: &Session, price: Option<f64>, most: Option<usize>) -> Result<Vec<u8>> {
    refuse_varying_plugins(session)?;
    let ([training, packing], user) = (Step::WHOLE.split([3.0, 1.0]), &session.host.user);
    let trained = session.policy(price, threads::cores(), training)?;
    let mut go_on = |done| {
        user.progress(packing.named("Choosing planes"), done);
        user.check_cancelled().is_ok()
    };
    let written = policy::write(session.model(), &trained, most, &mut go_on);
    user.check_cancelled()?;
    written.map_err(|unpacked| match unpacked {
        Unpacked::TooSmall(least) => Error::input(
            "--max-bytes",
            format!("this model takes {least} bytes before any of its planes"),
            "give well over that, or leave it out",
        ),
        Unpacked::TooLarge => Error::input(
            "--operate optimal",
            "one year of this model would take a device over 2 GiB of memory",
            "use fewer steps or zones, or run `acrefoot plan --operate optimal` on the model",
        ),
        Unpacked::Stopped => Error::Internal("packing stopped".into()),
        Unpacked::Solver(refusal) => Error::Internal(refusal.to_string()),
    })
}

pub fn inspect(host: &Host, path: &Path) -> Result<Inspection> {
    let study = Arc::new(Study::load_bundle(&*host.files, path)?);
    let state = State::initial(&study.model);
    let first = present::named(&study.model, &state, &Terms::default());
    Ok(Inspection {
        bundle: Bundle::of(&study)?,
        first_state: Opening::of(&first),
        model: Check::of(About::of(&study, Vec::new())),
    })
}

impl Bundle {
    fn of(study: &Study) -> Result<Self> {
        let Some(packed) = &study.packed else {
            return Err(Error::Internal("the study is no bundle".into()));
        };
        let terms = &study.model.terms;
        Ok(Self {
            bundle_format: packed.format,
            bytes: packed.bytes,
            memory: packed.memory,
            sha256: study.inputs[0].sha256.clone(),
            baked: Baked {
                prices: terms.prices.len(),
                rules: terms.rules.len(),
            },
            reliability: packed.reliability,
            operate: match packed.policy {
                Some(_) => Operate::Optimal,
                None => Operate::Replan,
            },
            policy: (packed.policy.as_ref()).map(|stored| PackedPolicy::of(&study.model, stored)),
        })
    }
}

impl PackedPolicy {
    fn of(model: &Model, stored: &Stored) -> Self {
        let (trained, loss) = (&stored.trained, stored.loss);
        let share = |amount: f64| amount / loss.full.abs().max(f64::MIN_POSITIVE);
        let (mean, reach) = (share(loss.mean), share(Z95 * loss.standard_error));
        Self {
            shortage_price: trained.shortage_price,
            bound: trained.bound.ok(),
            unproven: trained.bound.err().map(|why| in_words(model, why)),
            planes: policy::plane_count(trained),
            trained_planes: stored.trained_planes,
            priced_total: loss.full + loss.mean,
            full_priced_total: loss.full,
            loss: Estimate {
                mean,
                interval: Some((mean - reach, mean + reach)),
            },
            samples: loss.futures,
        }
    }
}
