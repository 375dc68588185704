//! The report's figures by themselves, to stand in a page that is not ours.

use acrefoot_study::error::Result;
use serde_json::json;

use super::{STYLE, fill};
use crate::charts::Chart;

const TEMPLATE: &str = concat!(
    include_str!("figure.html"),
    "{% for chart in charts %}{{ figure(chart) }}{% endfor %}"
);
/// The colours are chosen for white paper, and a notebook may be dark.
const PAPER: &str = "background: #fff; color: #1b2733; max-width: 60rem; padding: .8rem;";

/// A fragment of HTML with each chart as SVG, and a style that reaches nothing outside it.
pub fn figures(charts: &[Chart]) -> Result<String> {
    if charts.is_empty() {
        return Ok(String::new());
    }
    let figures = fill("charts", TEMPLATE, json!({ "charts": charts }))?;
    Ok(format!(
        "<style>.acrefoot {{ {PAPER}\n{STYLE} }}</style>\n\
         <div class=\"acrefoot\"><div class=\"charts\">{figures}</div></div>"
    ))
}
