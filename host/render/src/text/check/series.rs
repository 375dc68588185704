//! A series of volumes or prices, as a phrase.

use acrefoot_core::model::{Flow, Series};
use acrefoot_study::text::{list, significant};

use super::Words;

/// A series of more years than this is summed up, not listed.
const LISTED_YEARS: usize = 6;

impl Words<'_> {
    pub(super) fn values(&self, series: &Series) -> Vec<f64> {
        (0..self.model.years).map(|year| series.at(year)).collect()
    }

    pub(super) fn always(&self, series: &Series, value: f64) -> bool {
        self.values(series).iter().all(|&other| other == value)
    }

    pub(super) fn series(&self, series: &Series, show: impl Fn(f64) -> String) -> String {
        let values = self.values(series);
        let (first, last) = (values[0], values[values.len() - 1]);
        if self.always(series, first) {
            return show(first);
        }
        if values.len() <= LISTED_YEARS {
            return format!(
                "by year {}",
                values.into_iter().map(show).collect::<Vec<_>>().join(" / ")
            );
        }
        let (low, high) = range(&values);
        let course = format!(
            "from {} in {} to {} in {}",
            show(first),
            self.model.start,
            show(last),
            self.model.calendar_year(values.len() - 1)
        );
        if (low, high) == range(&[first, last]) {
            course
        } else {
            format!("{course} (lowest {}, highest {})", show(low), show(high))
        }
    }

    /// With all the digits that the file is likely to have, so that the two can be compared.
    pub(super) fn volume(&self, volume: f64) -> String {
        match volume {
            f64::INFINITY => "unlimited".to_owned(),
            _ => format!("{} {}", significant(volume, 7), self.units.volume_unit),
        }
    }

    pub(super) fn volumes(&self, series: &Series) -> String {
        self.series(series, |volume| self.volume(volume))
    }

    pub(super) fn prices(&self, series: &Series) -> String {
        self.series(series, |price| self.units.price(price))
    }

    pub(super) fn priced(&self, series: &Series) -> String {
        if self.always(series, 0.0) {
            "at no cost".to_owned()
        } else {
            format!("at {}", self.prices(series))
        }
    }

    pub(super) fn at_most(&self, limit: &Series) -> String {
        if self.always(limit, f64::INFINITY) {
            return "any volume".to_owned();
        }
        format!("at most {} a year", self.volumes(limit))
    }

    pub(super) fn unless_zero(
        &self,
        series: &Series,
        line: impl FnOnce(&Series) -> String,
    ) -> Option<String> {
        (!self.always(series, 0.0)).then(|| line(series))
    }

    pub(super) fn flows(&self, flows: &[Flow]) -> String {
        list(flows.iter().map(|&flow| self.model.flow_name(flow)))
    }
}

pub(super) fn range(values: &[f64]) -> (f64, f64) {
    values
        .iter()
        .fold((f64::INFINITY, 0.0), |(low, high), &value| {
            (low.min(value), value.max(high))
        })
}
