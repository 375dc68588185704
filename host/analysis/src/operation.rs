//! The ways of operating. This is the host's one list of them.

use std::sync::Arc;

use acrefoot_core::chance::{Method, Reliability};
use acrefoot_core::model::Model;
use acrefoot_core::policy::{self, optimal::Trained};
use acrefoot_study::Adopted;
use acrefoot_study::error::{Error, Result};
use serde::ser::SerializeStruct;
use serde::{Deserialize, Serialize, Serializer};

use crate::options::{check_price, promise};
use crate::session::Session;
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
    /// By the policy of least expected cost, with shortage at a --shortage-price
    Optimal,
    /// As a policy plugin decides
    Plugin,
}

/// The options that choose a way of operating.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[non_exhaustive]
pub struct Operating {
    /// By default the model's `[operate]`; or else foresight, or in a sweep with a reliability, fixed.
    pub operate: Option<Operate>,
    /// Plan on volumes that hold with this probability. It needs a `method`.
    pub reliability: Option<f64>,
    /// What the reliability promises.
    pub method: Option<Method>,
    /// What the optimal policy takes a unit unserved or missed to cost. By default ten times the
    /// dearest supply or planned cut.
    pub shortage_price: Option<f64>,
}

impl Operating {
    /// Where no way is named, the model's `[operate]`, with any settings given in place of its own.
    pub(crate) fn or_adopted(self, session: &Session) -> Self {
        match session.study.adopted.filter(|_| self.operate.is_none()) {
            // Asking for a reliability is asking for another way.
            Some(Adopted::Optimal { .. })
                if self.reliability.is_none() && self.method.is_none() =>
            {
                Self {
                    operate: Some(Operate::Optimal),
                    ..self
                }
            }
            Some(Adopted::Replan(rule)) => Self {
                operate: Some(Operate::Replan),
                reliability: self.reliability.or(rule.map(|rule| rule.level)),
                method: self.method.or(rule.map(|rule| rule.method)),
                ..self
            },
            _ => self,
        }
    }

    /// The way that is named, or else the model's `[operate]`, or else `usual`.
    pub(crate) fn chosen(self, session: &Session, usual: Operate) -> Result<Operation> {
        self.or_adopted(session).operation(usual)
    }

    /// `usual` is the way to take where none is named.
    pub(crate) fn operation(self, usual: Operate) -> Result<Operation> {
        let reliability = promise(self.reliability, self.method)?;
        let (operate, shortage_price) = (self.operate.unwrap_or(usual), self.shortage_price);
        check_price(shortage_price)?;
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
            (Operate::Optimal, Some(_)) => Err(Error::input(
                "--reliability",
                "the optimal policy plans at no reliability",
                "give a --shortage-price, or find one with `acrefoot policy --max-risk R`",
            )),
            _ if shortage_price.is_some() && operate != Operate::Optimal => Err(Error::input(
                "--shortage-price",
                "only the optimal policy puts a price on shortage",
                "add --operate optimal, or leave it out",
            )),
            _ => Ok(Operation {
                operate,
                reliability,
                shortage_price,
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
    /// The optimal policy's. It is None for the usual price only until a run has worked that out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shortage_price: Option<f64>,
}

impl From<Adopted> for Operation {
    fn from(adopted: Adopted) -> Self {
        match adopted {
            Adopted::Optimal { shortage_price } => Self::optimal(shortage_price),
            Adopted::Replan(rule) => Self::replan(rule),
        }
    }
}

impl Operation {
    pub const FORESIGHT: Self = Self {
        operate: Operate::Foresight,
        reliability: None,
        shortage_price: None,
    };
    pub const PLUGIN: Self = Self {
        operate: Operate::Plugin,
        ..Self::FORESIGHT
    };

    pub fn replan(reliability: Option<Reliability>) -> Self {
        Self {
            operate: Operate::Replan,
            reliability,
            ..Self::FORESIGHT
        }
    }

    pub fn fixed(reliability: Reliability) -> Self {
        Self {
            operate: Operate::Fixed,
            reliability: Some(reliability),
            ..Self::FORESIGHT
        }
    }

    pub fn optimal(shortage_price: Option<f64>) -> Self {
        Self {
            operate: Operate::Optimal,
            shortage_price,
            ..Self::FORESIGHT
        }
    }

    /// With the optimal policy's usual price worked out.
    pub(crate) fn priced(self, session: &Session) -> Result<Self> {
        Ok(match self.operate {
            Operate::Optimal => Self::optimal(Some(session.shortage_price(self.shortage_price)?)),
            _ => self,
        })
    }

    /// None where a plugin operates, and not the solver. `trained` gives the optimal policy.
    pub(crate) fn in_solver(
        self,
        trained: impl FnOnce() -> Result<Arc<Trained>>,
    ) -> Result<Option<policy::Operate>> {
        Ok(match self.operate {
            Operate::Foresight => Some(policy::Operate::Foresight),
            Operate::Replan => Some(policy::Operate::Replan(self.reliability)),
            Operate::Fixed => self.reliability.map(policy::Operate::Fixed),
            Operate::Optimal => Some(policy::Operate::Optimal(trained()?)),
            Operate::Plugin => None,
        })
    }

    /// Roughly how many of the horizon's programs one future takes to solve.
    pub(crate) fn solves(self, model: &Model) -> f64 {
        match self.operate {
            Operate::Foresight => 1.0,
            Operate::Replan | Operate::Plugin => model.years as f64,
            Operate::Fixed => 0.25,
            // Most of it is training.
            Operate::Optimal => 20.0 * model.years as f64,
        }
    }

    /// "re-planning every year on pooled 95%".
    pub fn in_words(self) -> String {
        let basis = self.basis();
        match self.operate {
            Operate::Foresight => "perfect foresight".into(),
            Operate::Replan => format!("re-planning every year on {basis}"),
            Operate::Fixed => format!("the {basis} plan held fixed"),
            Operate::Optimal => "the optimal policy".into(),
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
            Operate::Optimal => "The optimal policy".into(),
            Operate::Plugin => "The plugin's decisions".into(),
        }
    }

    /// What it plans on: "pooled 95%", or "the future".
    pub fn basis(self) -> String {
        match (self.operate, self.reliability) {
            (_, Some(rule)) => words::reliability(rule),
            (Operate::Foresight, _) => "the future".into(),
            (Operate::Optimal, _) => "all outcomes".into(),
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
