//! Projects. Every bound of a table that a project adds is multiplied by whether it is in service,
//! so no other rule needs to know of them.

use super::builder::{Bound, Builder, Naming};
use super::title::{Role, Title};
use crate::lp::Variable;
use crate::model::{Asset, Step, Year};

/// A variable whose bounds hold in full only while a project is in service.
#[derive(Clone, Copy)]
pub struct Owned {
    pub variable: Variable,
    pub project: usize,
    pub year: usize,
    /// Whether it moves water, and so needs an upper bound of 0 even where it has none.
    pub is_flow: bool,
}

impl Builder<'_> {
    /// Until the next call, all that is encoded belongs to this table.
    pub(super) fn now_encoding(&mut self, asset: Option<Asset>, year: Year) {
        let project = asset.and_then(|asset| self.model.project_of(asset));
        self.owner = project.map(|project| (project, year.index));
    }

    /// Whether the table that is being encoded waits for its project.
    pub(super) fn is_unbuilt(&self) -> bool {
        (self.owner).is_some_and(|(project, year)| !self.model.projects[project].serves_in(year))
    }

    /// A new variable's bounds, given what is in service.
    pub(super) fn in_service(
        &mut self,
        variable: Variable,
        is_flow: bool,
        [lower, upper]: [Bound; 2],
    ) -> [Bound; 2] {
        if self.is_unbuilt() {
            let closed = |bound: Bound, always| match always || bound.is_finite() {
                true => Bound::from(0.0),
                false => bound,
            };
            return [closed(lower, false), closed(upper, is_flow)];
        }
        if let (Naming::Owners, Some((project, year))) = (self.naming, self.owner) {
            self.names.owned.push(Owned {
                variable,
                project,
                year,
                is_flow,
            });
        }
        [lower, upper]
    }

    /// The projects' charge is the cost of a fixed column, and so is part of every cost that is
    /// read from the program. The column is of a volume's size, to keep its price like the others.
    pub(super) fn project_charge(&mut self, year: Year) {
        if self.model.project_charge(self.model.years - 1) > 0.0 {
            let (size, title) = (self.layout.scale, Title::new("projects", "charge", year));
            let column = self.column(title, Role::Other, size, size);
            let ahead: f64 = self.steps(year).map(Step::share_of_year).sum();
            let is_whole = self.first_step(year) == 0;
            let due = if is_whole { 1.0 } else { ahead } * self.model.project_charge(year.index);
            self.charge(column, year, due / size);
        }
    }
}
