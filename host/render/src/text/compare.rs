//! Ways of planning in one table, and what to conclude from it.

use acrefoot_analysis::answer::Answer;
use acrefoot_analysis::questions::compare::Comparison;
use acrefoot_analysis::words;
use acrefoot_study::text::{Units, level};

use super::risk::{self, RISK_COLUMNS, RISK_COLUMNS_KEY};
use crate::page::Page;
use crate::table::Table;

pub fn text(comparison: &Answer<Comparison>) -> String {
    let (about, sample) = (&comparison.about, &comparison.sample);
    let rows = || comparison.rows.iter().map(|row| &row.risk);
    let model = about.model();
    let units = Units::of(model);
    let mut page = Page::of(about);
    let futures = risk::futures(model, sample);
    page.paragraph(format!("Ways of planning, on the same {futures}"));
    let header = ["Plans on", "Operate", "Promised"].into_iter();
    let mut table = Table::new(header.chain(RISK_COLUMNS).chain(["Mean cost"])).words_in(&[0, 1]);
    for risk in rows() {
        let promised = risk.operation.promised_risk().map_or("-".into(), level);
        let way = [
            risk.operation.basis(),
            words::name(risk.operation.operate),
            promised,
        ];
        table.row(way.into_iter().chain(risk::run_cells(&units, risk)));
    }
    page.gap();
    page.table(&table);
    page.paragraph(RISK_COLUMNS_KEY);
    page.line(risk::PLAN_BROKEN);
    page.line(risk::BROKEN_IS_UNSERVED);
    page.line("Promised: the risk in each year (annual), each running total (pooled) or all years (joint).");
    page.line(
        "Mean cost: the average annual cost over all futures, in which what falls short is free.",
    );
    page.lines(risk::sample_remarks(model, sample));
    page.lines(risk::record_remarks(rows()));
    page.paragraph("What to conclude");
    for sentence in &comparison.conclusions {
        page.bullet(sentence);
    }
    page.finish()
}
