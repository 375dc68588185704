//! From a state by names to the numbers that a year's bounds follow.

use crate::reader::Reader;
use crate::year::{Planes, Year};
use crate::{Entry, Error, Fault};

/// No volume is this large.
const HUGE: f64 = 1e15;
/// A reading may pass a capacity by this share of it, which is rounding.
const ROUNDING: f64 = 1e-6;

/// A reading's label, with the model's own value or else NaN; and the most that it can be.
fn reading(reader: Option<Reader<'_>>) -> Option<(Entry<'_>, f64)> {
    let mut reader = reader?;
    let mut entry = reader.label()?;
    entry.value = reader.number()?;
    Some((entry, reader.number()?))
}

/// Puts the state in the order of the year's readings.
pub fn read<'s>(
    year: &Year<'s>,
    state: &mut dyn Iterator<Item = Entry<'s>>,
    readings: &mut [f64],
) -> Result<(), Error<'s>> {
    readings.fill(f64::NAN);
    'state: for entry in state {
        let refuse = |fault| Err(Error::State { entry, fault });
        for (reader, value) in year.readings.zip(&mut *readings) {
            let (known, most) = reading(reader).ok_or(Error::Malformed)?;
            if (known.kind, known.when, known.name) != (entry.kind, entry.when, entry.name) {
                continue;
            } else if !value.is_nan() {
                return refuse(Fault::Twice);
            } else if !(0.0..HUGE).contains(&entry.value) {
                return refuse(Fault::NoVolume);
            } else if entry.value > most * (1.0 + ROUNDING) {
                return refuse(Fault::OverCapacity);
            }
            *value = entry.value.min(most);
            continue 'state;
        }
        return refuse(Fault::Unknown);
    }
    for (reader, value) in year.readings.zip(readings) {
        if value.is_nan() {
            let (entry, _) = reading(reader).ok_or(Error::Malformed)?;
            if entry.value.is_nan() {
                let fault = Fault::Missing;
                return Err(Error::State { entry, fault });
            }
            *value = entry.value;
        }
    }
    Ok(())
}

/// `known` is a 1 and then the readings.
pub fn set_parameters(year: &Year, known: &[f64], parameters: &mut [f64]) -> Option<()> {
    let is_dry = *known.get(year.dry.0)? < year.dry.1;
    for (reader, parameter) in year.parameters.zip(parameters) {
        let mut reader = reader?;
        let (usual, dry) = (reader.sum(known)?, reader.sum(known)?);
        *parameter = reader.number()?.max(if is_dry { dry } else { usual });
        if reader.whole()? != 0 {
            let (part, all) = (reader.sum(known)?, reader.sum(known)?);
            let otherwise = reader.number()?;
            *parameter *= if all == 0.0 { otherwise } else { part / all };
        }
    }
    Some(())
}

/// Those of the year's wetness class.
pub fn planes<'a>(year: &Year<'a>, readings: &[f64]) -> Option<Planes<'a>> {
    let (wetness, mut planes) = ({ year.wetness }.sum(readings)?, None);
    for class in year.classes() {
        let class = class?;
        if class.start <= wetness {
            planes = Some(class.planes);
        }
    }
    planes
}
