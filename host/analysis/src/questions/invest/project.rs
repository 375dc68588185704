//! A project as `check` gives it, under the model file's own keys.

use acrefoot_core::model::{self, Model};
use serde::Serialize;

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Project {
    pub name: String,
    pub adds: Vec<String>,
    pub capital_cost: f64,
    pub life: f64,
    pub fixed_cost: f64,
    pub lead_years: usize,
    pub requires: Vec<String>,
    pub excludes: Vec<String>,
    pub in_service: Option<i32>,
    /// What each year in service costs.
    pub yearly_charge: f64,
}

impl Project {
    pub(crate) fn of(model: &Model, project: &model::Project) -> Self {
        let name = |&other: &usize| model.projects[other].name.to_string();
        let added = project
            .adds
            .iter()
            .filter_map(|&asset| model.asset_name(asset));
        Self {
            name: project.name.to_string(),
            adds: added.map(String::from).collect(),
            capital_cost: project.capital_cost,
            life: project.life,
            fixed_cost: project.fixed_cost,
            lead_years: project.lead_years,
            requires: project.requires.iter().map(name).collect(),
            excludes: project.excludes.iter().map(name).collect(),
            in_service: project.in_service.map(|first| model.calendar_year(first)),
            yearly_charge: project.yearly_charge(model.discount_rate),
        }
    }
}
