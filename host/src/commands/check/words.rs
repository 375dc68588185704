//! The model as it was understood, in sentences that a planner can hold against their own figures.

use acrefoot_core::model::{
    Allocation, Bank, Distribution, DryYears, Flow, Model, Record, Series, Source, Variation,
};
use acrefoot_core::sample::{Sampling, sampling};

use crate::plugin::Used;
use crate::report::format::{self, Units, counted, escape, level, list, significant};
use crate::study::Study;

/// A series of more years than this is summed up, not listed.
const LISTED_YEARS: usize = 6;

pub fn describe(study: &Study, plugins: &[Used]) -> String {
    let model = &study.model;
    let words = Words {
        study,
        model,
        units: Units::of(model),
    };
    let allocations = model.allocations.iter().zip(1..);
    let limits = model.limits.iter().map(|limit| {
        let shared = format!(
            "{} together: {}",
            words.flows(&limit.flows),
            words.at_most(&limit.max)
        );
        entry(&limit.name, vec![shared])
    });
    let stages = model.shortages.iter().map(|stage| {
        let (share, price) = (words.series(&stage.up_to, level), words.prices(&stage.cost));
        entry(
            &stage.name,
            vec![format!("takes the cut up to {share} of demand, at {price}")],
        )
    });
    let plugins = plugins.iter().map(|plugin| {
        let parameters = plugin
            .parameters
            .iter()
            .map(|(key, value)| format!("{key} = {value}"));
        let about = format!("a {} plugin, from {}", plugin.kind, plugin.file);
        entry(
            &plugin.name,
            [about].into_iter().chain(parameters).collect(),
        )
    });
    [
        words.opening(),
        section(
            "Demand",
            words
                .demand()
                .iter()
                .map(|line| format!("  {}\n", escape(line))),
        ),
        section(
            "Allocations",
            allocations.map(|(table, index)| words.allocation(table, index)),
        ),
        section(
            "Sources",
            model.sources.iter().map(|table| words.source(table)),
        ),
        section("Banks", model.banks.iter().map(|table| words.bank(table))),
        section("Shared limits", limits),
        section("Planned cuts", stages),
        section("Plugins", plugins),
        format!("\n{}\n", words.futures()),
    ]
    .concat()
}

fn section(title: &str, entries: impl Iterator<Item = String>) -> String {
    let body: String = entries.collect();
    if body.is_empty() {
        body
    } else {
        format!("\n{title}\n{body}")
    }
}

fn entry(name: &str, lines: Vec<String>) -> String {
    let lines = lines.iter().map(|line| format!("    {}\n", escape(line)));
    format!("  {}\n{}", escape(name), lines.collect::<String>())
}

struct Words<'a> {
    study: &'a Study,
    model: &'a Model,
    units: Units,
}

impl Words<'_> {
    fn opening(&self) -> String {
        let model = self.model;
        let all: Vec<_> = (0..model.years).collect();
        let discount = match model.discount_rate {
            0.0 => "not discounted".to_owned(),
            rate => format!("discounted at {} a year", level(rate)),
        };
        let changes = self
            .study
            .changes()
            .iter()
            .map(|change| format!("Changed by --set {}\n", escape(change)));
        format!(
            "{} is a valid model: {}\nIt covers {} ({}), with volumes in {} and costs in {}, {discount}.\n{}",
            escape(&self.study.path.to_string_lossy()),
            escape(&model.name),
            counted(model.years, "year"),
            format::years(model, &all),
            self.units.volume_unit,
            self.units.currency,
            changes.collect::<String>(),
        )
    }

    fn values(&self, series: &Series) -> Vec<f64> {
        (0..self.model.years).map(|year| series.at(year)).collect()
    }

    fn always(&self, series: &Series, value: f64) -> bool {
        self.values(series).iter().all(|&other| other == value)
    }

    fn series(&self, series: &Series, show: impl Fn(f64) -> String) -> String {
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
    fn volume(&self, volume: f64) -> String {
        match volume {
            f64::INFINITY => "unlimited".to_owned(),
            _ => format!("{} {}", significant(volume, 7), self.units.volume_unit),
        }
    }

    fn volumes(&self, series: &Series) -> String {
        self.series(series, |volume| self.volume(volume))
    }

    fn prices(&self, series: &Series) -> String {
        self.series(series, |price| self.units.price(price))
    }

    fn priced(&self, series: &Series) -> String {
        if self.always(series, 0.0) {
            "at no cost".to_owned()
        } else {
            format!("at {}", self.prices(series))
        }
    }

    fn at_most(&self, limit: &Series) -> String {
        if self.always(limit, f64::INFINITY) {
            return "any volume".to_owned();
        }
        format!("at most {} a year", self.volumes(limit))
    }

    fn unless_zero(&self, series: &Series, line: impl FnOnce(&Series) -> String) -> Option<String> {
        (!self.always(series, 0.0)).then(|| line(series))
    }

    fn flows(&self, flows: &[Flow]) -> String {
        list(flows.iter().map(|&flow| self.model.flow_name(flow)))
    }

    fn demand(&self) -> Vec<String> {
        let (model, demand) = (self.model, &self.model.demand);
        let mut lines = self.quantity(0);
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
            DryYears::Listed(years) => format!("dry years: {}", format::years(model, years)),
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

    fn quantity(&self, index: usize) -> Vec<String> {
        let quantity = self.model.quantity(index);
        let mut lines = match &quantity.variation {
            Variation::Fixed(series) => vec![format!("certain: {}", self.volumes(series))],
            Variation::Distribution(distribution) => self.distribution(distribution),
            Variation::Record(record) => self.record(record, index),
        };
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
        let (name, keys) = super::shape(distribution);
        let years = match distribution.autocorrelation {
            0.0 => "each year by itself".to_owned(),
            correlation => format!("with a year-to-year correlation of {correlation}"),
        };
        let mut lines = vec![format!("drawn from a {name} distribution, {years}")];
        lines.extend(
            keys.iter()
                .map(|(key, series)| format!("{key} {}", self.volumes(series))),
        );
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
            let scale = match recorded.scale {
                1.0 => String::new(),
                scale => format!(", times {}", significant(scale, 7)),
            };
            lines.push(format!(
                "from the record `{}` in {}{sheet}{scale}",
                column.heading,
                column.file.path.display()
            ));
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
            "{} from {}: average {}, lowest {} ({}), highest {} ({})",
            counted(record.values.len(), "year"),
            record.first_year,
            self.units
                .volume(record.values.iter().sum::<f64>() / record.values.len() as f64),
            self.volume(low),
            year_of(low),
            self.volume(high),
            year_of(high),
        ));
        lines.extend(
            record
                .block
                .map(|block| format!("drawn at random, in blocks of {}", counted(block, "year"))),
        );
        lines
    }

    fn allocation(&self, allocation: &Allocation, index: usize) -> String {
        let mut lines = self.quantity(index);
        let duty = if allocation.must_take {
            "none may be declined"
        } else {
            "any part may be declined"
        };
        lines.push(format!("taken {}; {duty}", self.priced(&allocation.cost)));
        match &allocation.carryover {
            None => lines.push("no carryover".to_owned()),
            Some(carryover) => {
                let (most, price) = (
                    self.at_most(&carryover.capacity),
                    self.priced(&carryover.holding_cost),
                );
                lines.push(format!("carries over {most}, {price}"));
                lines.extend((carryover.initial > 0.0).then(|| {
                    format!(
                        "starts with {} carried over",
                        self.volume(carryover.initial)
                    )
                }));
            }
        }
        entry(&allocation.name, lines)
    }

    fn between(&self, min: &Series, max: &Series) -> String {
        if self.values(min) == self.values(max) {
            format!("exactly {} a year", self.volumes(min))
        } else if self.always(min, 0.0) {
            self.at_most(max)
        } else if self.always(max, f64::INFINITY) {
            format!("at least {} a year, with no limit", self.volumes(min))
        } else {
            format!("at least {} and {}", self.volumes(min), self.at_most(max))
        }
    }

    fn source(&self, source: &Source) -> String {
        let price = |cost| {
            if source.tiers.is_empty() {
                self.priced(cost)
            } else {
                "in tiers".to_owned()
            }
        };
        let mut lines = vec![format!(
            "{}, {}",
            self.between(&source.min, &source.max),
            price(&source.cost)
        )];
        lines.extend(source.tiers.iter().map(
            |tier| match self.always(&tier.up_to, f64::INFINITY) {
                true => format!("the rest {}", self.priced(&tier.cost)),
                false => format!(
                    "up to {} {}",
                    self.volumes(&tier.up_to),
                    self.priced(&tier.cost)
                ),
            },
        ));
        let dry = &source.dry;
        if *dry != Default::default() {
            let limits = self.between(
                dry.min.as_ref().unwrap_or(&source.min),
                dry.max.as_ref().unwrap_or(&source.max),
            );
            lines.push(format!(
                "in a dry year {limits}, {}",
                price(dry.cost.as_ref().unwrap_or(&source.cost))
            ));
        }
        if source.total_max.is_finite() {
            lines.push(format!(
                "at most {} over all the years",
                self.volume(source.total_max)
            ));
        }
        entry(&source.name, lines)
    }

    fn bank(&self, bank: &Bank) -> String {
        let mut lines = vec![format!(
            "holds {} now; capacity {}",
            self.volume(bank.initial),
            self.volumes(&bank.capacity)
        )];
        lines.push(match &bank.deposit {
            None => "takes no deposits".to_owned(),
            Some(deposit) => format!(
                "deposits from {}: {}, {}{}",
                self.flows(&deposit.from),
                self.at_most(&deposit.max),
                self.priced(&deposit.cost),
                self.unless_zero(&deposit.loss, |loss| format!(
                    ", losing {}",
                    self.series(loss, level)
                ))
                .unwrap_or_default(),
            ),
        });
        lines.push(format!(
            "withdrawals: {}, {}",
            self.at_most(&bank.withdraw.max),
            self.priced(&bank.withdraw.cost)
        ));
        let optional = [
            self.unless_zero(&bank.holding_cost, |cost| {
                format!("holding costs {} a year", self.prices(cost))
            }),
            self.unless_zero(&bank.loss, |loss| {
                format!("loses {} of its storage a year", self.series(loss, level))
            }),
            self.unless_zero(&bank.floor, |floor| {
                format!("must stay at or above {}", self.volumes(floor))
            }),
            (!bank.full_by.is_empty()).then(|| {
                format!(
                    "must be full at the end of {}",
                    format::years(self.model, &bank.full_by)
                )
            }),
            bank.empty_by.map(|year| {
                format!(
                    "must be empty from the end of {}",
                    self.model.calendar_year(year)
                )
            }),
            (bank.end_value > 0.0).then(|| {
                format!(
                    "what is left at the end is worth {}",
                    self.units.price(bank.end_value)
                )
            }),
        ];
        lines.extend(optional.into_iter().flatten());
        entry(&bank.name, lines)
    }

    fn futures(&self) -> String {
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

fn range(values: &[f64]) -> (f64, f64) {
    values
        .iter()
        .fold((f64::INFINITY, 0.0), |(low, high), &value| {
            (low.min(value), value.max(high))
        })
}
