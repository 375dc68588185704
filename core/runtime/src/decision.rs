//! Deciding a year, and reading what was decided.

use crate::reader::Reader;
use crate::tableau::Tableau;
use crate::year::Year;
use crate::{Entry, Error, Kind, state};

/// What to do this year. It is read from the bundle and from the buffer that it was worked out in.
#[derive(Clone, Copy)]
pub struct Decision<'a, 'w> {
    year: Year<'a>,
    values: &'w [f64],
    iterations: u32,
}

impl<'a, 'w> Decision<'a, 'w> {
    pub(crate) fn make<'s>(
        year: Year<'a>,
        state: &mut dyn Iterator<Item = Entry<'s>>,
        work: &'w mut [f64],
        budget: u32,
    ) -> Result<Self, Error<'s>>
    where
        'a: 's,
    {
        let (values, room) = work.split_at_mut(year.values());
        let (inputs, outputs) = values.split_at_mut(year.inputs());
        let (known, parameters) = inputs.split_at_mut(1 + year.readings.len());
        known[0] = 1.0;
        state::read(&year, state, &mut known[1..])?;
        state::set_parameters(&year, known, parameters).ok_or(Error::Malformed)?;
        let planes = state::planes(&year, &known[1..]).ok_or(Error::Malformed)?;

        let (variables, water_values) = outputs.split_at_mut(year.bounds.len());
        let mut tableau =
            Tableau::new(&year, planes, inputs, variables, room).ok_or(Error::Malformed)?;
        let iterations = tableau.solve(budget)?;
        tableau.water_values(water_values);

        let this = Self {
            year,
            values,
            iterations,
        };
        for reader in year.results {
            if !this
                .entry(reader)
                .ok_or(Error::Malformed)?
                .value
                .is_finite()
            {
                return Err(Error::Inaccurate);
            }
        }
        Ok(this)
    }

    /// The actions, costs and water values, and next year's state if all goes to plan.
    pub fn entries(&self) -> impl Iterator<Item = Entry<'a>> + use<'a, 'w> {
        let this = *self;
        (self.year.results).filter_map(move |reader| this.entry(reader))
    }

    /// Whether this year's demand is met and its rules are kept. If not, the actions are those
    /// that fall least short.
    pub fn met(&self) -> bool {
        self.entries()
            .all(|entry| !matches!(entry.kind, Kind::Unserved | Kind::Missed) || entry.value == 0.0)
    }

    /// How many of the budget's iterations it took.
    pub fn iterations(&self) -> u32 {
        self.iterations
    }

    fn entry(&self, reader: Option<Reader<'a>>) -> Option<Entry<'a>> {
        let mut reader = reader?;
        let mut entry = reader.label()?;
        entry.value = reader.sum(self.values)?;
        let rounding = match entry.kind {
            Kind::Cost | Kind::LaterCost | Kind::WaterValue => return Some(entry),
            Kind::Cut | Kind::Unserved | Kind::Missed => 1e-10,
            _ => 1e-13,
        };
        if entry.value <= rounding * self.year.scale {
            entry.value = 0.0;
        }
        Some(entry)
    }
}
