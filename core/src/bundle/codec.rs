//! Postcard, read with every allocation counted before it is made.
//!
//! Serde's derived readers allocate what a length prefix asks for, and follow the model's types
//! wherever those go. A bundle can afford neither.

use alloc::string::String;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::Error;
use super::memory::BLOCK;

pub trait Wire: Sized {
    /// No value takes fewer bytes, which bounds the length of a list by the input that is left.
    const FEWEST_BYTES: usize = 1;

    fn write(&self, out: &mut Vec<u8>);
    fn read(reader: &mut Reader) -> Result<Self, Unread>;
}

pub struct Reader<'a> {
    rest: &'a [u8],
    taken: u64,
    budget: u64,
}

/// One byte, since every field passes it on and flash is scarce.
#[derive(Clone, Copy)]
pub enum Unread {
    Malformed,
    OverBudget,
    /// An addition that a later release wrote.
    Newer,
}

impl Unread {
    /// Where the budget was not at fault.
    pub fn refusal(self) -> Error {
        Error::invalid(match self {
            Self::Newer => "it holds a part that only a later release reads",
            _ => "its contents do not follow the format",
        })
    }
}

pub fn put(value: &(impl Serialize + ?Sized), out: &mut Vec<u8>) {
    *out = postcard::to_extend(value, core::mem::take(out)).expect("a vector always has room");
}

impl<'a> Reader<'a> {
    pub fn new(rest: &'a [u8], budget: u64) -> Self {
        Self {
            rest,
            taken: 0,
            budget,
        }
    }

    /// Only for types that do not allocate.
    pub fn get<T: Deserialize<'a>>(&mut self) -> Result<T, Unread> {
        let (value, rest) = postcard::take_from_bytes(self.rest).map_err(|_| Unread::Malformed)?;
        self.rest = rest;
        Ok(value)
    }

    #[inline(never)]
    pub fn fill<T: Wire>(&mut self, field: &mut T) -> Result<(), Unread> {
        *field = T::read(self)?;
        Ok(())
    }

    /// Counts a block of the heap that is about to be allocated.
    pub fn take(&mut self, bytes: u64) -> Result<(), Unread> {
        if bytes > 0 {
            self.taken += bytes + BLOCK;
        }
        if self.taken > self.budget {
            return Err(Unread::OverBudget);
        }
        Ok(())
    }

    pub fn taken(&self) -> u64 {
        self.taken
    }

    pub fn finish(&self) -> Result<(), Unread> {
        self.rest.is_empty().then_some(()).ok_or(Unread::Malformed)
    }
}

macro_rules! scalar {
    ($($type:ty: $bytes:literal),*) => {$(
        impl Wire for $type {
            const FEWEST_BYTES: usize = $bytes;

            fn write(&self, out: &mut Vec<u8>) {
                put(self, out);
            }

            fn read(reader: &mut Reader) -> Result<Self, Unread> {
                reader.get()
            }
        }
    )*};
}

scalar!(bool: 1, i32: 1, u32: 1, f64: 8);

/// A `u32` on the wire, so that a bundle reads alike on every word size.
impl Wire for usize {
    fn write(&self, out: &mut Vec<u8>) {
        put(self, out);
    }

    fn read(reader: &mut Reader) -> Result<Self, Unread> {
        u32::read(reader)?.try_into().map_err(|_| Unread::Malformed)
    }
}

impl Wire for String {
    fn write(&self, out: &mut Vec<u8>) {
        put(self.as_str(), out);
    }

    fn read(reader: &mut Reader) -> Result<Self, Unread> {
        let text: &str = reader.get()?;
        reader.take(text.len() as u64)?;
        Ok(text.into())
    }
}

impl<const N: usize> Wire for heapless::String<N> {
    fn write(&self, out: &mut Vec<u8>) {
        put(self.as_str(), out);
    }

    fn read(reader: &mut Reader) -> Result<Self, Unread> {
        reader
            .get::<&str>()?
            .try_into()
            .map_err(|_| Unread::Malformed)
    }
}

impl<T: Wire> Wire for Option<T> {
    fn write(&self, out: &mut Vec<u8>) {
        self.is_some().write(out);
        self.iter().for_each(|value| value.write(out));
    }

    fn read(reader: &mut Reader) -> Result<Self, Unread> {
        bool::read(reader)?.then(|| T::read(reader)).transpose()
    }
}

impl<T: Wire> Wire for [T; 2] {
    fn write(&self, out: &mut Vec<u8>) {
        self.iter().for_each(|value| value.write(out));
    }

    fn read(reader: &mut Reader) -> Result<Self, Unread> {
        Ok([T::read(reader)?, T::read(reader)?])
    }
}

fn write_list<T: Wire>(items: &[T], out: &mut Vec<u8>) {
    items.len().write(out);
    items.iter().for_each(|item| item.write(out));
}

impl<T: Wire> Wire for Vec<T> {
    fn write(&self, out: &mut Vec<u8>) {
        write_list(self, out);
    }

    fn read(reader: &mut Reader) -> Result<Self, Unread> {
        let count = usize::read(reader)?;
        if count > reader.rest.len() / T::FEWEST_BYTES {
            return Err(Unread::Malformed);
        }
        reader.take(count as u64 * size_of::<T>() as u64)?;
        let mut items = Self::with_capacity(count);
        for _ in 0..count {
            items.push(T::read(reader)?);
        }
        Ok(items)
    }
}

impl<T: Wire, const N: usize> Wire for heapless::Vec<T, N> {
    fn write(&self, out: &mut Vec<u8>) {
        write_list(self, out);
    }

    fn read(reader: &mut Reader) -> Result<Self, Unread> {
        let mut items = Self::new();
        for _ in 0..usize::read(reader)? {
            items
                .push(T::read(reader)?)
                .map_err(|_| Unread::Malformed)?;
        }
        Ok(items)
    }
}
