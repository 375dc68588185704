//! `fit`: distributions for a record.

mod estimate;

use std::path::Path;

use acrefoot_core::model::validate::HUGE;
use acrefoot_study::error::{Error, Result};
use acrefoot_study::record::{Column, Selection, Unit};
use acrefoot_study::table::{Mark, Percent, Spelling, Table, shown};
use acrefoot_study::text::{counted, significant};
use serde::{Deserialize, Serialize};

use crate::host::Host;
use crate::options::{check, values};
use estimate::{FEWEST_YEARS, Sample};

pub use estimate::{Fit, LEVELS, Reached};

/// The options of `fit`.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FitOptions {
    /// The heading of the column to fit, if there are several.
    pub column: Option<String>,
    /// The workbook's sheet, if several fit.
    pub sheet: Option<String>,
    /// The first year to use.
    pub from: Option<i32>,
    /// The last year to use.
    pub to: Option<i32>,
    /// Multiply each value by this: 952 for percentages of a 95,200 af contract.
    pub scale: Option<f64>,
    /// The most that a year can bring, after `scale`. By default the highest value, if it recurs.
    pub max: Option<f64>,
    /// The decimal mark, if the file leaves it in doubt.
    pub decimal: Option<String>,
    /// Whether a cell that shows 85% is 85 (`shown`) or 0.85 (`fraction`).
    pub percent: Option<String>,
    /// The month that opens the year, for a monthly record. By default 1; 10 for water years.
    pub first_month: Option<u8>,
    /// What the cells are in, such as cfs, mgd, m3/s or taf.
    pub unit: Option<String>,
    /// What `unit` converts to. By default af.
    pub volume_unit: Option<String>,
}

/// A record, and the distributions fitted to it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Fitted {
    pub record: Record,
    /// The most that a year can bring, or infinity.
    pub max: f64,
    /// Corrected for the length of the record.
    pub autocorrelation: f64,
    pub sample_autocorrelation: f64,
    /// How many of the driest years make the dry tail.
    pub dry_years: usize,
    /// Whether the two halves differ by more than chance would explain.
    pub shifted: bool,
    /// The best on the dry tail first.
    pub fits: Vec<Fit>,
    /// Whether `max` was taken from the record.
    #[serde(skip)]
    pub max_recurs: bool,
    #[serde(skip)]
    #[doc(hidden)]
    pub sample: Sample,
}

/// The column that was fitted.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Record {
    pub file: String,
    pub sheet: Option<String>,
    pub column: String,
    pub from: i32,
    pub to: i32,
    pub scale: f64,
    pub first_month: u8,
    pub unit: Option<String>,
    /// Before `scale`.
    pub values: Vec<f64>,
    /// Of a monthly record, each year's months from `first_month` on.
    pub months: Option<Vec<[f64; 12]>>,
    pub mean: f64,
    pub sd: f64,
    pub reached: [Reached; LEVELS.len()],
    /// To paste into a model file.
    pub line: String,
    /// Whether its cells are percentages.
    #[serde(skip)]
    pub percent: bool,
    #[serde(skip)]
    pub volume_unit: String,
}

pub fn fit(host: &Host, record: &Path, options: &FitOptions) -> Result<Fitted> {
    check("--scale", options.scale, values::positive)?;
    check("--max", options.max, values::positive)?;
    check("--decimal", options.decimal.as_ref(), |mark| {
        Mark::named(mark).ok_or("give . or ,".into())
    })?;
    check("--percent", options.percent.as_ref(), |name| {
        Percent::named(name).ok_or("give shown or fraction".into())
    })?;
    check("--first-month", options.first_month, |text| {
        values::whole(text, 12)
    })?;
    let volume_unit = options.volume_unit.as_deref().unwrap_or("af");
    check("--unit", options.unit.as_ref(), |name| {
        Unit::named(name).ok_or(format!("give one such as {}", Unit::EXAMPLES))
    })?;
    check("--volume-unit", Some(volume_unit), |name| {
        Unit::of_volume(name).ok_or(format!("give one such as {}", Unit::VOLUMES))
    })?;
    let scale = options.scale.unwrap_or(1.0);
    let first_month = options.first_month.unwrap_or(1);

    let selection = Selection {
        path: record.to_owned(),
        column: options.column.clone(),
        sheet: options.sheet.clone(),
        from: options.from,
        to: options.to,
        spelling: Spelling {
            decimal: options.decimal.as_deref().and_then(Mark::named),
            percent: options.percent.as_deref().and_then(Percent::named),
        },
        first_month,
        unit: options.unit.as_deref().and_then(Unit::named),
        volume_unit: Unit::of_volume(volume_unit),
        scaled: scale != 1.0,
    };
    let column = Column::read(Table::open(&*host.files, record)?, selection).map_err(in_flags)?;
    column
        .warnings
        .iter()
        .for_each(|warning| host.user.warn(&as_flags(warning)));
    let values: Vec<_> = column.values.iter().map(|value| value * scale).collect();
    check_fittable(record, options, &values)?;

    let sample = Sample::new(&values, options.max.filter(|&max| max < HUGE));
    Ok(Fitted {
        record: Record {
            file: record.display().to_string(),
            line: record_line(record, options, &column),
            from: column.first_year,
            to: column.last_year(),
            sheet: column.sheet,
            column: column.heading,
            scale,
            first_month,
            unit: options.unit.clone(),
            values: column.values,
            months: Some(column.months).filter(|months| !months.is_empty()),
            mean: sample.mean,
            sd: sample.sd,
            reached: LEVELS.map(|share| Reached {
                share,
                volume: sample.reached(share),
            }),
            percent: column.percent,
            volume_unit: volume_unit.into(),
        },
        max: sample.cap,
        autocorrelation: sample.autocorrelation(),
        sample_autocorrelation: sample.sample_autocorrelation,
        dry_years: sample.dry_years(),
        shifted: sample.shift.is_some(),
        fits: sample.fits(),
        max_recurs: options.max.is_none() && sample.cap.is_finite(),
        sample,
    })
}

fn record_line(record: &Path, options: &FitOptions, column: &Column) -> String {
    // A JSON string is a TOML string too, and always stays on one line.
    let text = |key: &str, text: &str| format!("{key} = {}", serde_json::Value::from(text));
    let mut keys = vec![text("record", &record.to_string_lossy())];
    for (key, given) in [
        ("sheet", &options.sheet),
        ("column", &options.column),
        ("decimal", &options.decimal),
        ("percent", &options.percent),
        ("unit", &options.unit),
    ] {
        keys.extend(given.as_deref().map(|given| text(key, given)));
    }
    keys.push(format!(
        "from = {}, to = {}",
        column.first_year,
        column.last_year()
    ));
    keys.extend(
        (options.scale.filter(|&scale| scale != 1.0)).map(|scale| format!("scale = {scale}")),
    );
    format!("volume = {{ {} }}", keys.join(", "))
}

fn check_fittable(record: &Path, options: &FitOptions, values: &[f64]) -> Result<()> {
    let file = shown(record);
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
    } else if options.max.is_some_and(|max| max < highest) {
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
fn in_flags(mut error: Error) -> Error {
    if let Error::Input { remedy, .. } = &mut error {
        *remedy = as_flags(remedy);
    }
    error
}

fn as_flags(text: &str) -> String {
    let keys = ["column", "sheet", "from", "to", "unit", "first_month"];
    let text = keys.into_iter().fold(text.to_owned(), |text, key| {
        text.replace(&format!("`{key}`"), &format!("--{}", key.replace('_', "-")))
    });
    text.replace("`decimal = ", "`--decimal ")
        .replace("`percent = ", "`--percent ")
}
