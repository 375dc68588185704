//! Every key of the model file. The reader, `--set` and the JSON Schema all work from this list.

/// What a key holds.
#[derive(Clone, Copy)]
pub enum Kind {
    Number,
    Series,
    /// A series of shares, each from 0 to 1.
    Shares,
    /// One number for every step, or a list with one a step.
    Profile,
    /// A profile of weights, or `"record"`.
    Shape,
    /// `"months"`, or a list of [`STEP`] tables.
    Steps,
    Correlation,
    Numbers,
    Whole,
    /// A year or a list of years.
    Years,
    Flag,
    Text,
    Names,
    Choice(&'static [&'static str]),
    /// A series, or a table of [`DISTRIBUTION`] or [`RECORD`] keys.
    Quantity,
    Table(&'static [Key]),
    Tables(&'static [Key]),
    /// A table whose keys are a plugin's own.
    Parameters,
}

pub struct Key {
    pub name: &'static str,
    pub kind: Kind,
    pub required: bool,
    pub about: &'static str,
}

const fn optional(name: &'static str, kind: Kind, about: &'static str) -> Key {
    Key {
        name,
        kind,
        required: false,
        about,
    }
}

const fn required(name: &'static str, kind: Kind, about: &'static str) -> Key {
    Key {
        required: true,
        ..optional(name, kind, about)
    }
}

use Kind::*;

/// The version of the model file that this release reads.
pub const FORMAT: i64 = 1;

#[rustfmt::skip]
pub const TOP: &[Key] = &[
    optional("format", Whole, "The version of the model file: 1"),
    optional("name", Text, "The title of results and reports"),
    required("start", Whole, "The plan's first year, such as 2026"),
    required("years", Whole, "How many years the plan covers"),
    optional("first_month", Whole, "The month that opens the year, from 1 to 12 (1); a later one names the year for its end"),
    optional("steps", Steps, "The steps of a year: \"months\", or a list of { name, months } that sum to 12 (one step)"),
    optional("discount_rate", Number, "The yearly discount rate: 0.03 for 3%"),
    optional("volume_unit", Text, "The label of volumes (af)"),
    optional("currency", Text, "The label of money ($)"),
    optional("demand", Table(DEMAND), "The water that customers need, as a [demand] table"),
    optional("dry_years", Table(DRY_YEARS), "Which years are dry"),
    optional("allocation", Tables(ALLOCATION), "Water that is offered each year"),
    optional("source", Tables(SOURCE), "Wells, recycling and purchases"),
    optional("bank", Tables(BANK), "Storage from one year to another"),
    optional("reservoir", Tables(RESERVOIR), "Storage on a stream, which has an inflow and can spill"),
    optional("zone", Tables(ZONE), "A part of the service area, or a junction"),
    optional("link", Tables(LINK), "A pipe, canal or plant from one zone to another"),
    optional("limit", Tables(LIMIT), "A cap on the yearly sum of several flows"),
    optional("shortage", Tables(SHORTAGE), "Stages of planned cuts in use, in order"),
    optional("correlation", Tables(CORRELATION), "Two distributions that move together within a year"),
    optional("operate", Table(OPERATE), "The rule that the agency has adopted: the default of --operate"),
    optional("uwmp", Table(UWMP), "The years of the state's supply and use tables"),
    optional("project", Tables(PROJECT), "What could be built or bought into, and when it is in service"),
    optional("plugin", Tables(PLUGIN), "Plugins that set prices, rules or decisions, in order"),
];

pub fn is_top(name: &str) -> bool {
    TOP.iter().any(|key| key.name == name)
}

const NAME: Key = required("name", Text, "A name that no other table has");
const KNOWN: Key = optional(
    "known",
    Numbers,
    "The first years' volumes, already announced",
);
const COST: Key = optional("cost", Series, "The price of a unit of volume");
const HOLDING_COST: Key = optional(
    "holding_cost",
    Series,
    "The yearly price of a unit of opening storage",
);

const IN_ZONE: Key = optional(
    "zone",
    Text,
    "The zone that it is in, if the model has several",
);
const MONTHLY_MIN: Key = optional("monthly_min", Profile, "The least in a month");
const MONTHLY_MAX: Key = optional("monthly_max", Profile, "The most in a month");
const SHAPE: Key = optional(
    "shape",
    Shape,
    "Weights that split the year's volume among the steps",
);

#[rustfmt::skip]
pub const STEP: &[Key] = &[
    required("name", Text, "The step's name, such as winter"),
    required("months", Whole, "How many months it lasts"),
];

#[rustfmt::skip]
const DEMAND: &[Key] = &[
    optional("volume", Quantity, "Each year's gross demand, which only zones with demands of their own can do without"),
    SHAPE,
    optional("retail_price", Series, "What customers pay for a unit; with elasticity, it prices the stages of cuts"),
    optional("elasticity", Number, "How use answers to price: -0.2 if 10% dearer water cuts use by 2%"),
    optional("dry_factor", Series, "What demand is multiplied by in a dry year (1)"),
];

#[rustfmt::skip]
const DRY_YEARS: &[Key] = &[
    optional("years", Years, "The years that are dry"),
    optional("when", Text, "The allocation whose volume decides whether a year is dry"),
    optional("below", Series, "A year is dry when that volume is below this"),
];

#[rustfmt::skip]
const ALLOCATION: &[Key] = &[
    NAME,
    required("volume", Quantity, "The volume that is offered each year"),
    COST,
    optional("must_take", Flag, "Whether all of it must be taken or carried over (false)"),
    optional("carryover", Table(&[
        optional("initial", Number, "The volume carried into the first year"),
        optional("capacity", Series, "The most that is carried out of a year"),
        HOLDING_COST,
    ]), "Lets a year's allocation be kept for the next year"),
    IN_ZONE,
    MONTHLY_MIN,
    MONTHLY_MAX,
    optional("shape", Shape, "Makes it a stream, whose part in each step is taken then or lost: weights, or \"record\""),
];

#[rustfmt::skip]
const SOURCE: &[Key] = &[
    NAME,
    optional("min", Series, "The least that is taken in a year"),
    optional("max", Series, "The most that is taken in a year"),
    COST,
    optional("tiers", Tables(&[
        optional("up_to", Series, "The year's volume at which this tier ends; the last has none"),
        COST,
    ]), "Prices for slices of the year's volume, in place of cost"),
    optional("augmentation", Flag, "Whether the state's tables count it as an action of the shortage plan (false)"),
    optional("total_max", Number, "The most that is taken over all the years"),
    optional("dry", Table(&[
        optional("min", Series, "The least that is taken in a dry year"),
        optional("max", Series, "The most that is taken in a dry year"),
        COST,
    ]), "What differs in dry years"),
    IN_ZONE,
    MONTHLY_MIN,
    MONTHLY_MAX,
];

#[rustfmt::skip]
const RESERVOIR: &[Key] = &[
    NAME,
    optional("initial", Number, "The storage at the opening of the first year"),
    optional("capacity", Series, "The most that is stored at a year's end"),
    optional("floor", Series, "The least that is stored at a year's end"),
    HOLDING_COST,
    optional("loss", Shares, "The share of opening storage that is lost each year"),
    optional("end_value", Number, "The worth of a unit that is left at the end"),
    optional("deposit", Table(&[
        required("from", Names, "The allocations and sources that can be deposited"),
        optional("max", Series, "The most that is deposited in a year, before loss"),
        COST,
        optional("loss", Shares, "The share of a deposit that is lost"),
        MONTHLY_MIN,
        MONTHLY_MAX,
    ]), "Lets the bank take deposits"),
    optional("withdraw", Table(&[
        optional("max", Series, "The most that is withdrawn in a year"),
        COST,
        MONTHLY_MIN,
        MONTHLY_MAX,
    ]), "The limit and the price of withdrawals"),
    optional("empty_by", Whole, "The bank is empty at the end of this year and after"),
    optional("full_by", Years, "The bank is full at the end of this year, or of each of these"),
    IN_ZONE,
    optional("step_floor", Profile, "The least that is stored at a step's end"),
    optional("step_capacity", Profile, "The most that is stored at a step's end"),
    optional("inflow", Quantity, "The volume that flows in each year"),
    SHAPE,
    optional("evaporation", Profile, "The share of storage that is lost in a month"),
    optional("stream_min", Profile, "The least that is spilled in a month"),
];

/// All of a reservoir's but the last four.
const BANK: &[Key] = RESERVOIR.split_at(RESERVOIR.len() - 4).0;

#[rustfmt::skip]
const ZONE: &[Key] = &[
    NAME,
    optional("share", Number, "Its share of [demand]"),
    optional("demand", Quantity, "A yearly demand of its own, in place of a share"),
    SHAPE,
];

#[rustfmt::skip]
const LINK: &[Key] = &[
    NAME,
    required("from", Text, "The zone that it takes water from"),
    required("to", Text, "The zone that it brings water to"),
    optional("min", Series, "The least that is sent in a year"),
    optional("max", Series, "The most that is sent in a year"),
    COST,
    optional("loss", Shares, "The share of what is sent that never arrives"),
    MONTHLY_MIN,
    MONTHLY_MAX,
];

#[rustfmt::skip]
const LIMIT: &[Key] = &[
    NAME,
    required("flows", Names, "The flows that share the limit: SUPPLY, LINK, BANK.deposit, BANK.withdraw or RESERVOIR.spill"),
    optional("max", Series, "The most that they sum to in a year"),
    MONTHLY_MAX,
];

#[rustfmt::skip]
const SHORTAGE: &[Key] = &[
    NAME,
    optional("up_to", Shares, "The cumulative share of demand that is cut by the end of this stage"),
    COST,
];

#[rustfmt::skip]
const CORRELATION: &[Key] = &[
    required("between", Names, "The names of two quantities: demand, allocations, reservoirs or zones"),
    required("value", Correlation, "The correlation of their normal scores, from -1 to 1"),
];

#[rustfmt::skip]
const OPERATE: &[Key] = &[
    required("rule", Choice(&["optimal", "replan"]), "The optimal policy, or planning afresh every year"),
    optional("shortage_price", Number, "What the optimal policy takes a unit unserved or missed to cost (ten times the dearest supply or cut)"),
    optional("method", Choice(&["annual", "pooled", "joint"]), "What the reliability of re-planning promises"),
    optional("reliability", Number, "The probability that re-planning counts on, such as 0.95 (it counts on the mean)"),
];

#[rustfmt::skip]
const UWMP: &[Key] = &[
    optional("years", Years, "The years of the tables (those of the plan that are divisible by five)"),
    optional("single_dry", Whole, "The record's year that stands for a single dry year (the driest)"),
    optional("multiple_dry", Whole, "The record's first of five dry years (the driest five)"),
];

#[rustfmt::skip]
const PROJECT: &[Key] = &[
    NAME,
    optional("adds", Names, "The supplies, banks, reservoirs and links that exist only once it is in service"),
    optional("capital_cost", Number, "What it costs to build, paid in level yearly sums over its life"),
    optional("life", Number, "The years over which the capital is paid off (30)"),
    optional("fixed_cost", Number, "What each year in service costs besides"),
    optional("lead_years", Whole, "How many years after `start` it can be in service, at the earliest"),
    optional("requires", Names, "Projects that must be in service no later"),
    optional("excludes", Names, "Projects that rule it out"),
    optional("in_service", Whole, "Its first year in service; without one it is not built"),
];

#[rustfmt::skip]
const PLUGIN: &[Key] = &[
    required("path", Text, "The plugin's .wasm file, relative to the model file"),
    optional("parameters", Parameters, "The plugin's own settings"),
    optional("sha256", Text, "The SHA-256 that the file must have"),
];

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
    required("distribution", Choice(SHAPES), "The shape that each year's volume is drawn from"),
    optional("mean", Series, "The mean of the volume, before clipping"),
    optional("sd", Series, "The standard deviation of the volume, before clipping"),
    optional("min", Series, "Lower draws are clipped to this (0)"),
    optional("mode", Series, "The peak of a triangular distribution"),
    optional("max", Series, "Higher draws are clipped to this"),
    optional("values", Numbers, "The volumes that a discrete distribution takes"),
    optional("probabilities", Numbers, "The chance of each of those values (equal)"),
    optional("autocorrelation", Correlation, "The correlation of one year's normal score with the next"),
    KNOWN,
];

#[rustfmt::skip]
pub const RECORD: &[Key] = &[
    required("record", Text, "A CSV file or a workbook of years or months, relative to the model file"),
    optional("column", Text, "The heading of the column, if there are several"),
    optional("sheet", Text, "The workbook's sheet, if several fit"),
    optional("from", Whole, "The first year to use"),
    optional("to", Whole, "The last year to use"),
    optional("scale", Series, "What each value is multiplied by, in each year of the plan (1)"),
    optional("decimal", Choice(&[".", ","]), "The decimal mark, if the file leaves it in doubt"),
    optional("percent", Choice(&crate::table::Percent::NAMES), "Whether a cell that shows 85% is 85 (shown) or 0.85 (fraction)"),
    optional("unit", Text, "What the cells are in, such as cfs, mgd, m3/s or taf, if not the model's volume unit"),
    optional("sampling", Choice(&["consecutive", "bootstrap"]), "One future a start year (consecutive), or blocks of years drawn at random"),
    optional("block", Whole, "The years in a bootstrap block (5)"),
    KNOWN,
];
