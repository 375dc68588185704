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

/// Gives each command its place in the help, and runs it by its module's `Args` and `run`.
macro_rules! commands {
    ($($(#[doc = $help:tt])+ $(#[cfg($only:meta)])? $name:ident($module:ident),)*) => {
        #[derive(clap::Subcommand)]
        pub enum Command {
            $($(#[doc = $help])+ $(#[cfg($only)])? $name($module::Args),)*
            /// Print completions for a shell
            Completions(completions::Args),
        }

        impl Command {
            /// Returns all that goes to stdout, so that a command that fails prints nothing there.
            /// `whole` describes the command line, for completions.
            pub fn run(self, whole: fn() -> clap::Command) -> Result<String> {
                match self {
                    $($(#[cfg($only)])? Self::$name(args) => $module::run(args),)*
                    Self::Completions(args) => completions::run(args, whole()),
                }
            }
        }
    };
}

commands! {
    /// Write a commented, working model to start from
    Init(init),
    /// Validate a model, and say in words what it holds
    Check(check),
    /// Find this year's best actions, with their risk and a proof of how near the least they cost
    Policy(policy),
    /// Choose which projects to build, and when
    Invest(invest),
    /// Find the least-cost plan for one future, or at a reliability
    Plan(plan),
    /// Run many futures: how often the water runs out, and what it costs
    Risk(risk),
    /// Show cost and risk against demand, a price or a limit
    Sweep(sweep),
    /// Compare ways of planning on the same futures
    Compare(compare),
    /// Find the cheapest operating rule within a risk, and this year's actions
    Advise(advise),
    /// Run the driest years of the record
    Drought(drought),
    /// Say why the plan is what it is
    Explain(explain),
    /// Compare two portfolios on the same futures
    Diff(diff),
    /// Write a report for the board, as one HTML file
    Report(report),
    /// Write Acrefoot as one HTML file, which runs in a browser with no network
    #[cfg(feature = "page")]
    Page(page),
    /// Give the supply and use tables of an Urban Water Management Plan
    Uwmp(uwmp),
    /// Give the annual assessment of supply and demand, for a dry year
    Assess(assess),
    /// Fit distributions to a record
    Fit(fit),
    /// Write the linear program as an MPS file
    Export(export),
    /// Start a plugin, or check one
    Plugin(plugin),
    /// Write a bundle for a device
    Pack(pack),
    /// Show what a device bundle holds
    Inspect(inspect),
    /// Write the solver component, for other hosts
    Component(component),
    /// Print the JSON Schema of the model file
    Schema(schema),
}
