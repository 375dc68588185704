//! What a device bundle is, as text.

use acrefoot_analysis::answer::Answer;
use acrefoot_analysis::questions::bundle::{Bundle, Inspection, Pack};
use acrefoot_analysis::words;
use acrefoot_study::text::{count, counted};

use super::check;
use crate::page::Page;
use crate::table::Table;

pub fn packed(pack: &Answer<Pack>) -> String {
    let mut page = Page::of(&pack.about);
    page.paragraph(format!("Wrote {}", pack.file));
    page.table(&table(&pack.bundle));
    page.finish()
}

pub fn inspected(inspection: &Inspection) -> String {
    let mut page = Page::default();
    page.line(format!("Device bundle {}", inspection.model.inputs[0].file));
    page.table(&table(&inspection.bundle));
    page.finish() + "\n" + &check::text(&inspection.model)
}

fn table(bundle: &Bundle) -> Table {
    let baked = &bundle.baked;
    let mut table = Table::default().words_in(&[0, 1]);
    let size = format!(
        "{} bytes, in format {}",
        count(bundle.bytes),
        bundle.bundle_format
    );
    table.row(["Size", &size]);
    table.row(["Plans on", &words::reliability(bundle.reliability)]);
    let memory = format!("at most {} bytes of heap", count(bundle.memory as usize));
    table.row(["Needs", &memory]);
    if baked.prices + baked.rules > 0 {
        let prices = counted(baked.prices, "yearly price");
        let rules = counted(baked.rules, "rule");
        table.row(["From plugins", &format!("{prices} and {rules}")]);
    }
    table.row(["SHA-256", &bundle.sha256]);
    table
}
