//! Results as text, JSON, spreadsheets and pages. It lays out figures, and works out none.
//!
//! [`report`] builds on the text, and both on a page and its tables.

pub mod charts;
mod filing;
mod page;
pub mod report;
pub mod sheets;
mod table;
pub mod text;

use acrefoot_analysis::answer::Answer;
use acrefoot_analysis::futures::parts::Part;
use acrefoot_analysis::questions::filing::{assess::Assessment, uwmp::Uwmp};
use acrefoot_analysis::questions::{
    advise, bundle, check, compare, diff, drought, fit, invest, plan, plugin, policy,
    report as board, risk, sweep,
};
use serde::Serialize;
use serde_json::Value;

use charts::Chart;
use sheets::Sheet;

pub use text::plan::steps::text as steps_text;

/// What every result can be shown as.
pub trait Render: Json + Send {
    /// As the command prints it.
    fn text(&self) -> String;

    /// As the command's `-o` writes it, where the result is a table. `command` is recorded as what
    /// made it.
    fn sheets(&self, _command: &str) -> Option<Vec<Sheet>> {
        None
    }

    /// For a screen or a notebook, where the result has any.
    fn charts(&self) -> Vec<Chart> {
        Vec::new()
    }
}

/// Serializing, for a result whose type is not known.
pub trait Json {
    /// As the command prints it with `--format json`.
    fn json(&self) -> String;
}

impl<T: Serialize> Json for T {
    fn json(&self) -> String {
        let mut document = serde_json::to_value(self).expect("a result's keys are all text");
        drop_negative_zeros(&mut document);
        format!("{document:#}\n")
    }
}

fn drop_negative_zeros(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(drop_negative_zeros),
        Value::Object(keys) => keys.values_mut().for_each(drop_negative_zeros),
        Value::Number(number) if number.is_f64() && number.as_f64() == Some(0.0) => {
            *value = 0.0.into();
        }
        _ => {}
    }
}

/// Each result, with the function that gives its text and any that give its sheets and its charts.
macro_rules! render {
    ($($result:ty => $text:path $(, $sheets:path)? $(| $charts:path)?;)*) => {$(
        impl Render for $result {
            fn text(&self) -> String {
                $text(self)
            }
            $(fn sheets(&self, command: &str) -> Option<Vec<Sheet>> {
                Some($sheets(self, command))
            })?
            $(fn charts(&self) -> Vec<Chart> {
                $charts(self)
            })?
        }
    )*};
}

render! {
    Answer<Uwmp> => filing::uwmp_text, filing::uwmp_sheets;
    Answer<Assessment> => filing::assessment_text, filing::assessment_sheets;
    check::Check => text::check::text | charts::check;
    Answer<plan::Planned> => text::plan::text, sheets::plan | charts::plan;
    Answer<plan::Explanation> => text::explain::text;
    Answer<plan::Export> => text::plan::exported;
    Answer<risk::RiskRun> => text::risk::text | charts::futures::risk;
    Answer<Part> => text::risk::part;
    Answer<sweep::Sweep> => text::sweep::text, sheets::sweep | charts::futures::sweep;
    Answer<compare::Comparison> => text::compare::text, sheets::compare;
    Answer<advise::Advice> => text::advise::text;
    Answer<policy::Policy> => text::policy::text | charts::policy;
    Answer<drought::Droughts> => text::drought::text, sheets::drought | charts::drought;
    Answer<invest::Investment> => text::invest::text, sheets::invest;
    Answer<diff::Diff> => text::diff::text;
    Answer<board::Report> => report::text;
    Answer<bundle::Pack> => text::bundle::packed;
    bundle::Inspection => text::bundle::inspected;
    fit::Fitted => text::fit::text;
    plugin::PluginCheck => text::plugin::text;
}
