//! Reading the bundle in place. Every read is checked, and gives None where the bytes are wrong.

use crate::{Entry, Kind};

#[derive(Clone, Copy)]
pub struct Reader<'a> {
    /// What offsets count from.
    pool: &'a [u8],
    rest: &'a [u8],
}

impl<'a> Reader<'a> {
    pub fn at(pool: &'a [u8], offset: usize) -> Option<Self> {
        let rest = pool.get(offset..)?;
        Some(Self { pool, rest })
    }

    fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.rest.split_off(..count)
    }

    fn varint(&mut self) -> Option<u32> {
        let mut value = 0;
        for shift in [0, 7, 14, 21, 28] {
            let byte = *self.rest.split_off_first()?;
            value |= u32::from(byte & 127).checked_mul(1 << shift)?;
            if byte < 128 {
                return Some(value);
            }
        }
        None
    }

    pub fn whole(&mut self) -> Option<usize> {
        self.varint()?.try_into().ok()
    }

    pub fn signed(&mut self) -> Option<i32> {
        let zigzag = self.varint()?;
        Some((zigzag >> 1) as i32 ^ -((zigzag & 1) as i32))
    }

    pub fn number(&mut self) -> Option<f64> {
        Some(f64::from_le_bytes(self.take(8)?.try_into().ok()?))
    }

    pub fn bytes(&mut self) -> Option<&'a [u8]> {
        let count = self.whole()?;
        self.take(count)
    }

    /// A zero follows it, so that C can point at it too.
    pub fn name(&mut self) -> Option<&'a str> {
        let name = core::str::from_utf8(self.bytes()?).ok()?;
        (self.take(1)? == [0]).then_some(name)
    }

    /// What the offset here points to.
    pub fn follow(&mut self) -> Option<Self> {
        Self::at(self.pool, self.whole()?)
    }

    /// The list that the offset here points to.
    pub fn list(&mut self) -> Option<List<'a>> {
        let mut offsets = self.follow()?;
        let left = offsets.whole()?;
        (left <= offsets.rest.len()).then_some(List { offsets, left })
    }

    /// An entry without its value.
    pub fn label(&mut self) -> Option<Entry<'a>> {
        let (kind, when) = (Kind::of(self.varint()?)?, self.signed()?);
        Some(Entry::new(kind, self.follow()?.name()?, 0.0).at(when))
    }

    /// Visits the place and the weight of each term of a form, whose places are below `places`.
    pub fn terms(&mut self, places: usize, visit: &mut dyn FnMut(usize, f64)) -> Option<()> {
        for _ in 0..self.whole().filter(|&count| count <= places)? {
            let place = self.whole().filter(|&place| place < places)?;
            visit(place, self.number()?);
        }
        Some(())
    }

    /// The value of a form.
    pub fn sum(&mut self, values: &[f64]) -> Option<f64> {
        let mut sum = 0.0;
        self.terms(values.len(), &mut |place, weight| {
            sum += weight * values[place];
        })?;
        Some(sum)
    }
}

/// Items by their offsets, so that one that comes often is stored once.
#[derive(Clone, Copy)]
pub struct List<'a> {
    offsets: Reader<'a>,
    left: usize,
}

impl List<'_> {
    pub fn len(&self) -> usize {
        self.left
    }
}

impl<'a> Iterator for List<'a> {
    type Item = Option<Reader<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        self.left = self.left.checked_sub(1)?;
        Some(self.offsets.follow())
    }
}
