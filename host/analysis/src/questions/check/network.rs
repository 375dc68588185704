//! The keys of steps, zones, links and reservoirs. A yearly model shows none of them.

use acrefoot_core::model::{self, Flow, Model, ZoneDemand};
use acrefoot_study::Study;
use serde::Serialize;

use super::quantity::{Quantity, quantity};
use super::supplies::{Bank, bank};
use super::values::{Monthly, Series, Weights, monthly, profile, series, weights};

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Network {
    pub first_month: usize,
    pub steps: Vec<Step>,
    pub zones: Vec<Zone>,
    pub links: Vec<Link>,
    pub reservoirs: Vec<Reservoir>,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Step {
    pub name: String,
    pub months: usize,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Zone {
    pub name: String,
    pub share: Option<f64>,
    pub demand: Option<Quantity>,
    pub shape: Option<Weights>,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Link {
    pub name: String,
    pub from: String,
    pub to: String,
    pub min: Series,
    pub max: Series,
    pub cost: Series,
    pub loss: Series,
    #[serde(flatten)]
    pub monthly: Option<Monthly>,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Reservoir {
    #[serde(flatten)]
    pub bank: Bank,
    pub inflow: Quantity,
    pub shape: Weights,
    pub evaporation: Series,
    pub stream_min: Series,
}

impl Network {
    pub(super) fn of(study: &Study, model: &Model) -> Option<Self> {
        let step = |step: model::Step| Step {
            name: step.name.into(),
            months: step.months,
        };
        let zone = |(index, it): (usize, &model::Zone)| {
            let (portion, is_own) = (
                model.demand_of(index),
                matches!(it.demand, ZoneDemand::Own(_)),
            );
            Zone {
                name: it.name.to_string(),
                share: portion.filter(|_| !is_own).map(|it| it.share),
                demand: (portion.filter(|_| is_own)).map(|it| quantity(study, it.quantity)),
                shape: portion.map(|it| weights(model, it.split)),
            }
        };
        let link = |(index, it): (usize, &model::Link)| Link {
            name: it.name.to_string(),
            from: model.zone_name(it.from).into(),
            to: model.zone_name(it.to).into(),
            min: series(&it.min),
            max: series(&it.max),
            cost: series(&it.cost),
            loss: series(&it.loss),
            monthly: monthly(model, Flow::Link(index)),
        };
        let reservoir = |(index, it): (usize, &model::Reservoir)| Reservoir {
            bank: bank(model, it.bank),
            inflow: quantity(study, model.inflow_quantity(index)),
            shape: weights(model, &it.shape),
            evaporation: profile(&it.evaporation),
            stream_min: profile(&it.stream_min),
        };
        (!model.is_yearly()).then(|| Self {
            first_month: model.calendar.first_month,
            steps: model.steps().map(step).collect(),
            zones: model.zones.iter().enumerate().map(zone).collect(),
            links: model.links.iter().enumerate().map(link).collect(),
            reservoirs: model.reservoirs.iter().enumerate().map(reservoir).collect(),
        })
    }
}
