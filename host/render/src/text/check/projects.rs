//! Each project, as a list of facts.

use acrefoot_study::text::{list, significant};

use super::{Entry, Words};

impl Words<'_> {
    pub(super) fn project(&self, index: usize) -> Entry {
        let (model, units, project) = (self.model, &self.units, &self.model.projects[index]);
        let added = project
            .adds
            .iter()
            .filter_map(|&asset| model.asset_name(asset));
        let others =
            |others: &[usize]| list(others.iter().map(|&other| &model.projects[other].name));
        let facts = [
            Some(match project.in_service {
                Some(first) => format!("in service from {}", model.calendar_year(first)),
                None => format!(
                    "not built; `acrefoot invest` considers it from {}",
                    model.calendar_year(project.lead_years)
                ),
            }),
            (!project.adds.is_empty()).then(|| format!("adds {}", list(added))),
            Some(format!(
                "costs {} each year in service",
                units.money(project.yearly_charge(model.discount_rate))
            )),
            (project.capital_cost > 0.0).then(|| {
                format!(
                    "that pays off {} over {} years, and {} of fixed cost",
                    units.money(project.capital_cost),
                    significant(project.life, 6),
                    units.money(project.fixed_cost),
                )
            }),
            (!project.requires.is_empty())
                .then(|| format!("requires {}", others(&project.requires))),
            (!project.excludes.is_empty())
                .then(|| format!("excludes {}", others(&project.excludes))),
        ];
        Entry::new(&project.name, facts.into_iter().flatten().collect())
    }
}
