//! The figures behind the charts, the assumptions, and how to make the report again.

use acrefoot_analysis::futures::risk::Risk;
use acrefoot_study::text::{counted, level, percent};

use super::Findings;
use super::risks::demand_label;
use crate::table::{Figures, labelled, strings};
use crate::text::balance::{BALANCE, balance};
use crate::text::check::{Description, Section};
use crate::text::guide;
use crate::text::risk::{self, RISK_COLUMNS, RISK_COLUMNS_KEY};

impl Findings<'_> {
    pub fn figures(&self) -> Vec<Figures> {
        let model = self.model();
        let figures = [
            Some(self.yearly_figures()),
            guide::by_year(model, &self.report.risk).filter(|_| !self.certain),
            guide::water_values(model, &self.report.guide),
            Some(self.demand_figures()),
            Some(self.rule_figures()),
        ];
        figures.into_iter().flatten().collect()
    }

    fn yearly_figures(&self) -> Figures {
        let (model, units) = (self.model(), self.units());
        let rows = self.average.years.iter().map(|year| {
            let mut row = vec![year.year.to_string()];
            row.extend(balance(model, year).map(|volume| units.bare_volume(volume)));
            row.push(units.money(year.cost));
            row
        });
        Figures {
            title: format!("Year by year{}", self.in_average()),
            header: strings(["Year"].into_iter().chain(BALANCE).chain(["Cost"])),
            rows: rows.collect(),
            note: format!(
                "Volumes are in {}, and costs are not discounted.",
                units.volume_unit
            ),
        }
    }

    fn risk_cells(&self, risk: &Risk) -> Vec<String> {
        let mut cells = risk::run_cells(&self.units(), risk);
        cells.resize(RISK_COLUMNS.len() + 1, String::new());
        cells
    }

    fn on_chart_futures(&self) -> String {
        let futures = counted(self.chart_sample.count, "future");
        format!("Each row runs the same {futures}. {RISK_COLUMNS_KEY}")
    }

    fn demand_figures(&self) -> Figures {
        let rows = self.demands.iter().map(|point| {
            let mut row = labelled(demand_label(point.factor), self.risk_cells(&point.risk));
            row.push(percent(point.bound.failure.rate));
            row
        });
        let last = ["Mean cost", "Fails with foresight"];
        Figures {
            title: "Against demand".into(),
            header: strings(["Demand"].into_iter().chain(RISK_COLUMNS).chain(last)),
            rows: rows.collect(),
            note: self.on_chart_futures(),
        }
    }

    fn rule_figures(&self) -> Figures {
        let rows = self.rules.iter().map(|row| {
            let name = row.operation.label();
            let promised = row.operation.promised_risk().map_or(String::new(), level);
            [vec![name, promised], self.risk_cells(row)].concat()
        });
        let header = ["Way of planning", "Promised"].into_iter();
        Figures {
            title: "Ways of planning".into(),
            header: strings(header.chain(RISK_COLUMNS).chain(["Mean cost"])),
            rows: rows.collect(),
            note: self.on_chart_futures()
                + " A fixed plan fails when it is broken, which need not leave a tap dry.",
        }
    }

    /// What `acrefoot check` says, with its warnings.
    pub fn assumptions(&self) -> Vec<Section> {
        let study = &self.report.about.study;
        let mut described = Description::of(&self.report.about);
        let mut general = described.opening;
        general.push(described.futures);
        general.extend(study.warnings.iter().map(|it| format!("Warning: {it}")));
        let general = Section::of_statements("The study", general);
        described.sections.insert(0, general);
        described.sections
    }
}
