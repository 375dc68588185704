//! `acrefoot fit`.

use std::path::PathBuf;

use acrefoot_analysis::options::values;
use acrefoot_study::table::Percent;

use crate::Result;
use crate::cli::flags::{Format, loader};
use crate::options::{FitOptions, Settings};

#[derive(clap::Args)]
pub struct Args {
    /// A CSV file or a workbook, of years or of months
    record: PathBuf,
    /// The heading of the column to fit, if there are several
    #[arg(long, value_name = "HEADING")]
    column: Option<String>,
    /// The workbook's sheet, if several fit
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// The first year to use
    #[arg(long, value_name = "YEAR")]
    from: Option<i32>,
    /// The last year to use
    #[arg(long, value_name = "YEAR")]
    to: Option<i32>,
    /// Multiply each value by F: 952 for percentages of a 95,200 af contract
    #[arg(long, value_name = "F", default_value = "1", value_parser = values::positive, allow_hyphen_values = true)]
    scale: Option<f64>,
    /// The most that a year can bring, after --scale [default: the highest value, if it recurs]
    #[arg(long, value_name = "VOLUME", value_parser = values::positive, allow_hyphen_values = true)]
    max: Option<f64>,
    /// The decimal mark, if the file leaves it in doubt
    #[arg(long, value_name = "MARK", value_parser = [".", ","])]
    decimal: Option<String>,
    /// Whether a cell that shows 85% is 85 (shown) or 0.85 (fraction)
    #[arg(long, value_name = "READING", value_parser = Percent::NAMES)]
    percent: Option<String>,
    /// The month that opens the year, for a monthly record: 10 for water years
    #[arg(long, value_name = "MONTH", default_value = "1", value_parser = clap::value_parser!(u8).range(1..=12))]
    first_month: Option<u8>,
    /// What the cells are in, such as cfs, mgd, m3/s or taf
    #[arg(long, value_name = "UNIT")]
    unit: Option<String>,
    /// What --unit converts to: the model's volume unit
    #[arg(long, value_name = "UNIT", default_value = "af")]
    volume_unit: Option<String>,
    /// Print text for people, or JSON for scripts
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: Args) -> Result<String> {
    let mut options = FitOptions::default();
    options.column = args.column;
    options.sheet = args.sheet;
    options.from = args.from;
    options.to = args.to;
    options.scale = args.scale;
    options.max = args.max;
    options.decimal = args.decimal;
    options.percent = args.percent;
    options.first_month = args.first_month;
    options.unit = args.unit;
    options.volume_unit = args.volume_unit;

    let result = loader(Settings::default()).fit(&args.record, &options)?;
    Ok(args.format.show(&result))
}
