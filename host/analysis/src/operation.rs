//! The ways of operating. This is the host's one list of them.

use acrefoot_core::chance::{Method, Reliability};
use acrefoot_core::model::Model;
use acrefoot_core::policy;
use acrefoot_study::error::{Error, Result};
use serde::ser::SerializeStruct;
use serde::{Deserialize, Serialize, Serializer};

use crate::options::promise;
use crate::words;

/// How each future is operated through.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Operate {
    /// Knowing the whole future, as no agency can: a lower bound on risk
    Foresight,
    /// Planning afresh every year, on the mean or at a --reliability
    Replan,
    /// Keeping the plan made at a --reliability, whatever comes
    Fixed,
    /// As a policy plugin decides
    Plugin,
}

/// The options that choose a way of operating.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[non_exhaustive]
pub struct Operating {
    /// By default foresight, or in a sweep with a reliability, fixed.
    pub operate: Option<Operate>,
    /// Plan on volumes that hold with this probability. It needs a `method`.
    pub reliability: Option<f64>,
    /// What the reliability promises.
    pub method: Option<Method>,
}

impl Operating {
    /// `usual` is the way to take where none is named.
    pub(crate) fn operation(self, usual: Operate) -> Result<Operation> {
        let reliability = promise(self.reliability, self.method)?;
        let operate = self.operate.unwrap_or(usual);
        match (operate, reliability) {
            (Operate::Fixed, None) => Err(Error::input(
                "--operate fixed",
                "there is no plan to hold fixed",
                "name one, such as --reliability 0.95 --method pooled",
            )),
            (Operate::Foresight | Operate::Plugin, Some(_)) => Err(Error::input(
                "--reliability",
                "neither foresight nor a plugin plans at a reliability",
                "use it with --operate replan or --operate fixed",
            )),
            _ => Ok(Operation {
                operate,
                reliability,
            }),
        }
    }
}

/// A way of operating, with its settings.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Operation {
    pub operate: Operate,
    /// What it plans on. Re-planning without one plans on the mean.
    #[serde(flatten, serialize_with = "method_and_level")]
    pub reliability: Option<Reliability>,
}

impl Operation {
    pub const FORESIGHT: Self = Self {
        operate: Operate::Foresight,
        reliability: None,
    };
    pub const PLUGIN: Self = Self {
        operate: Operate::Plugin,
        reliability: None,
    };

    pub fn replan(reliability: Option<Reliability>) -> Self {
        Self {
            operate: Operate::Replan,
            reliability,
        }
    }

    pub fn fixed(reliability: Reliability) -> Self {
        Self {
            operate: Operate::Fixed,
            reliability: Some(reliability),
        }
    }

    /// None where a plugin operates, and not the solver.
    pub(crate) fn in_solver(self) -> Option<policy::Operate> {
        match self.operate {
            Operate::Foresight => Some(policy::Operate::Foresight),
            Operate::Replan => Some(policy::Operate::Replan(self.reliability)),
            Operate::Fixed => self.reliability.map(policy::Operate::Fixed),
            Operate::Plugin => None,
        }
    }

    /// Roughly how many of the horizon's programs one future takes to solve.
    pub(crate) fn solves(self, model: &Model) -> f64 {
        match self.operate {
            Operate::Foresight => 1.0,
            Operate::Replan | Operate::Plugin => model.years as f64,
            Operate::Fixed => 0.25,
        }
    }

    /// "re-planning every year on pooled 95%".
    pub fn in_words(self) -> String {
        let basis = self.basis();
        match self.operate {
            Operate::Foresight => "perfect foresight".into(),
            Operate::Replan => format!("re-planning every year on {basis}"),
            Operate::Fixed => format!("the {basis} plan held fixed"),
            Operate::Plugin => "the plugin's decisions".into(),
        }
    }

    /// As a row of a table: "Re-planned, pooled 95%".
    pub fn label(self) -> String {
        let basis = self.basis();
        match self.operate {
            Operate::Foresight => "Perfect foresight".into(),
            Operate::Replan if self.reliability.is_none() => "Re-planned on the mean".into(),
            Operate::Replan => format!("Re-planned, {basis}"),
            Operate::Fixed => format!("Fixed, {basis}"),
            Operate::Plugin => "The plugin's decisions".into(),
        }
    }

    /// What it plans on: "pooled 95%", or "the future".
    pub fn basis(self) -> String {
        match (self.operate, self.reliability) {
            (_, Some(rule)) => words::reliability(rule),
            (Operate::Foresight, _) => "the future".into(),
            (Operate::Plugin, _) => "its own rule".into(),
            _ => "the mean".into(),
        }
    }

    /// One less the level, rounded so that 0.95 gives 0.05.
    pub fn promised_risk(self) -> Option<f64> {
        Some(((1.0 - self.reliability?.level) * 1e12).round() / 1e12)
    }
}

/// As the keys `method` and `reliability`, which are null where there is none.
pub(crate) fn method_and_level<S: Serializer>(
    rule: &(impl Copy + Into<Option<Reliability>>),
    serializer: S,
) -> std::result::Result<S::Ok, S::Error> {
    let rule: Option<Reliability> = (*rule).into();
    let mut keys = serializer.serialize_struct("Reliability", 2)?;
    keys.serialize_field("method", &rule.map(|rule| rule.method))?;
    keys.serialize_field("reliability", &rule.map(|rule| rule.level))?;
    keys.end()
}
