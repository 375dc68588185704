//! `acrefoot fit`.

mod estimate;
mod show;

use std::path::PathBuf;

use acrefoot_core::model::validate::HUGE;

use crate::cli;
use crate::error::{Error, Result};
use crate::flags::{self, Format};
use crate::report::format::{self, counted, significant};
use crate::study::record::{Column, Selection, Unit};
use crate::study::table::{Mark, Percent, Spelling, Table, shown};
use estimate::{FEWEST_YEARS, Sample};
use show::Fitted;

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
    #[arg(long, value_name = "F", default_value = "1", value_parser = positive, allow_hyphen_values = true)]
    scale: f64,
    /// The most that a year can bring, after --scale [default: the highest value, if it recurs]
    #[arg(long, value_name = "VOLUME", value_parser = positive, allow_hyphen_values = true)]
    max: Option<f64>,
    /// The decimal mark, if the file leaves it in doubt
    #[arg(long, value_name = "MARK", value_parser = [".", ","])]
    decimal: Option<String>,
    /// Whether a cell that shows 85% is 85 (shown) or 0.85 (fraction)
    #[arg(long, value_name = "READING", value_parser = Percent::NAMES)]
    percent: Option<String>,
    /// The month that opens the year, for a monthly record: 10 for water years
    #[arg(long, value_name = "MONTH", default_value = "1", value_parser = clap::value_parser!(u8).range(1..=12))]
    first_month: u8,
    /// What the cells are in, such as cfs, mgd, m3/s or taf
    #[arg(long, value_name = "UNIT", value_parser = unit)]
    unit: Option<String>,
    /// What --unit converts to: the model's volume unit
    #[arg(long, value_name = "UNIT", default_value = "af", value_parser = volume_unit)]
    volume_unit: String,
    /// Print text for people, or JSON for scripts
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

fn positive(text: &str) -> std::result::Result<f64, String> {
    let value = flags::finite(text)?;
    (value > 0.0)
        .then_some(value)
        .ok_or_else(|| "give a number above 0".to_owned())
}

fn unit(name: &str) -> std::result::Result<String, String> {
    let known = Unit::named(name).map(|_| name.to_owned());
    known.ok_or_else(|| format!("give one such as {}", Unit::EXAMPLES))
}

fn volume_unit(name: &str) -> std::result::Result<String, String> {
    let known = Unit::of_volume(name).map(|_| name.to_owned());
    known.ok_or_else(|| format!("give one such as {}", Unit::VOLUMES))
}

pub fn run(args: &Args) -> Result<String> {
    let selection = Selection {
        path: args.record.clone(),
        column: args.column.clone(),
        sheet: args.sheet.clone(),
        from: args.from,
        to: args.to,
        spelling: Spelling {
            decimal: args.decimal.as_deref().and_then(Mark::named),
            percent: args.percent.as_deref().and_then(Percent::named),
        },
        first_month: args.first_month,
        unit: args.unit.as_deref().and_then(Unit::named),
        volume_unit: Unit::of_volume(&args.volume_unit),
        scaled: args.scale != 1.0,
    };
    let column = Column::read(Table::open(&crate::disk::Disk, &args.record)?, selection)
        .map_err(in_flags)?;
    column
        .warnings
        .iter()
        .for_each(|warning| cli::warn(&as_flags(warning)));
    let values: Vec<_> = column
        .values
        .iter()
        .map(|value| value * args.scale)
        .collect();
    check_fittable(args, &values)?;

    let sample = Sample::new(&values, args.max.filter(|&max| max < HUGE));
    let fitted = Fitted {
        args,
        column: &column,
        fits: sample.fits(),
        sample,
    };
    Ok(match args.format {
        Format::Text => fitted.text(),
        Format::Json => format::json(&fitted.json()),
    })
}

fn check_fittable(args: &Args, values: &[f64]) -> Result<()> {
    let file = shown(&args.record);
    let highest = values.iter().copied().fold(0.0, f64::max);
    if values.len() < FEWEST_YEARS {
        let cause = format!("{} cannot be fitted", counted(values.len(), "year"));
        Err(Error::input(
            file,
            cause,
            format!("give at least {FEWEST_YEARS}"),
        ))
    } else if highest > 0.0 && !(1e-9..HUGE / 1e3).contains(&highest) {
        let cause = format!("the volumes reach {highest:e}");
        Err(Error::input(
            file,
            cause,
            "choose units with --scale that put them between 1e-9 and 1e12",
        ))
    } else if values.iter().all(|value| highest - value <= 1e-9 * highest) {
        let remedy = format!("there is nothing to fit: write `volume = {highest}`");
        Err(Error::input(file, "every year has the same volume", remedy))
    } else if args.max.is_some_and(|max| max < highest) {
        let cause = format!(
            "the record reaches {}, which is more",
            significant(highest, 6)
        );
        Err(Error::input(
            "--max",
            cause,
            "give the most that a year can bring, after --scale",
        ))
    } else {
        Ok(())
    }
}

/// The reader's remedies name keys of the model file, which are flags here.
fn in_flags(error: Error) -> Error {
    let Error::Input {
        place,
        cause,
        remedy,
    } = error
    else {
        return error;
    };
    Error::input(place, cause, as_flags(&remedy))
}

fn as_flags(text: &str) -> String {
    let keys = ["column", "sheet", "from", "to", "unit", "first_month"];
    let text = keys.into_iter().fold(text.to_owned(), |text, key| {
        text.replace(&format!("`{key}`"), &format!("--{}", key.replace('_', "-")))
    });
    text.replace("`decimal = ", "`--decimal ")
        .replace("`percent = ", "`--percent ")
}
