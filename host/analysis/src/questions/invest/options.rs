//! The options of `invest`, and what they come to for a model.

use std::path::PathBuf;

use acrefoot_study::error::{Error, Result};
use serde::Deserialize;

use super::search::Goal;
use crate::futures::run::effort;
use crate::futures::sample::{DEFAULT_SAMPLES, Sample};
use crate::operation::Operate;
use crate::options::{Sampling, not_both, price_or_risk};
use crate::questions::certify::{Samples, sample_sizes};
use crate::session::Session;

/// Under foresight every future is solved for every schedule that is tried.
pub const FORESIGHT_SAMPLES: usize = 1000;

/// The options of `invest`.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct InvestOptions {
    /// The optimal policy, which is the default, or foresight.
    pub operate: Option<Operate>,
    /// The price of a unit unserved or missed. By default ten times that of the dearest supply or
    /// planned cut, with every project built.
    pub shortage_price: Option<f64>,
    /// Choose the cheapest schedule at which at most this share of futures fails.
    pub max_risk: Option<f64>,
    /// Stop searching after so many schedules.
    pub max_schedules: Option<usize>,
    /// A file of futures with `NAME.YEAR` columns, to use in place of drawn ones.
    pub futures: Option<PathBuf>,
    #[serde(flatten)]
    pub sampling: Sampling,
}

pub struct Question<'a> {
    pub options: &'a InvestOptions,
    pub goal: Goal,
    pub shortage_price: f64,
    /// The futures that schedules are ranked on.
    pub searched: Sample,
    /// How many the answer is measured on. They are others only within a risk.
    pub samples: usize,
    /// The most schedules that a search may operate.
    pub most_operated: usize,
}

impl<'a> Question<'a> {
    pub fn of(session: &Session, options: &'a InvestOptions) -> Result<Self> {
        let (model, sampling) = (session.model(), options.sampling.checked()?);
        let operate = options.checked(session)?;
        let every_project = model.with_every_project().projects;
        let in_service: Vec<_> = every_project.iter().map(|each| each.in_service).collect();
        let shortage_price =
            (session.with_projects(&in_service)?).shortage_price(options.shortage_price)?;

        let within = |most| Samples::new(session, sampling, most, sample_sizes(most, false));
        let within = options.max_risk.map(within);
        let searched = match (&within, &options.futures, operate) {
            (Some(within), ..) => within.search.clone(),
            (_, Some(file), _) => Sample::chosen(session, sampling, Some(file))?,
            (.., Operate::Foresight) => Sample::asked(session, sampling, FORESIGHT_SAMPLES),
            _ => Sample::asked(session, sampling, DEFAULT_SAMPLES),
        };
        let samples = within.as_ref().map_or(&searched, |it| &it.validation).count;
        Ok(Self {
            goal: Goal {
                operate,
                highest_rate: within.map(|it| it.highest_rate),
            },
            most_operated: (options.max_schedules).unwrap_or((300 / effort(model)).max(40)),
            options,
            shortage_price,
            searched,
            samples,
        })
    }
}

impl InvestOptions {
    /// Returns the way of operating.
    fn checked(&self, session: &Session) -> Result<Operate> {
        price_or_risk(self.shortage_price, self.max_risk)?;
        let max_risk = ("--max-risk", self.max_risk.is_some());
        not_both(("--futures", self.futures.is_some()), max_risk)?;
        if self.max_schedules == Some(0) {
            let remedy = "give 1 or more, or leave it out";
            return Err(Error::input("--max-schedules", "it cannot be 0", remedy));
        }
        let file = session.study.path.display();
        if session.model().projects.is_empty() {
            let remedy =
                "add a [[project]] table with a `name`, what it `adds` and its `capital_cost`";
            return Err(Error::input(file, "the model has no project", remedy));
        }
        if session.plugins.vary() {
            return Err(Error::input(
                file,
                "`invest` needs prices and rules that are the same in every future, but a plugin's vary",
                "leave the plugin out, or give projects an `in_service` and compare them with `acrefoot diff`",
            ));
        }
        match self.operate.unwrap_or(Operate::Optimal) {
            operate @ (Operate::Optimal | Operate::Foresight) => Ok(operate),
            _ => Err(Error::input(
                "--operate",
                "`invest` chooses under the optimal policy or under foresight",
                "give `optimal` or `foresight`",
            )),
        }
    }
}
