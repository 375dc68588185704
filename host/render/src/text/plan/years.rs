//! A plan's flows, storage and costs, year by year.

use std::iter;

use acrefoot_analysis::plan::{Plan, YearPlan};
use acrefoot_core::model::{Dryness, Flow, Model};
use acrefoot_study::text::Units;
use unicode_width::UnicodeWidthStr;

use crate::page::{Page, WIDTH};
use crate::table::Table;

/// The years, or a year's steps, stand in columns, and go on in a further table where they outgrow the page.
pub struct YearTables {
    /// A label, and a cell a year; no cells under a subheading.
    pub(super) rows: Vec<(String, Vec<String>)>,
    pub(super) years: usize,
}

impl YearTables {
    /// `offer` says what an allocation's volume is to this plan, such as "counted on".
    pub fn of(model: &Model, plan: &Plan, offer: &str) -> Self {
        let mut rows = Rows {
            plan,
            units: Units::of(model),
            rows: Vec::new(),
        };
        rows.water(model, offer);
        rows.storage(model);
        rows.money();
        Self {
            rows: rows.rows,
            years: plan.years.len(),
        }
    }

    pub fn print(&self, page: &mut Page) {
        for first in (0..self.years).step_by(self.years_a_table()) {
            if first > 0 {
                page.gap();
            }
            page.table(&self.table(first));
        }
    }

    /// Only the years that fit across the page.
    pub fn print_opening(&self, page: &mut Page) {
        page.table(&self.table(0));
        if self.years_a_table() < self.years {
            page.line("  The later years are in --format json.");
        }
    }

    fn years_a_table(&self) -> usize {
        let labels = self.rows.iter().map(|(label, _)| label.width());
        let cells = self.rows.iter().flat_map(|(_, cells)| cells);
        let room = WIDTH.saturating_sub(2 + labels.max().unwrap_or(0));
        let fitting = (room / (2 + cells.map(String::len).max().unwrap_or(0))).max(3);
        self.years.div_ceil(self.years.div_ceil(fitting))
    }

    fn table(&self, first: usize) -> Table {
        let mut table = Table::default();
        for (label, cells) in &self.rows {
            let cells = cells.iter().skip(first).take(self.years_a_table());
            table.row(iter::once(label).chain(cells));
        }
        table
    }
}

struct Rows<'a> {
    plan: &'a Plan,
    units: Units,
    rows: Vec<(String, Vec<String>)>,
}

impl Rows<'_> {
    fn water(&mut self, model: &Model, offer: &str) {
        let heading = format!("Water ({})", self.units.volume_unit);
        self.words(heading, |year| year.year.to_string());
        if (self.plan.years.iter()).any(|year| year.dryness() != Dryness::Normal) {
            self.words("  Dry year".into(), |year| match year.dryness() {
                Dryness::Normal => "no".into(),
                Dryness::Dry => "yes".into(),
                Dryness::Either => "maybe".into(),
            });
        }
        self.volumes("Demand", |year| year.demand);
        for (place, flow) in model.flows().enumerate() {
            let name = model.flow_name(flow);
            let volume = |year: &YearPlan| year.flows[place];
            match flow {
                Flow::Allocation(index) => {
                    self.volumes(&format!("{name} {offer}"), |year| year.counted_on[index]);
                    self.volumes(&format!("{name} taken"), volume);
                }
                Flow::Source(_) => self.volumes(&name, volume),
                Flow::Spill(index) => {
                    let quantity = model.inflow_quantity(index);
                    let label = format!("{} inflow", model.quantity_name(quantity));
                    self.volumes_if_any(&label, |year| year.counted_on[quantity - 1]);
                    self.volumes_if_any(&name, volume);
                }
                _ => self.volumes_if_any(&name, volume),
            }
        }
        for (index, stage) in model.shortages.iter().enumerate() {
            self.volumes_if_any(&format!("Planned cut: {}", stage.name), |y| y.cuts[index]);
        }
        self.volumes_if_any("Surplus", |year| year.surplus);
        self.volumes_if_any("UNSERVED", |year| year.unserved);
    }

    fn storage(&mut self, model: &Model) {
        let heading = format!("Closing storage ({})", self.units.volume_unit);
        self.rows.push((heading, Vec::new()));
        let before = self.rows.len();
        for (index, bank) in model.banks.iter().enumerate() {
            self.volumes(&bank.name, |year| year.storage[index]);
        }
        for (index, allocation) in model.allocations.iter().enumerate() {
            if allocation.carryover.is_some() {
                let label = format!("{} carryover", allocation.name);
                self.volumes(&label, |year| year.carryover[index]);
            }
        }
        if self.rows.len() == before {
            self.rows.pop();
        }
    }

    fn money(&mut self) {
        let units = self.units.clone();
        let (currency, unit) = (&units.currency, &units.volume_unit);
        self.words(format!("Cost ({currency})"), |y| units.bare_money(y.cost));
        if self.plan.years.iter().any(|y| y.marginal_cost.is_some()) {
            self.words(format!("Marginal cost ({currency}/{unit})"), |year| {
                (year.marginal_cost).map_or("no supply".into(), |cost| units.bare_money(cost))
            });
        }
    }

    fn words(&mut self, label: String, cell: impl Fn(&YearPlan) -> String) {
        let cells = self.plan.years.iter().map(cell);
        self.rows.push((label, cells.collect()));
    }

    fn volumes(&mut self, label: &str, volume: impl Fn(&YearPlan) -> f64) {
        let units = self.units.clone();
        self.words(format!("  {label}"), |year| units.bare_volume(volume(year)));
    }

    fn volumes_if_any(&mut self, label: &str, volume: impl Fn(&YearPlan) -> f64) {
        let mut volumes = self.plan.years.iter().map(&volume);
        if volumes.any(|volume| !self.units.negligible(volume)) {
            self.volumes(label, volume);
        }
    }
}
