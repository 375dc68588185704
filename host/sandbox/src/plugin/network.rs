//! What a plugin can ask about steps, zones and links.

use acrefoot_core::model::Flow;

use super::view::View;
use crate::runtime::{Questions, wit};

pub fn answer(questions: &mut Questions<View>) {
    questions.answer("network", "steps", |View { model, .. }, ()| {
        let steps = model.steps().map(|step| wit::Step {
            name: step.name.into(),
            first_month: step.first_month as u32,
            months: step.months as u32,
        });
        Ok(steps.collect::<Vec<_>>())
    });
    questions.answer("network", "zones", |View { model, .. }, ()| {
        let zones = (0..model.zone_count()).map(|zone| wit::Zone {
            name: model.zone_name(zone).into(),
            flows: (model.flows())
                .filter(|flow| !matches!(flow, Flow::Link(_)))
                .filter(|&flow| model.delivers(flow, 0).any(|(there, _)| there == zone))
                .map(|flow| model.flow_name(flow))
                .collect(),
        });
        Ok(zones.collect::<Vec<_>>())
    });
    questions.answer("network", "links", |View { model, .. }, ()| {
        let links = model.links.iter().map(|link| wit::Link {
            name: link.name.to_string(),
            from_zone: model.zone_name(link.from).into(),
            to_zone: model.zone_name(link.to).into(),
        });
        Ok(links.collect::<Vec<_>>())
    });
}
