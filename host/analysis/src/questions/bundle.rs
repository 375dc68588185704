//! `pack` and `inspect`: a bundle for a device.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use acrefoot_core::bundle::{self, present};
use acrefoot_core::chance::{Method, Reliability};
use acrefoot_core::model::{Profile, State, Terms};
use acrefoot_core::plan::Analysis;
use acrefoot_study::Study;
use acrefoot_study::error::{Error, Result};
use serde::{Deserialize, Serialize};

use super::check::Check;
use super::plan::Opening;
use crate::answer::{About, Answer};
use crate::host::Host;
use crate::operation::method_and_level;
use crate::options::promise;
use crate::session::Session;
use crate::{plan, words};

/// The options of `pack`, which needs a reliability and a method.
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
    /// The heap that a device needs for it, in bytes.
    pub memory: u64,
    pub sha256: String,
    pub baked: Baked,
    #[serde(flatten, serialize_with = "method_and_level")]
    pub reliability: Reliability,
}

/// How many yearly prices and rules came from plugins.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Baked {
    pub prices: usize,
    pub rules: usize,
}

pub fn pack(session: &Session, options: &PackOptions) -> Result<Answer<Pack>> {
    let reliability = promise(options.reliability, options.method)?.ok_or_else(|| {
        Error::input(
            "--reliability",
            "a bundle needs a reliability and a method to plan on",
            "add, say, --reliability 0.95 --method pooled; `acrefoot advise` finds them for a risk",
        )
    })?;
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
    let contents = bundle::write(session.model(), reliability);
    let bundle = Bundle::of(&Study::unpack(&options.output, &contents)?)?;
    if !plan::promise(session, reliability, Analysis::Flows)?.reachable() {
        session.host.user.warn(&format!(
            "no plan reaches {} from today's storage; in a year when none does, the device takes \
             the one that falls least short",
            words::reliability(reliability)
        ));
    }
    Ok(session.answer(Pack {
        file: options.output.display().to_string(),
        bundle,
        contents,
    }))
}

pub fn inspect(host: &Host, path: &Path) -> Result<Inspection> {
    let study = Arc::new(Study::load_bundle(&*host.files, path)?);
    let first = present::named(
        &study.model,
        &State::initial(&study.model),
        &Terms::default(),
    );
    Ok(Inspection {
        bundle: Bundle::of(&study)?,
        first_state: Opening::of(&first),
        model: Check::of(About::of(&study, Vec::new())),
    })
}

impl Bundle {
    fn of(study: &Study) -> Result<Self> {
        let packed = study
            .packed
            .ok_or_else(|| Error::Internal("the study is no bundle".into()))?;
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
        })
    }
}
