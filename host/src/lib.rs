#![doc = include_str!("../README.md")]
#![warn(missing_docs)]

#[cfg(feature = "cli")]
mod cli;
mod disk;
mod loader;
mod model;

pub use acrefoot_analysis::user::Observer;
pub use acrefoot_render::{Json, Render};
pub use acrefoot_study::error::{Error, Result};
pub use acrefoot_study::{Files, Memory, json_schema};
#[cfg(feature = "cli")]
pub use cli::{run, run_with};
pub use disk::Disk;
pub use loader::Loader;
pub use model::Model;

/// What a question can be given. Start from `default()` and set fields, or deserialize a map whose
/// keys are the command's flags, with `_` for `-`.
pub mod options {
    pub use acrefoot_analysis::operation::{Operate, Operating};
    pub use acrefoot_analysis::options::values::Values;
    pub use acrefoot_analysis::options::{Engine, Sampling, Settings};
    pub use acrefoot_analysis::questions::{
        advise::AdviseOptions,
        bundle::PackOptions,
        check::CheckOptions,
        compare::CompareOptions,
        diff::DiffOptions,
        drought::DroughtOptions,
        filing::{assess::AssessOptions, uwmp::UwmpOptions},
        fit::FitOptions,
        invest::InvestOptions,
        plan::{ExplainOptions, ExportOptions, PlanOptions},
        policy::PolicyOptions,
        report::ReportOptions,
        risk::RiskOptions,
        sweep::SweepOptions,
    };
    pub use acrefoot_core::chance::Method;
}

/// What a question gives back. Each result serializes as its command's JSON.
pub mod results {
    pub use acrefoot_analysis::answer::{About, Answer};
    pub use acrefoot_analysis::futures::{
        examples::{Example, Variety},
        histogram::Bin,
        parts::Part,
        priced::{Estimate, Priced, Proof},
        risk::{Costs, Failure, Risk},
        shortage::{Shortage, Tail, YearRisk},
        spread::Spread,
    };
    pub use acrefoot_analysis::named::Named;
    pub use acrefoot_analysis::operation::Operation;
    pub use acrefoot_analysis::plan::{
        Binding, Cause, Enlargement, Miss, Plan, PriceRange, Promise, Promised, Rule, Status,
        StepPlan, YearPlan, ZonePlan,
    };
    pub use acrefoot_analysis::questions::{
        advise::{Advice, Verdict},
        bundle::{Inspection, Pack, PackedPolicy},
        check::Check,
        compare::Comparison,
        diff::Diff,
        drought::{Drought, Droughts},
        filing::{assess::Assessment, uwmp::Uwmp},
        fit::Fitted,
        guide::{
            Action, ActionRow, ActionTable, Curve, Guide, Offer, Tradeoff, TradeoffPoint,
            WaterValue,
        },
        invest::{Alternative, Investment, OtherDemand, ProjectWorth, RiskTarget, Scheduled},
        plan::{Basis, Explanation, Export, Planned},
        plugin::PluginCheck,
        policy::{Policy, Target},
        report::Report,
        risk::RiskRun,
        sweep::Sweep,
    };
    pub use acrefoot_core::chance::Reliability;
}

/// The files that the commands write, made in memory or streamed to a [`Sink`](files::Sink).
pub mod files {
    pub use acrefoot_analysis::futures::members::Members;
    pub use acrefoot_render::report::html;
    pub use acrefoot_render::sheets::{MembersFile, Sheet, Sink, TableFile};

    #[cfg(feature = "cli")]
    pub use crate::cli::output::{Output, same_target};
    #[cfg(feature = "cli")]
    #[doc(hidden)]
    pub use crate::cli::risk_files::RiskFiles;

    /// The model that `acrefoot init` writes: a small made-up agency with the usual kinds of table.
    pub const STARTER: &str = include_str!("../templates/starter.toml");
    /// Castaic Lake Water Agency, 2009-2013, from Georgakakos (2012).
    pub const CASTAIC: &str = include_str!("../templates/castaic.toml");
    /// The tutorial's district, by the month and in two zones.
    pub const MONTHLY: &str = include_str!("../templates/monthly.toml");
}
