//! Items by offset, each stored once. That is how years that are alike share their rows.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use crate::bundle::codec::Wire;

/// A linear function: the place and the weight of each term.
pub type Form = Vec<(usize, f64)>;

#[derive(Default)]
pub struct Item(pub Vec<u8>);

impl Item {
    pub fn of(value: &impl Wire) -> Self {
        Self::default().and(value)
    }

    pub fn and(mut self, value: &impl Wire) -> Self {
        value.write(&mut self.0);
        self
    }

    pub fn bytes(self, bytes: &[u8]) -> Self {
        let mut this = self.and(&bytes.len());
        this.0.extend(bytes);
        this
    }

    /// By rising place, each once, and without zeros.
    pub fn form(self, terms: impl IntoIterator<Item = (usize, f64)>) -> Self {
        let mut sums = BTreeMap::new();
        for (place, weight) in terms {
            *sums.entry(place).or_insert(0.0) += weight;
        }
        sums.retain(|_, weight| *weight != 0.0);
        let this = self.and(&sums.len());
        (sums.iter()).fold(this, |this, (place, weight)| this.and(place).and(weight))
    }
}

#[derive(Default)]
pub struct Pool {
    bytes: Vec<u8>,
    offsets: BTreeMap<Vec<u8>, usize>,
}

impl Pool {
    pub fn add(&mut self, item: Item) -> usize {
        *self.offsets.entry(item.0).or_insert_with_key(|item| {
            self.bytes.extend(item);
            self.bytes.len() - item.len()
        })
    }

    pub fn name(&mut self, name: &str) -> usize {
        self.add(Item::default().bytes(name.as_bytes()).and(&0u32))
    }

    pub fn list(&mut self, items: impl IntoIterator<Item = Item>) -> usize {
        let offsets: Vec<usize> = items.into_iter().map(|item| self.add(item)).collect();
        self.add(Item::of(&offsets))
    }

    /// The payload, which ends with the offset of its root.
    pub fn finish(mut self, root: Item) -> Vec<u8> {
        let root = self.add(root) as u32;
        self.bytes.extend(root.to_le_bytes());
        self.bytes
    }
}
