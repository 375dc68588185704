//! The fits, as text and as JSON.

use serde_json::{Map, Value, json};

use super::Args;
use super::estimate::{Fit, LEVELS, Sample};
use crate::report::format::{Table, decimals_for, escape, level, number};
use crate::study::record::Column;
use crate::study::table::MONTHS;

pub struct Fitted<'a> {
    pub args: &'a Args,
    pub column: &'a Column,
    pub sample: Sample,
    pub fits: Vec<Fit>,
}

impl Fitted<'_> {
    fn volume(&self, volume: f64) -> String {
        number(volume, decimals_for(self.sample.mean, 3))
    }

    /// As it is pasted.
    fn autocorrelation(&self) -> f64 {
        (100.0 * self.sample.autocorrelation()).round() / 100.0 + 0.0
    }

    fn line(&self, fit: &Fit) -> String {
        let keys = fit
            .parameters
            .iter()
            .copied()
            .chain([("autocorrelation", self.autocorrelation())]);
        let keys: Vec<_> = keys
            .map(|(key, value)| format!("{key} = {value}"))
            .collect();
        format!(
            "volume = {{ distribution = \"{}\", {} }}",
            fit.name,
            keys.join(", ")
        )
    }

    fn record_line(&self) -> String {
        // A JSON string is a TOML string too, and always stays on one line.
        let text = |key: &str, text: &str| format!("{key} = {}", json!(text));
        let mut keys = vec![text("record", &self.args.record.to_string_lossy())];
        for (key, given) in [
            ("sheet", &self.args.sheet),
            ("column", &self.args.column),
            ("decimal", &self.args.decimal),
            ("percent", &self.args.percent),
            ("unit", &self.args.unit),
        ] {
            keys.extend(given.as_deref().map(|given| text(key, given)));
        }
        keys.push(format!(
            "from = {}, to = {}",
            self.column.first_year,
            self.column.last_year()
        ));
        keys.extend((self.args.scale != 1.0).then(|| format!("scale = {}", self.args.scale)));
        format!("volume = {{ {} }}", keys.join(", "))
    }

    pub fn text(&self) -> String {
        let lines = self
            .fits
            .iter()
            .map(|fit| format!("  {}\n", self.line(fit)));
        format!(
            "{}\n\n{}\n{}\nTo use a fit, paste its line into the allocation's table. The best on the dry tail is first.\n\n{}\n\
             Or run the record itself, with its real droughts (the path is relative to the model file):\n\n  {}\n",
            self.summary().join("\n"),
            self.table(),
            self.legend(),
            lines.collect::<String>(),
            self.record_line(),
        )
    }

    fn summary(&self) -> Vec<String> {
        let (column, sample) = (self.column, &self.sample);
        let (low, high) = sample.range();
        let (correlation, chance) = (self.autocorrelation(), sample.chance_correlation());
        let verdict = match correlation {
            _ if correlation.abs() <= chance => "could be chance",
            0.0.. => "means that dry years come in runs",
            _ => "means that wet and dry years alternate",
        };
        let mut lines = vec![
            format!(
                "{} in {}, {} to {}: {} years, from {} to {}.",
                escape(&column.heading),
                escape(&self.args.record.to_string_lossy()),
                column.first_year,
                column.last_year(),
                column.values.len(),
                self.volume(low),
                self.volume(high),
            ),
            format!(
                "The year-to-year correlation is {correlation:.2}, corrected for the record's length. That {verdict} (chance gives up to {chance:.2})."
            ),
        ];
        if !column.months.is_empty() {
            let month = self.args.first_month;
            lines.push(match month {
                1 => "Its months are summed into calendar years (see --first-month).".to_owned(),
                _ => format!(
                    "Its months are summed into years that open in {}: give the model `first_month = {month}`.",
                    MONTHS[usize::from(month) - 1]
                ),
            });
        }
        if let Some(unit) = &self.args.unit {
            lines.push(format!(
                "The cells are converted from {} to {}.",
                escape(unit),
                escape(&self.args.volume_unit)
            ));
        }
        if column.percent {
            lines.push("The cells are percentages: 65% is read as 65, before --scale.".to_owned());
        }
        if self.args.max.is_none() && sample.cap.is_finite() {
            lines.push(format!("The highest value recurs, so {} is taken as the most that a year can bring (see --max).", self.volume(high)));
        }
        if let Some((early, late)) = sample.shift {
            lines.push(format!(
                "Take care: the first half averages {} and the second {}. If things have changed for good, use --from.",
                self.volume(early),
                self.volume(late),
            ));
        }
        lines
    }

    fn table(&self) -> Table {
        let levels = LEVELS.map(|share| format!("{} reach", level(share)));
        let errors = ["Dry error", "Dry bias", "All years"].map(String::from);
        let mut table = Table::new(
            ["", "Mean", "Sd"]
                .map(String::from)
                .into_iter()
                .chain(levels)
                .chain(errors),
        );
        let figures = |name: &str, mean, sd, reached: [f64; LEVELS.len()]| {
            let volumes = [mean, sd]
                .into_iter()
                .chain(reached)
                .map(|volume| self.volume(volume));
            [name.to_owned()]
                .into_iter()
                .chain(volumes)
                .collect::<Vec<_>>()
        };
        let sample = &self.sample;
        table.row(figures(
            "record",
            sample.mean,
            sample.sd,
            LEVELS.map(|level| sample.reached(level)),
        ));
        for fit in &self.fits {
            let side = if fit.dry_bias > 0.0 { "wet" } else { "dry" };
            let bias = format!("{} {side}", self.volume(fit.dry_bias.abs()));
            let errors = [self.volume(fit.dry_error), bias, self.volume(fit.error)];
            table.row(
                figures(fit.name, fit.mean, fit.sd, fit.reached)
                    .into_iter()
                    .chain(errors),
            );
        }
        table
    }

    fn legend(&self) -> String {
        format!(
            "\"95% reach\" is the volume that 95% of years reach. \"Dry error\" is how far the fit typically lies\n\
             from the {} driest years, and \"All years\" from the whole record. A fit with a wet bias understates\n\
             the risk. The figures are for draws after clipping, so a line's own mean and sd may differ,\n\
             and `plan`, which runs on a line's `mean`, may then count on more or less than the record's.\n",
            self.sample.dry_years(),
        )
    }

    pub fn json(&self) -> Value {
        let (column, sample) = (self.column, &self.sample);
        let reached = |volumes: [f64; LEVELS.len()]| {
            let levels = LEVELS.iter().zip(volumes);
            levels
                .map(|(share, volume)| json!({ "share": share, "volume": volume }))
                .collect::<Vec<_>>()
        };
        let fit = |fit: &Fit| {
            let parameters = fit
                .parameters
                .iter()
                .map(|&(key, value)| (key.to_owned(), json!(value)));
            json!({
                "distribution": fit.name,
                "parameters": parameters.collect::<Map<_, _>>(),
                "mean": fit.mean,
                "sd": fit.sd,
                "reached": reached(fit.reached),
                "dry_error": fit.dry_error,
                "dry_bias": fit.dry_bias,
                "error": fit.error,
                "line": self.line(fit),
            })
        };
        json!({
            "record": {
                "file": self.args.record.to_string_lossy(),
                "sheet": column.sheet,
                "column": column.heading,
                "from": column.first_year,
                "to": column.last_year(),
                "scale": self.args.scale,
                "first_month": self.args.first_month,
                "unit": self.args.unit,
                "values": column.values,
                "months": (!column.months.is_empty()).then_some(&column.months),
                "mean": sample.mean,
                "sd": sample.sd,
                "reached": reached(LEVELS.map(|level| sample.reached(level))),
                "line": self.record_line(),
            },
            "max": sample.cap,
            "autocorrelation": sample.autocorrelation(),
            "sample_autocorrelation": sample.sample_autocorrelation,
            "dry_years": sample.dry_years(),
            "shifted": sample.shift.is_some(),
            "fits": self.fits.iter().map(fit).collect::<Vec<_>>(),
        })
    }
}
