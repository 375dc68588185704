//! A result in each of the forms that Python offers.

use acrefoot::files::Sheet;
use acrefoot::{Render, Result};
use acrefoot_render::report::figures;
use acrefoot_render::sheets::Cell;
use acrefoot_study::text::escape_page;
use serde_json::{Value, json};

pub fn shown(result: &dyn Render, command: &str) -> Result<Value> {
    let sheets = result.sheets(command).unwrap_or_default();
    Ok(json!({
        "json": result.json(),
        "text": escape_page(&result.text()),
        "charts": figures(&result.charts())?,
        "sheets": Vec::from_iter(sheets.iter().map(sheet)),
    }))
}

fn sheet(sheet: &Sheet) -> Value {
    let rows = (sheet.rows.iter()).map(|row| Value::from_iter(row.iter().map(cell)));
    json!({ "name": sheet.name, "header": sheet.header, "rows": Value::from_iter(rows) })
}

fn cell(cell: &Cell) -> Value {
    match *cell {
        Cell::Empty => Value::Null,
        Cell::Text(ref text) => json!(text),
        Cell::Whole(number) => json!(number as i64),
        // Adding zero turns -0 into 0.
        Cell::Number(number) | Cell::Share(number) => json!(number + 0.0),
    }
}
