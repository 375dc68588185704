//! One year of a bundle: its program, and its planes.

use crate::reader::{List, Reader};

/// The byte of a slope of 0. More water seldom costs more later, so most bytes stand for a fall.
pub const BYTE_ZERO: u8 = 239;

/// The lists are those of docs/policy-bundle.md.
#[derive(Clone, Copy)]
pub struct Year<'a> {
    /// A typical large volume, of which tolerances are shares.
    pub(crate) scale: f64,
    pub(crate) readings: List<'a>,
    /// The year is dry when the value in this place is below this.
    pub(crate) dry: (usize, f64),
    pub(crate) parameters: List<'a>,
    pub(crate) bounds: List<'a>,
    pub(crate) rows: List<'a>,
    pub(crate) levels: List<'a>,
    /// The last column is the planes' height, in units of this.
    pub(crate) price: f64,
    pub(crate) closing: List<'a>,
    pub(crate) wetness: Reader<'a>,
    classes: List<'a>,
    pub(crate) results: List<'a>,
}

/// The planes that follow a year whose wetness is at least `start`.
pub struct Class<'a> {
    pub start: f64,
    pub planes: Planes<'a>,
}

#[derive(Clone, Copy)]
pub struct Planes<'a> {
    bytes: &'a [u8],
    /// What short numbers count in.
    unit: f64,
    /// The bytes of a plane's height, of its scale and of each slope.
    sizes: [usize; 3],
    stride: usize,
}

impl<'a> Year<'a> {
    pub(crate) fn read(mut reader: Reader<'a>) -> Option<Self> {
        let this = Self {
            scale: reader.number()?,
            readings: reader.list()?,
            dry: (reader.whole()?, reader.number()?),
            parameters: reader.list()?,
            bounds: reader.list()?,
            rows: reader.list()?,
            levels: reader.list()?,
            price: reader.number()?,
            closing: reader.list()?,
            wetness: reader.follow()?,
            classes: reader.list()?,
            results: reader.list()?,
        };
        let lists = [this.readings, this.parameters, this.bounds, this.levels];
        let is_sound = lists.iter().all(|list| list.len() <= 1 << 24)
            && this.rows.len() + this.width() < this.bounds.len();
        is_sound.then_some(this)
    }

    /// How many coordinates a plane has.
    pub fn width(&self) -> usize {
        self.closing.len()
    }

    pub(crate) fn columns(&self) -> usize {
        self.bounds.len() - self.rows.len()
    }

    /// How many values come before the variables': a 1, the readings and the parameters.
    pub(crate) fn inputs(&self) -> usize {
        1 + self.readings.len() + self.parameters.len()
    }

    /// Those, the variables and the water values.
    pub(crate) fn values(&self) -> usize {
        self.inputs() + self.bounds.len() + self.width()
    }

    /// The most rows that the tableau has. One more plane binds than there are coordinates, and
    /// yet another may be on its way in.
    pub(crate) fn most_rows(&self) -> usize {
        self.rows.len() + self.width() + 2
    }

    /// The 32-bit words of a tableau, in `f64`.
    pub(crate) fn words(&self) -> usize {
        (self.most_rows() + 3 * self.columns() + self.bounds.len() + self.width()).div_ceil(2)
    }

    /// The `f64` that deciding takes. None if that is over 2 GiB, which no 32-bit target holds.
    pub(crate) fn work(&self) -> Option<usize> {
        let entries = (self.levels.len() + self.most_rows() + 1).checked_mul(self.columns())?;
        let lists = self.values() + 2 * self.bounds.len() + self.levels.len() + self.words();
        entries.checked_add(lists).filter(|&all| all < 1 << 28)
    }

    /// The terms of the year's wetness: a reading's number from 0, and its weight.
    pub fn weights(&self, visit: &mut dyn FnMut(usize, f64)) -> Option<()> {
        let mut wetness = self.wetness;
        wetness.terms(self.readings.len(), visit)
    }

    /// The driest first.
    pub fn classes(&self) -> impl Iterator<Item = Option<Class<'a>>> + use<'a> {
        let width = self.width();
        self.classes.map(move |reader| {
            let mut reader = reader?;
            let start = reader.number()?;
            let (sizes, unit) = match reader.whole()? {
                8 => ([8, 0, 8], 0.0),
                2 => ([4, 0, 2], reader.number()?),
                1 => ([4, 2, 1], reader.number()?),
                _ => return None,
            };
            let planes = Planes {
                bytes: reader.bytes()?,
                unit,
                sizes,
                stride: sizes[0] + sizes[1] + sizes[2] * width,
            };
            let is_whole = planes.bytes.len().is_multiple_of(planes.stride);
            is_whole.then_some(Class { start, planes })
        })
    }
}

impl<'a> Planes<'a> {
    pub fn count(&self) -> usize {
        self.bytes.len() / self.stride
    }

    /// A plane's height at the origin, and its slope along each coordinate.
    pub fn plane(&self, number: usize) -> (f64, impl Iterator<Item = f64> + use<'a>) {
        let [height_bytes, scale_bytes, slope_bytes] = self.sizes;
        let plane = &self.bytes[number * self.stride..][..self.stride];
        let (height, rest) = plane.split_at(height_bytes);
        let (unit, slopes) = match rest.split_at(scale_bytes) {
            ([], slopes) => (self.unit, slopes),
            (scale, slopes) => (read(scale, self.unit), slopes),
        };
        let slopes = slopes.chunks(slope_bytes);
        (read(height, unit), slopes.map(move |it| read(it, unit)))
    }
}

fn read(bytes: &[u8], unit: f64) -> f64 {
    match *bytes {
        [byte] => unit * f64::from(i32::from(byte) - i32::from(BYTE_ZERO)),
        [low, high] => {
            let short = i32::from(i16::from_le_bytes([low, high]));
            unit * f64::from((short >> 4) << (short & 15))
        }
        [a, b, c, d] => f32::from_le_bytes([a, b, c, d]).into(),
        _ => bytes.try_into().map_or(f64::NAN, f64::from_le_bytes),
    }
}
