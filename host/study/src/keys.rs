//! The keys of the model file. The reader, `--set` and the JSON Schema all work from this list.
//!
//! The keys that fill the model's own tables are declared with those tables, in the core.

use acrefoot_core::model::keys::Kind::*;
use acrefoot_core::model::keys::Range::Amount;
pub use acrefoot_core::model::keys::{Key, Kind};
use acrefoot_core::model::table::Keyed;
use acrefoot_core::model::{
    Allocation, Bank, Demand, Limit, Link, Model, Project, Reservoir, Shortage, Source, Zone,
};

/// A table's keys, with each that stands beside them in its place.
pub fn each(keys: &'static [Key]) -> Vec<&'static Key> {
    let spread = |key: &'static Key| match key.kind {
        Beside(keys) => each(keys),
        _ => vec![key],
    };
    keys.iter().flat_map(spread).collect()
}

pub fn find(keys: &'static [Key], name: &str) -> Option<&'static Key> {
    keys.iter().find_map(|key| match key.kind {
        Beside(keys) => find(keys, name),
        _ => (key.name == name).then_some(key),
    })
}

pub fn is_top(name: &str) -> bool {
    find(TOP, name).is_some()
}

/// The version of the model file that this release reads.
pub const FORMAT: i64 = 1;

#[rustfmt::skip]
pub const TOP: &[Key] = &[
    Key::optional("format", Whole, "The version of the model file: 1"),
    Key::optional("name", Text, "The title of results and reports"),
    Key::required("start", Whole, "The plan's first year, such as 2026"),
    Key::required("years", Whole, "How many years the plan covers"),
    Key::optional("first_month", Whole, "The month that opens the year, from 1 to 12 (1); a later one names the year for its end"),
    Key::optional("steps", Steps, "The steps of a year: \"months\", or a list of { name, months } that sum to 12 (one step)"),
    Key::beside(Model::KEYS),
    Key::optional("volume_unit", Text, "The label of volumes (af)"),
    Key::optional("currency", Text, "The label of money ($)"),
    Key::optional("demand", Table(DEMAND), "The water that customers need, as a [demand] table"),
    Key::optional("dry_years", Table(DRY_YEARS), "Which years are dry"),
    Key::optional("allocation", Tables(Allocation::KEYS), "Water that is offered each year"),
    Key::optional("source", Tables(SOURCE), "Wells, recycling and purchases"),
    Key::optional("bank", Tables(Bank::KEYS), "Storage from one year to another"),
    Key::optional("reservoir", Tables(Reservoir::KEYS), "Storage on a stream, which has an inflow and can spill"),
    Key::optional("zone", Tables(Zone::KEYS), "A part of the service area, or a junction"),
    Key::optional("link", Tables(Link::KEYS), "A pipe, canal or plant from one zone to another"),
    Key::optional("limit", Tables(Limit::KEYS), "A cap on the yearly sum of several flows"),
    Key::optional("shortage", Tables(Shortage::KEYS), "Stages of planned cuts in use, in order"),
    Key::optional("correlation", Tables(CORRELATION), "Two distributions that move together within a year"),
    Key::optional("operate", Table(OPERATE), "The rule that the agency has adopted: the default of --operate"),
    Key::optional("uwmp", Table(UWMP), "The years of the state's supply and use tables"),
    Key::optional("project", Tables(Project::KEYS), "What could be built or bought into, and when it is in service"),
    Key::optional("plugin", Tables(PLUGIN), "Plugins that set prices, rules or decisions, in order"),
];

#[rustfmt::skip]
pub const STEP: &[Key] = &[
    Key::required("name", Text, "The step's name, such as winter"),
    Key::required("months", Whole, "How many months it lasts"),
];

#[rustfmt::skip]
const DEMAND: &[Key] = &[
    Key::beside(Demand::KEYS),
    Key::optional("retail_price", Series(Amount), "What customers pay for a unit; with elasticity, it prices the stages of cuts"),
    Key::optional("elasticity", Within(-10.0, -0.01), "How use answers to price: -0.2 if 10% dearer water cuts use by 2%"),
];

#[rustfmt::skip]
const SOURCE: &[Key] = &[
    Key::beside(Source::KEYS),
    Key::optional("augmentation", Flag, "Whether the state's tables count it as an action of the shortage plan (false)"),
];

#[rustfmt::skip]
const DRY_YEARS: &[Key] = &[
    Key::optional("years", Years, "The years that are dry"),
    Key::optional("when", Text, "The allocation whose volume decides whether a year is dry"),
    Key::optional("below", Series(Amount), "A year is dry when that volume is below this"),
];

#[rustfmt::skip]
const CORRELATION: &[Key] = &[
    Key::required("between", Names, "The names of two quantities: demand, allocations, reservoirs or zones"),
    Key::required("value", Within(-1.0, 1.0), "The correlation of their normal scores, from -1 to 1"),
];

#[rustfmt::skip]
const OPERATE: &[Key] = &[
    Key::required("rule", Choice(&["optimal", "replan"]), "The optimal policy, or planning afresh every year"),
    Key::optional("shortage_price", Number(Amount), "What the optimal policy takes a unit unserved or missed to cost (ten times the dearest supply or cut)"),
    Key::optional("method", Choice(&["annual", "pooled", "joint"]), "What the reliability of re-planning promises"),
    Key::optional("reliability", Number(Amount), "The probability that re-planning counts on, such as 0.95 (it counts on the mean)"),
];

#[rustfmt::skip]
const UWMP: &[Key] = &[
    Key::optional("years", Years, "The years of the tables (those of the plan that are divisible by five)"),
    Key::optional("single_dry", Whole, "The record's year that stands for a single dry year (the driest)"),
    Key::optional("multiple_dry", Whole, "The record's first of five dry years (the driest five)"),
];

#[rustfmt::skip]
const PLUGIN: &[Key] = &[
    Key::required("path", Text, "The plugin's .wasm file, relative to the model file"),
    Key::optional("parameters", Parameters, "The plugin's own settings"),
    Key::optional("sha256", Text, "The SHA-256 that the file must have"),
];

#[rustfmt::skip]
const KNOWN: Key = Key::optional("known", Numbers, "The first years' volumes, already announced");

const SHAPES: &[&str] = &[
    "normal",
    "lognormal",
    "gamma",
    "beta",
    "triangular",
    "uniform",
    "discrete",
];

#[rustfmt::skip]
pub const DISTRIBUTION: &[Key] = &[
    Key::required("distribution", Choice(SHAPES), "The shape that each year's volume is drawn from"),
    Key::optional("mean", Series(Amount), "The mean of the volume, before clipping"),
    Key::optional("sd", Series(Amount), "The standard deviation of the volume, before clipping"),
    Key::optional("min", Series(Amount), "Lower draws are clipped to this (0)"),
    Key::optional("mode", Series(Amount), "The peak of a triangular distribution"),
    Key::optional("max", Series(Amount), "Higher draws are clipped to this"),
    Key::optional("values", Numbers, "The volumes that a discrete distribution takes"),
    Key::optional("probabilities", Numbers, "The chance of each of those values (equal)"),
    Key::optional("autocorrelation", Autocorrelation, "The correlation of one year's normal score with the next"),
    KNOWN,
];

#[rustfmt::skip]
pub const RECORD: &[Key] = &[
    Key::required("record", Text, "A CSV file or a workbook of years or months, relative to the model file"),
    Key::optional("column", Text, "The heading of the column, if there are several"),
    Key::optional("sheet", Text, "The workbook's sheet, if several fit"),
    Key::optional("from", Whole, "The first year to use"),
    Key::optional("to", Whole, "The last year to use"),
    Key::optional("scale", Series(Amount), "What each value is multiplied by, in each year of the plan (1)"),
    Key::optional("decimal", Choice(&[".", ","]), "The decimal mark, if the file leaves it in doubt"),
    Key::optional("percent", Choice(&crate::table::Percent::NAMES), "Whether a cell that shows 85% is 85 (shown) or 0.85 (fraction)"),
    Key::optional("unit", Text, "What the cells are in, such as cfs, mgd, m3/s or taf, if not the model's volume unit"),
    Key::optional("sampling", Choice(&["consecutive", "bootstrap"]), "One future a start year (consecutive), or blocks of years drawn at random"),
    Key::optional("block", Whole, "The years in a bootstrap block (5)"),
    KNOWN,
];
