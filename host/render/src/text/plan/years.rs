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
    rows: Vec<(String, Vec<String>)>,
    years: usize,
}

impl YearTables {
    /// `offer` says what an allocation's volume is to this plan, such as "counted on".
    pub fn of(model: &Model, plan: &Plan, offer: &str) -> Self {
        let units = Units::of(model);
        let mut rows = Rows::new(&units, &plan.years);
        rows.water(model, offer);
        rows.storage(model);
        rows.money();
        rows.finish()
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

/// The rows of a table with a column for each period, which is a year or a step.
pub(super) struct Rows<'a, P> {
    units: &'a Units,
    periods: &'a [P],
    rows: Vec<(String, Vec<String>)>,
}

impl<'a, P> Rows<'a, P> {
    pub fn new(units: &'a Units, periods: &'a [P]) -> Self {
        let rows = Vec::new();
        Self {
            units,
            periods,
            rows,
        }
    }

    pub fn subheading(&mut self, label: String) {
        self.rows.push((label, Vec::new()));
    }

    pub fn words(&mut self, label: String, cell: impl Fn(&P) -> String) {
        let cells = self.periods.iter().map(cell);
        self.rows.push((label, cells.collect()));
    }

    pub fn volumes(&mut self, label: &str, volume: impl Fn(&P) -> f64) {
        let units = self.units;
        self.words(format!("  {label}"), |it| units.bare_volume(volume(it)));
    }

    pub fn volumes_if_any(&mut self, label: &str, volume: impl Fn(&P) -> f64) {
        let mut volumes = self.periods.iter().map(&volume);
        if volumes.any(|volume| !self.units.negligible(volume)) {
            self.volumes(label, volume);
        }
    }

    pub fn finish(self) -> YearTables {
        let (rows, years) = (self.rows, self.periods.len());
        YearTables { rows, years }
    }
}

/// Whether a year is dry, in a word.
pub fn dry(year: &YearPlan) -> &'static str {
    match year.dryness() {
        Dryness::Normal => "no",
        Dryness::Dry => "yes",
        Dryness::Either => "maybe",
    }
}

impl Rows<'_, YearPlan> {
    fn water(&mut self, model: &Model, offer: &str) {
        let heading = format!("Water ({})", self.units.volume_unit);
        self.words(heading, |year| year.year.to_string());
        if (self.periods.iter()).any(|year| year.dryness() != Dryness::Normal) {
            self.words("  Dry year".into(), |year| dry(year).into());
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
        if !model.banks.is_empty() || model.allocations.iter().any(|it| it.carryover.is_some()) {
            self.subheading(format!("Closing storage ({})", self.units.volume_unit));
        }
        for (index, bank) in model.banks.iter().enumerate() {
            self.volumes(&bank.name, |year| year.storage[index]);
        }
        for (index, allocation) in model.allocations.iter().enumerate() {
            if allocation.carryover.is_some() {
                let label = format!("{} carryover", allocation.name);
                self.volumes(&label, |year| year.carryover[index]);
            }
        }
    }

    fn money(&mut self) {
        let units = self.units;
        let (currency, unit) = (&units.currency, &units.volume_unit);
        self.words(format!("Cost ({currency})"), |y| units.bare_money(y.cost));
        if self.periods.iter().any(|y| y.marginal_cost.is_some()) {
            self.words(format!("Marginal cost ({currency}/{unit})"), |year| {
                (year.marginal_cost).map_or("no supply".into(), |cost| units.bare_money(cost))
            });
        }
    }
}
