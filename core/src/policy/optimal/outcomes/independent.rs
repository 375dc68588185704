//! The cells of years that are independent of one another, with their true chances and means.

use alloc::vec;
use alloc::vec::Vec;

use super::cells::{Cells, Kind};
use super::integrate::{self, Part};
use super::{FINEST, Unproven};
use crate::model::{DryYears, Dryness, Model};
use crate::sample::{Blocks, Correlated, Marginal};

/// By year.
pub fn cells(model: &Model, quantities: &[usize], gains: &[f64]) -> Result<Vec<Cells>, Unproven> {
    let (correlated, blocks) = (Correlated::new(model, 0, false), Blocks::of(model));
    let most_pairs = (65_536 / gains.len().max(1)).clamp(256, 8192);
    let mut years = Vec::new();
    for year in 0..model.years {
        let sets = Sets {
            model,
            quantities,
            year,
        };
        let (mut cells, mut drawn) = (sets.recorded(blocks.as_ref(), gains), sets.drawn());
        while let Some(first) = drawn.pop() {
            // With all that move with it.
            let mut together = vec![first];
            let tied =
                |a: &Part, b: &Part| correlated.covariance(a.quantity, b.quantity, year) != 0.0;
            while let Some(next) = (drawn.iter()).position(|a| together.iter().any(|b| tied(a, b)))
            {
                together.push(drawn.remove(next));
            }
            let mut more = Cells::new(gains, 1);
            let mut volumes = vec![0.0; gains.len()];
            integrate::outcomes(&together, &correlated, year, &mut |chance, means| {
                means.for_each(|(place, mean)| volumes[place] = mean);
                let holds = |place| together.iter().any(|part| part.place == place);
                more.push(sets.kind(&volumes, &holds), &[chance], &volumes);
            })?;
            if cells.len() * more.len() > most_pairs {
                more = more.merged((most_pairs / cells.len()).max(most_pairs.isqrt() / 2));
                cells = cells.merged(most_pairs / more.len());
            }
            cells = cells.with(&more);
        }
        years.push(cells.merged(FINEST));
    }
    Ok(years)
}

/// The independent sets of one year's quantities.
struct Sets<'a> {
    model: &'a Model,
    quantities: &'a [usize],
    year: usize,
}

impl Sets<'_> {
    fn marginal(&self, quantity: usize) -> Option<Marginal> {
        let quantity = self.model.quantity(quantity);
        let is_open = self.year >= quantity.known.len();
        Marginal::new(quantity.distribution().filter(|_| is_open)?, self.year)
    }

    fn drawn(&self) -> Vec<Part> {
        let part = |(place, &quantity)| {
            let threshold = match &self.model.dry_years {
                DryYears::When { allocation, below } if 1 + allocation == quantity => {
                    Some(DryYears::threshold(below, self.year))
                }
                _ => None,
            };
            Some(Part {
                place,
                quantity,
                marginal: self.marginal(quantity)?,
                threshold,
            })
        };
        let quantities = self.quantities.iter().enumerate();
        quantities.filter_map(part).collect()
    }

    /// A cell for each year of the records, with every quantity that is certain this year.
    fn recorded(&self, blocks: Option<&Blocks>, gains: &[f64]) -> Cells {
        let rows: Vec<usize> = blocks.map_or(vec![0], |blocks| blocks.rows(self.year).collect());
        let is_drawn = |&quantity| self.marginal(quantity).is_some();
        let drawn: Vec<bool> = self.quantities.iter().map(is_drawn).collect();
        let mut cells = Cells::new(gains, 1);
        for &row in &rows {
            let volume = |(&quantity, &drawn): (&usize, &bool)| {
                let quantity = self.model.quantity(quantity);
                match quantity.record() {
                    Some(record) if self.year >= quantity.known.len() => {
                        record.volume(row, self.year)
                    }
                    _ if drawn => 0.0,
                    _ => quantity.average(self.year),
                }
            };
            let volumes: Vec<f64> = self.quantities.iter().zip(&drawn).map(volume).collect();
            let kind = self.kind(&volumes, &|place| !drawn[place]);
            cells.push(kind, &[1.0 / rows.len() as f64], &volumes);
        }
        cells.merged(FINEST)
    }

    /// A set's cell is dry only if the set holds the quantity that decides that.
    fn kind(&self, volumes: &[f64], holds: &dyn Fn(usize) -> bool) -> Kind {
        let volume = |quantity| match self.quantities.binary_search(&quantity) {
            Ok(place) if holds(place) => volumes[place],
            _ => f64::INFINITY,
        };
        Kind {
            class: 0,
            dry: self.model.dryness(self.year, volume) == Dryness::Dry,
        }
    }
}
