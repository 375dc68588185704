//! Warnings: what is allowed, but is more often a slip than meant.

use acrefoot_core::model::validate::Table;
use acrefoot_core::model::{Flow, Model, Series};

use super::Study;
use super::order::{holders, node_of};
use super::quantity::shape_keys;
use super::words::quoted;
use crate::text;

impl Study {
    pub(super) fn doubts(&self) -> Vec<String> {
        let root = &self.document.root;
        let mut doubts = Vec::new();
        let mut warn = |node, doubt: &str| doubts.push(self.document.warning(node, doubt));
        let factor = root.nearest("demand").get("dry_factor");
        let dry = factor.or_else(|| root.list("source").iter().find_map(|it| it.get("dry")));
        if let (Some(dry), None) = (dry, root.get("dry_years")) {
            warn(
                dry,
                "no year is dry, so this has no effect; add [dry_years]",
            );
        }
        for stage in root.list("shortage") {
            let doubt = match (stage.get("up_to"), stage.get("cost")) {
                (None, _) => "this stage has no `up_to`, so it cuts nothing",
                (_, None) if root.nearest("demand").get("elasticity").is_some() => continue,
                (_, None) => "this stage has no `cost`, so its cuts come before any purchase",
                _ => continue,
            };
            warn(stage, doubt);
        }
        for (index, holder) in holders(root).iter().enumerate() {
            let volume = holder.volume();
            let needed = volume.text("distribution").map_or(&[][..], shape_keys);
            for &key in needed {
                if volume.get(key).is_none() && key != "probabilities" {
                    let doubt = format!("this distribution has no `{key}`, which is taken as 0");
                    warn(volume, &doubt);
                }
            }
            if let Some(recorded) = self.record_of(index) {
                let mean = mean(&recorded.column.values) * recorded.scale.at(0);
                if let Some(scale) = out_of_scale(&self.model, index, mean) {
                    let percent = match recorded.column.percent {
                        true => " (65% is read as 65, so `scale` is a hundredth of the contract)",
                        false => "",
                    };
                    let doubt =
                        format!("the record of {scale}; check its units and `scale`{percent}");
                    warn(volume, &doubt);
                }
            }
        }
        for flow in self.model.flows() {
            if let Some(doubt) = never_kept(&self.model, flow) {
                warn(node_of(root, Table::of(&self.model, flow)), &doubt);
            }
        }
        doubts
    }
}

/// Says so if a flow's yearly and monthly limits cannot both hold. A source's are refused later, as a
/// conflict, but these minimums may lapse for want of water and so only fail the plan.
fn never_kept(model: &Model, flow: Flow) -> Option<String> {
    let (min, max) = match flow {
        Flow::Link(link) => (&model.links[link].min, &model.links[link].max),
        Flow::Deposit(bank) => (&Series::ZERO, &model.banks[bank].deposit.as_ref()?.max),
        Flow::Withdraw(bank) => (&Series::ZERO, &model.banks[bank].withdraw.max),
        _ => return None,
    };
    let (least, most) = model.monthly(flow);
    let (least, most) = (model.year_of(least), model.year_of(most));
    let mut years = (0..model.years).filter(|&year| model.is_in_service(flow, year));
    years.find_map(|year| {
        let is_above = |low: f64, high: f64| low > high * (1.0 + 1e-9);
        let (key, sum, other) = match (min.at(year), max.at(year)) {
            (min, _) if is_above(min, most) => ("monthly_max", most, "less than its `min`"),
            (_, max) if is_above(least, max) => ("monthly_min", least, "more than its `max`"),
            _ => return None,
        };
        Some(format!(
            "the `{key}` of {} comes to {} a year, which is {other} in {}, so every plan fails",
            quoted(&model.flow_name(flow)),
            text::significant(sum, 7),
            model.calendar_year(year)
        ))
    })
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// Says so if a quantity's average is too far from demand to be in the same units. The bounds catch
/// percent for volume, thousands for units, and a share for a percentage.
pub fn out_of_scale(model: &Model, quantity: usize, average: f64) -> Option<String> {
    let yearly =
        |volume: &dyn Fn(usize) -> f64| mean(&(0..model.years).map(volume).collect::<Vec<_>>());
    let demand = yearly(&|year| model.average_demand(year));
    let supplies = yearly(&|year| {
        let water = 1..model.inflow_quantity(model.reservoirs.len());
        let allocations = water.map(|quantity| model.quantity(quantity).average(year));
        let limits = model.sources.iter().map(|source| source.max.at(year));
        allocations
            .chain(limits.filter(|max| max.is_finite()))
            .sum()
    });
    // Demand that is itself on the record can only be held against the supplies.
    let on_record = model.quantity(quantity).record().is_some();
    let (other, against) = match model.is_demand(quantity) && on_record {
        true => ("supplies", supplies),
        false => ("demand", demand),
    };
    (against > 0.0 && !(0.01..=20.0).contains(&(average / against))).then(|| {
        format!(
            "{} averages {} {unit} a year, against {other} of {} {unit}",
            quoted(model.quantity_name(quantity)),
            text::significant(average, 3),
            text::significant(against, 3),
            unit = model.volume_unit,
        )
    })
}
