//! A plan in the model's own names and calendar years.

use std::fmt;

use acrefoot_core::model::{self, Dryness, Model};
use acrefoot_core::plan as solved;
use serde::Serialize;

use super::steps::StepPlan;
use crate::named::Named;
use crate::words;

/// How a plan came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// Demand and every obligation are met.
    Met,
    /// Something falls short, by as little as it can.
    Failed,
    /// No plan keeps the reliability that was asked for.
    Unreachable,
}

/// What to do in each year, and what it costs.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Plan {
    pub status: Status,
    /// Discounted to the plan's first year, with `closing_cost`.
    pub total_cost: f64,
    /// `total_cost` less `cut_cost`: what is spent.
    pub cash_cost: f64,
    /// The part of `total_cost` that is the price put on planned cuts.
    pub cut_cost: f64,
    pub average_annual_cost: f64,
    pub first_year_cost: f64,
    /// Holding on the final storage, less its end value; undiscounted.
    pub closing_cost: f64,
    /// Demand that is not served, over all years.
    pub unserved: f64,
    /// The sum of `misses`.
    pub missed: f64,
    pub years: Vec<YearPlan>,
    pub misses: Vec<Miss>,
    /// In a failed plan, the rules whose easing would help, the most helpful first.
    pub causes: Vec<Cause>,
    /// In a met plan, the limits whose easing would save money, the dearest first.
    pub binding: Vec<Binding>,
    /// In a met plan, the worth of enlarging each link that has a limit.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub enlargements: Vec<Enlargement>,
    /// Whether the plan was too large for a second solver to check.
    pub cross_check_skipped: bool,
    /// Only `explain` works these out, and shows them.
    #[serde(skip)]
    pub(crate) price_ranges: Vec<PriceRange>,
}

/// One year of a plan.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct YearPlan {
    pub year: i32,
    pub demand: f64,
    /// Undiscounted: the year's flows and cuts, and holding on its opening storage.
    pub cost: f64,
    pub unserved: f64,
    /// Planned cuts and unserved demand together, as a share of demand.
    pub short_share: f64,
    pub surplus: f64,
    /// None in a failed plan, and when one more unit could not be served.
    pub marginal_cost: Option<f64>,
    /// None where the year may turn out either way.
    pub dry: Option<bool>,
    pub flows: Named<f64>,
    /// By bank and reservoir, at the year's end.
    pub storage: Named<f64>,
    /// By allocation, the volume on offer; then by reservoir, the year's inflow.
    pub counted_on: Named<f64>,
    /// By allocation, at the year's end.
    pub carryover: Named<f64>,
    /// By stage.
    pub cuts: Named<f64>,
    /// Empty in a yearly model. In a year that has begun, only the steps that are left.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub steps: Vec<StepPlan>,
    /// The year that it is for, where a drought is run from a record.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub record_year: Option<i32>,
}

/// A limit or an obligation. It is shown and serialized as its key, such as `saugus.max`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(transparent)]
pub struct Rule {
    name: String,
    #[serde(skip)]
    #[doc(hidden)]
    pub kind: model::Rule,
}

/// An obligation that was missed.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Miss {
    pub rule: Rule,
    pub year: i32,
    /// For a rule that holds in each step.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<String>,
    pub volume: f64,
}

/// A rule that holds a failed plan back.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Cause {
    pub rule: Rule,
    /// The years in which it binds; empty for a rule over the whole horizon.
    pub years: Vec<i32>,
    /// For a rule that holds in each step: those in which it binds, in any of the years.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub steps: Vec<String>,
    /// `unserved` or `missed`.
    pub relieves: &'static str,
    /// The volume relieved by easing the rule by one unit in every year.
    pub per_unit: f64,
    /// It helps only if the plan's other causes are eased with it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub together: bool,
}

/// A limit that costs money.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Binding {
    pub rule: Rule,
    /// None for a rule over the whole horizon.
    pub year: Option<i32>,
    /// For a rule that holds in each step.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<String>,
    /// The volume that it stands at.
    pub limit: f64,
    /// The fall in `total_cost` for one unit of easing.
    pub worth: f64,
    /// From `explain`: for how many units that worth holds, which may be infinite.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub holds_for: Option<f64>,
}

/// What a limit of a link is worth, if it is raised in every step of every year.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Enlargement {
    pub link: String,
    /// Its `max` or its `monthly_max`.
    pub rule: Rule,
    /// The fall in `total_cost` for one more unit a year, or a month.
    pub worth: f64,
}

/// How far a flow's price can move, in all years alike, before the first year's flows change.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PriceRange {
    pub flow: String,
    /// The first year's price of the first unit.
    pub price: f64,
    /// None: nothing changes before some year's price reaches 0.
    pub fall: Option<f64>,
    /// None: no rise changes anything.
    pub rise: Option<f64>,
}

impl Plan {
    pub(crate) fn of(model: &Model, plan: &solved::Plan) -> Self {
        let calendar = |year| model.calendar_year(year);
        let step = |step| model.step(step).name.to_owned();
        let year = |it| YearPlan::of(model, it);
        let enlargement = |it: &solved::Enlargement| Enlargement {
            link: model.links[it.link].name.to_string(),
            rule: Rule::of(model, &it.rule),
            worth: it.worth,
        };
        let miss = |it: &solved::Miss| Miss {
            rule: Rule::of(model, &it.rule),
            year: calendar(it.year),
            step: it.step.map(step),
            volume: it.volume,
        };
        let cause = |it: &solved::Cause| Cause {
            rule: Rule::of(model, &it.rule),
            years: it.years.iter().copied().map(calendar).collect(),
            steps: it.steps.iter().copied().map(step).collect(),
            relieves: match it.relieves {
                solved::Relief::Unserved => "unserved",
                solved::Relief::Missed => "missed",
            },
            per_unit: it.per_unit,
            together: it.together,
        };
        let binding = |it: &solved::Binding| Binding {
            rule: Rule::of(model, &it.rule),
            year: it.year.map(calendar),
            step: it.step.map(step),
            limit: it.limit,
            worth: it.worth,
            holds_for: it.holds_for,
        };
        let range = |it: &solved::PriceRange| PriceRange {
            flow: model.flow_name(it.flow),
            price: it.price,
            fall: it.fall,
            rise: it.rise,
        };
        Self {
            status: if plan.failed() {
                Status::Failed
            } else {
                Status::Met
            },
            total_cost: plan.total_cost,
            cash_cost: plan.total_cost - plan.cut_cost(model),
            cut_cost: plan.cut_cost(model),
            average_annual_cost: plan.total_cost / plan.years.len() as f64,
            first_year_cost: plan.years[0].cost,
            closing_cost: plan.closing_cost,
            unserved: plan.unserved(),
            missed: plan.missed(),
            years: plan.years.iter().map(year).collect(),
            misses: plan.misses.iter().map(miss).collect(),
            causes: plan.causes.iter().map(cause).collect(),
            binding: plan.binding.iter().map(binding).collect(),
            enlargements: plan.enlargements.iter().map(enlargement).collect(),
            cross_check_skipped: plan.cross_check_skipped,
            price_ranges: plan.price_ranges.iter().map(range).collect(),
        }
    }

    /// Whether any demand is unserved, or any obligation missed.
    pub fn failed(&self) -> bool {
        self.status != Status::Met
    }
}

impl YearPlan {
    fn of(model: &Model, year: &solved::YearPlan) -> Self {
        let allocations = model.allocations.iter().map(|it| &it.name);
        let banks = model.banks.iter().map(|it| &it.name);
        let stages = model.shortages.iter().map(|it| &it.name);
        let supplies = (1..=year.offered.len()).map(|it| model.quantity_name(it));
        let steps = year.steps.iter().map(|it| StepPlan::of(model, it));
        Self {
            year: model.calendar_year(year.year),
            demand: year.demand,
            cost: year.cost,
            unserved: year.unserved,
            short_share: year.short_share(),
            surplus: year.surplus,
            marginal_cost: year.marginal_cost,
            dry: (year.dryness != Dryness::Either).then_some(year.dryness == Dryness::Dry),
            flows: Named::by_flow(model, year.flows.clone()),
            storage: Named::of(banks, &year.storage),
            counted_on: Named::of(supplies, &year.offered),
            carryover: Named::of(allocations, &year.carryover),
            cuts: Named::of(stages, &year.cuts),
            steps: steps.collect(),
            record_year: None,
        }
    }

    /// The deepest stage of cuts in use. Less than a billionth of demand is rounding.
    pub fn stage(&self) -> Option<&str> {
        let cuts = self.cuts.entries();
        let in_use = cuts.filter(|&(_, &cut)| cut > 1e-9 * self.demand);
        in_use.last().map(|(name, _)| name)
    }

    /// The volume of `demand`, of a zone's, of an allocation on offer or of an inflow.
    pub fn volume_of(&self, quantity: &str) -> f64 {
        let zones = self.steps.iter().filter_map(|it| it.zones.named(quantity));
        let in_zone = zones.map(|zone| zone.demand).reduce(|sum, step| sum + step);
        (self.counted_on.named(quantity).copied().or(in_zone)).unwrap_or(self.demand)
    }

    #[doc(hidden)]
    pub fn dryness(&self) -> Dryness {
        match self.dry {
            Some(false) => Dryness::Normal,
            Some(true) => Dryness::Dry,
            None => Dryness::Either,
        }
    }
}

impl Rule {
    pub(crate) fn of(model: &Model, rule: &model::Rule) -> Self {
        Self {
            name: model.rule_name(rule),
            kind: rule.clone(),
        }
    }

    /// What it is, such as "the yearly maximum".
    pub fn meaning(&self) -> &'static str {
        words::rule(&self.kind)
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}
