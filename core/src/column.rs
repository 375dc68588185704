//! Long lists of numbers as one run of bytes, which postcard copies whole.

use alloc::vec::Vec;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serializer};

pub trait Number<const SIZE: usize>: Copy {
    fn to_bytes(self) -> [u8; SIZE];
    fn from_bytes(bytes: [u8; SIZE]) -> Self;
}

impl Number<8> for f64 {
    fn to_bytes(self) -> [u8; 8] {
        self.to_le_bytes()
    }

    fn from_bytes(bytes: [u8; 8]) -> Self {
        Self::from_le_bytes(bytes)
    }
}

impl Number<1> for u8 {
    fn to_bytes(self) -> [u8; 1] {
        [self]
    }

    fn from_bytes([byte]: [u8; 1]) -> Self {
        byte
    }
}

pub fn serialize<const SIZE: usize, S: Serializer>(
    numbers: &[impl Number<SIZE>],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let bytes: Vec<[u8; SIZE]> = numbers.iter().map(|number| number.to_bytes()).collect();
    serializer.serialize_bytes(bytes.as_flattened())
}

pub fn deserialize<'de, const SIZE: usize, T: Number<SIZE>, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Vec<T>, D::Error> {
    match <&[u8]>::deserialize(deserializer)?.as_chunks() {
        (numbers, []) => Ok(numbers.iter().map(|&bytes| T::from_bytes(bytes)).collect()),
        _ => Err(D::Error::custom("a number is cut short")),
    }
}
