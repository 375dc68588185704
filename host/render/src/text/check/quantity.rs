//! Demand, the uncertain quantities, and the futures that they make.

use acrefoot_analysis::questions::check::shape;
use acrefoot_core::model::{Distribution, DryYears, Record, Series, Shape, Variation};
use acrefoot_core::sample::{Sampling, sampling};
use acrefoot_study::record::UNNAMED_MONTHS;
use acrefoot_study::text::{self, counted, list, significant};

use super::Words;
use super::series::range;

impl Words<'_> {
    pub(super) fn demand(&self) -> Vec<String> {
        let (model, demand) = (self.model, &self.model.demand);
        let mut zones = (0..model.zone_count()).filter_map(|zone| model.demand_of(zone));
        let mut lines = match zones.any(|portion| portion.quantity == 0) {
            true => self.quantity(0),
            false => vec!["each zone has its own".into()],
        };
        lines.extend(self.split(&demand.shape));
        let factor = |factor| significant(factor, 7);
        lines.extend(
            (demand.scale != 1.0)
                .then(|| format!("all times {} (--demand-scale)", factor(demand.scale))),
        );
        if !self.always(&demand.dry_factor, 1.0) {
            lines.push(format!(
                "times {} in a dry year",
                self.series(&demand.dry_factor, factor)
            ));
        }
        lines.push(match &model.dry_years {
            DryYears::Listed(years) if years.is_empty() => "no year counts as dry".to_owned(),
            DryYears::Listed(years) => format!("dry years: {}", text::years(model, years)),
            DryYears::When { allocation, below } => {
                format!(
                    "a year is dry when {} is below {}",
                    model.allocations[*allocation].name,
                    self.volumes(below)
                )
            }
        });
        lines
    }

    pub(super) fn quantity(&self, index: usize) -> Vec<String> {
        let quantity = self.model.quantity(index);
        let mut lines = match &quantity.variation {
            Variation::Fixed(series) => vec![format!("certain: {}", self.volumes(series))],
            Variation::Distribution(distribution) => self.distribution(distribution),
            Variation::Record(record) => self.record(record, index),
        };
        for pair in &self.model.correlations {
            if let Some(own) = pair.between.iter().position(|&named| named == index) {
                let other = self.model.quantity_name(pair.between[1 - own]);
                lines.push(format!(
                    "with a correlation of {} with {other}, within a year",
                    pair.value
                ));
            }
        }
        if !quantity.known.is_empty() {
            let known = quantity.known.iter().zip(self.model.start..);
            lines.push(format!(
                "already known: {}",
                list(known.map(|(&volume, year)| format!("{} in {year}", self.volume(volume))))
            ));
        }
        lines
    }

    fn distribution(&self, distribution: &Distribution) -> Vec<String> {
        let (name, keys) = shape(distribution);
        let years = match distribution.autocorrelation {
            0.0 => "each year by itself".to_owned(),
            correlation => format!("with a year-to-year correlation of {correlation}"),
        };
        let mut lines = vec![format!("drawn from a {name} distribution, {years}")];
        lines.extend(
            keys.iter()
                .map(|(key, series)| format!("{key} {}", self.volumes(series))),
        );
        if let Shape::Discrete {
            values,
            probabilities,
        } = &distribution.shape
        {
            let chance =
                |(&value, &chance)| format!("{} ({})", self.volume(value), text::percent(chance));
            lines.push(format!(
                "one of {}",
                list(values.iter().zip(probabilities).map(chance))
            ));
        }
        lines.push(match self.always(&distribution.max, f64::INFINITY) {
            true => format!("never below {}", self.volumes(&distribution.min)),
            false => format!(
                "never below {} or above {}",
                self.volumes(&distribution.min),
                self.volumes(&distribution.max)
            ),
        });
        lines
    }

    fn record(&self, record: &Record, index: usize) -> Vec<String> {
        let mut lines = Vec::new();
        if let Some(recorded) = self.study.record_of(index) {
            let column = &recorded.column;
            let sheet = column
                .sheet
                .as_ref()
                .map_or(String::new(), |sheet| format!(", sheet {sheet}"));
            let scale = match &recorded.scale {
                Series::Constant(1.0) => String::new(),
                scale => format!(
                    ", times {}",
                    self.series(scale, |scale| significant(scale, 7))
                ),
            };
            let record = match &*column.heading {
                UNNAMED_MONTHS => "the monthly record".to_owned(),
                heading => format!("the record `{heading}`"),
            };
            let file = column.file.path.display();
            lines.push(format!("from {record} in {file}{sheet}{scale}"));
            lines.extend(column.conversions());
            lines.extend(
                column
                    .percent
                    .then(|| "its cells are percentages: 65% is read as 65".to_owned()),
            );
        }
        let (low, high) = range(&record.values);
        let year_of = |volume| {
            record.first_year
                + record
                    .values
                    .iter()
                    .position(|&other| other == volume)
                    .unwrap_or(0) as i32
        };
        lines.push(format!(
            "{} from {}{}: average {}, lowest {} ({}), highest {} ({})",
            counted(record.values.len(), "year"),
            record.first_year,
            match record.scale {
                Series::Constant(_) => String::new(),
                _ => format!(", at the scale of {}", self.model.start),
            },
            self.units.volume(record.mean(0)),
            self.volume(low * record.scale.at(0)),
            year_of(low),
            self.volume(high * record.scale.at(0)),
            year_of(high),
        ));
        lines.extend(
            record
                .block
                .map(|block| format!("drawn at random, in blocks of {}", counted(block, "year"))),
        );
        lines
    }

    pub(super) fn futures(&self) -> String {
        match sampling(self.model) {
            Sampling::Certain => "Nothing is uncertain, so there is one future.".to_owned(),
            Sampling::Independent => {
                "Futures are drawn at random from the distributions.".to_owned()
            }
            Sampling::Bootstrap { years } => format!(
                "Futures are drawn at random, in blocks, from {} on record.",
                counted(years, "year")
            ),
            Sampling::Runs { years, mixed } => format!(
                "The record gives {}: one from each start year, wrapping round at its end{}.",
                counted(years, if mixed { "run" } else { "future" }),
                if mixed {
                    ", with the distributions drawn afresh"
                } else {
                    ""
                },
            ),
        }
    }
}
