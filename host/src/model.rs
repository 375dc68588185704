//! A loaded model, and the list of the questions that it answers.

use std::ops::Range;
use std::path::PathBuf;

use acrefoot_analysis::questions::filing::{assess, uwmp};
use acrefoot_analysis::questions::*;
use acrefoot_analysis::session::Session;
use acrefoot_analysis::threads::on_large_stack;
use acrefoot_study::words::{quoted, suggest};
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::files::Members;
use crate::options::*;
use crate::results::*;
use crate::{Error, Render, Result};

/// A checked model with its records and plugins, ready for any number of questions from any thread.
pub struct Model(pub(crate) Session);

/// Gives each question a method, and a name for [`Model::ask`].
macro_rules! questions {
    ($($(#[$doc:meta])* $module:ident::$name:ident($options:ty) -> $result:ty;)*) => {
        impl Model {
            /// The names that [`Self::ask`] takes.
            pub const QUESTIONS: &[&str] = &[$(stringify!($name)),*];

            $($(#[$doc])*
            pub fn $name(&self, options: &$options) -> Result<$result> {
                on_large_stack(|| $module::$name(&self.0, options))
            })*

            /// Asks the question of this name, with options as an object whose keys are its flags,
            /// with `_` for `-`.
            pub fn ask(&self, question: &str, options: Value) -> Result<Box<dyn Render>> {
                match question {
                    $(stringify!($name) => Ok(Box::new(self.$name(&read(question, options)?)?)),)*
                    _ => {
                        let known = Self::QUESTIONS.iter().copied();
                        let remedy = suggest(question, "questions", known);
                        Err(Error::input(quoted(question), "there is no such question", remedy))
                    }
                }
            }
        }
    };
}

questions! {
    /// What the model holds, with every default filled in.
    check::check(CheckOptions) -> Check;
    /// The least-cost plan for one future, at a reliability, or from a measured state.
    plan::plan(PlanOptions) -> Answer<Planned>;
    /// How often the water runs out over many futures, and what it costs.
    risk::risk(RiskOptions) -> Answer<RiskRun>;
    /// Cost and risk against demand, a price or a limit.
    sweep::sweep(SweepOptions) -> Answer<Sweep>;
    /// Ways of planning, on the same futures.
    compare::compare(CompareOptions) -> Answer<Comparison>;
    /// The cheapest operating rule within a risk, and this year's actions.
    advise::advise(AdviseOptions) -> Answer<Advice>;
    /// The optimal policy: this year's actions, their risk, and a bound on what any rule can cost.
    policy::policy(PolicyOptions) -> Answer<Policy>;
    /// Which projects to build, and when.
    invest::invest(InvestOptions) -> Answer<Investment>;
    /// The driest years of the record, run from today's storage.
    drought::drought(DroughtOptions) -> Answer<Droughts>;
    /// Why the plan is what it is.
    plan::explain(ExplainOptions) -> Answer<Explanation>;
    /// This portfolio against another, on the same futures.
    diff::diff(DiffOptions) -> Answer<Diff>;
    /// The findings for the board, which [`html`](crate::files::html) lays out as a page.
    report::report(ReportOptions) -> Answer<Report>;
    /// The supply and use tables of an Urban Water Management Plan.
    uwmp::uwmp(UwmpOptions) -> Answer<Uwmp>;
    /// The annual assessment of supply and demand, for a dry year.
    assess::assess(AssessOptions) -> Answer<Assessment>;
    /// The plan's linear program, for another solver.
    plan::export(ExportOptions) -> Answer<Export>;
    /// A bundle for a device.
    bundle::pack(PackOptions) -> Answer<Pack>;
}

impl Model {
    /// As [`Self::risk`], while a row for each future goes to `members`.
    pub fn risk_with_members(
        &self,
        options: &RiskOptions,
        members: &mut dyn Members,
    ) -> Result<Answer<RiskRun>> {
        on_large_stack(|| risk::with_members(&self.0, options, Some(members)))
    }

    /// Runs a range of the futures of [`Self::risk`], counted from 0. Give that the files of all the
    /// ranges, as [`RiskOptions::merge`], for the result of the whole.
    pub fn risk_part(&self, options: &RiskOptions, range: Range<usize>) -> Result<Answer<Part>> {
        on_large_stack(|| risk::part(&self.0, options, range))
    }

    /// Runs the futures of [`Self::risk`], while a row for each of their years goes to `file`.
    pub fn yearly(&self, options: &RiskOptions, file: &mut dyn Members) -> Result<()> {
        on_large_stack(|| risk::years(&self.0, options, file))
    }

    /// Every file that was read or that the model names, which no output should replace.
    pub fn inputs(&self) -> Vec<PathBuf> {
        self.0.inputs()
    }
}

fn read<T: DeserializeOwned + Default>(question: &str, options: Value) -> Result<T> {
    let remedy = format!("the options are the flags of `acrefoot {question}`, with _ for -");
    let given: Option<T> =
        serde_json::from_value(options).map_err(|cause| Error::input(question, cause, remedy))?;
    Ok(given.unwrap_or_default())
}
