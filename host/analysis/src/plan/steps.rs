//! A year of a plan by step and zone, in the model's own names.

use acrefoot_core::model::Model;
use acrefoot_core::plan as solved;
use serde::Serialize;

use crate::named::Named;

/// One step of a year. Its volumes are sums over its zones.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct StepPlan {
    pub name: String,
    pub demand: f64,
    pub unserved: f64,
    pub surplus: f64,
    /// Only in a model that names no zone. Each zone has its own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub marginal_cost: Option<Option<f64>>,
    pub flows: Named<f64>,
    /// By bank and reservoir, at the step's end.
    pub storage: Named<f64>,
    /// By reservoir.
    pub inflows: Named<f64>,
    /// By stage.
    pub cuts: Named<f64>,
    pub zones: Named<ZonePlan>,
}

/// One zone in one step.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ZonePlan {
    pub demand: f64,
    pub unserved: f64,
    pub surplus: f64,
    /// None in a failed plan, and when one more unit could not be served.
    pub marginal_cost: Option<f64>,
    /// By stage.
    pub cuts: Named<f64>,
}

impl StepPlan {
    pub(super) fn of(model: &Model, step: &solved::StepPlan) -> Self {
        let by_stage = |cut: &dyn Fn(usize) -> f64| {
            let stages = model.shortages.iter().enumerate();
            stages.map(|(index, it)| (&it.name, cut(index))).collect()
        };
        let zone = |zone: &solved::ZonePlan| ZonePlan {
            demand: zone.demand,
            unserved: zone.unserved,
            surplus: zone.surplus,
            marginal_cost: zone.marginal_cost,
            cuts: by_stage(&|stage| zone.cuts.get(stage).copied().unwrap_or(0.0)),
        };
        let reservoirs = model.reservoirs.iter().map(|it| &model.banks[it.bank].name);
        let (banks, zones) = (model.banks.iter(), model.zones.iter());
        Self {
            name: model.step(step.step).name.into(),
            demand: step.demand(),
            unserved: step.unserved(),
            surplus: step.surplus(),
            marginal_cost: model.zones.is_empty().then(|| step.zones[0].marginal_cost),
            flows: Named::by_flow(model, step.flows.clone()),
            storage: Named::of(banks.map(|it| &it.name), &step.storage),
            inflows: Named::of(reservoirs, &step.inflows),
            cuts: by_stage(&|stage| step.cut(stage)),
            zones: (zones.map(|it| &it.name).zip(step.zones.iter().map(zone))).collect(),
        }
    }
}
