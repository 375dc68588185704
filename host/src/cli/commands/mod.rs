//! The commands, a file each.

mod advise;
mod assess;
mod check;
mod compare;
mod completions;
mod component;
mod diff;
mod drought;
mod explain;
mod export;
mod fit;
mod init;
mod inspect;
mod invest;
mod pack;
#[cfg(feature = "page")]
mod page;
mod plan;
mod plugin;
mod policy;
mod report;
mod risk;
mod schema;
mod sweep;
mod uwmp;

use crate::Result;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Write a commented, working model to start from
    Init(init::Args),
    /// Validate a model, and say in words what it holds
    Check(check::Args),
    /// Find this year's best actions, with their risk and a proof of how near the least they cost
    Policy(policy::Args),
    /// Choose which projects to build, and when
    Invest(invest::Args),
    /// Find the least-cost plan for one future, or at a reliability
    Plan(plan::Args),
    /// Run many futures: how often the water runs out, and what it costs
    Risk(risk::Args),
    /// Show cost and risk against demand, a price or a limit
    Sweep(sweep::Args),
    /// Compare ways of planning on the same futures
    Compare(compare::Args),
    /// Find the cheapest operating rule within a risk, and this year's actions
    Advise(advise::Args),
    /// Run the driest years of the record
    Drought(drought::Args),
    /// Say why the plan is what it is
    Explain(explain::Args),
    /// Compare two portfolios on the same futures
    Diff(diff::Args),
    /// Write a report for the board, as one HTML file
    Report(report::Args),
    /// Write Acrefoot as one HTML file, which runs in a browser with no network
    #[cfg(feature = "page")]
    Page(page::Args),
    /// Give the supply and use tables of an Urban Water Management Plan
    Uwmp(uwmp::Args),
    /// Give the annual assessment of supply and demand, for a dry year
    Assess(assess::Args),
    /// Fit distributions to a record
    Fit(fit::Args),
    /// Write the linear program as an MPS file
    Export(export::Args),
    /// Start a plugin, or check one
    Plugin(plugin::Args),
    /// Write a bundle for a device
    Pack(pack::Args),
    /// Show what a device bundle holds
    Inspect(inspect::Args),
    /// Write the solver component, for other hosts
    Component(component::Args),
    /// Print the JSON Schema of the model file
    Schema(schema::Args),
    /// Print completions for a shell
    Completions(completions::Args),
}

impl Command {
    /// Returns all that goes to stdout, so that a command that fails prints nothing there.
    /// `whole` describes the command line, for completions.
    pub fn run(self, whole: fn() -> clap::Command) -> Result<String> {
        match self {
            Self::Init(args) => init::run(args),
            Self::Check(args) => check::run(args),
            Self::Policy(args) => policy::run(args),
            Self::Invest(args) => invest::run(args),
            Self::Plan(args) => plan::run(args),
            Self::Risk(args) => risk::run(args),
            Self::Sweep(args) => sweep::run(args),
            Self::Compare(args) => compare::run(args),
            Self::Advise(args) => advise::run(args),
            Self::Drought(args) => drought::run(args),
            Self::Explain(args) => explain::run(args),
            Self::Diff(args) => diff::run(args),
            Self::Report(args) => report::run(args),
            #[cfg(feature = "page")]
            Self::Page(args) => page::run(args),
            Self::Uwmp(args) => uwmp::run(args),
            Self::Assess(args) => assess::run(args),
            Self::Fit(args) => fit::run(args),
            Self::Export(args) => export::run(args),
            Self::Plugin(args) => plugin::run(args),
            Self::Pack(args) => pack::run(args),
            Self::Inspect(args) => inspect::run(args),
            Self::Component(args) => component::run(args),
            Self::Schema(args) => schema::run(args),
            Self::Completions(args) => completions::run(args, whole()),
        }
    }
}
