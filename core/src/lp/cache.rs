//! A bounded search tree of regions.
//!
//! Each node tests one region. A point outside it goes on to the child for the check that it fails
//! by most, which holds the region of the first point that went that way. Likely regions thus come
//! early, and a search takes a few steps however many there are.

use alloc::vec::Vec;

use super::region::Region;

const MOST_REGIONS: usize = 4096;
const MOST_ENTRIES: usize = 1 << 19;
/// A point that falls off the tree is tried against this many regions, the first ones found.
const SCANNED: usize = 384;
const NO_CHILD: u32 = u32::MAX;

/// A place in the tree where a node is, or could be.
#[derive(Clone, Copy)]
pub struct Slot(usize);

pub struct Cache {
    regions: Vec<Region>,
    /// The root's slot, then for each node its region's number and a slot for each check.
    cells: Vec<u32>,
    entries: usize,
}

impl Default for Cache {
    fn default() -> Self {
        Self {
            regions: Vec::new(),
            cells: alloc::vec![NO_CHILD],
            entries: 0,
        }
    }
}

impl Cache {
    pub const ROOT: Slot = Slot(0);

    pub fn regions(&self) -> usize {
        self.regions.len()
    }

    pub fn region(&self, number: usize) -> &Region {
        &self.regions[number]
    }

    /// The region of the node in a slot.
    #[inline]
    pub fn region_at(&self, slot: Slot) -> Option<&Region> {
        let node = self.cells[slot.0];
        (node != NO_CHILD).then(|| &self.regions[self.cells[node as usize] as usize])
    }

    /// The slot must hold a node.
    #[inline]
    pub fn child(&self, slot: Slot, check: usize) -> Slot {
        Slot(self.cells[slot.0] as usize + 1 + check)
    }

    pub fn scan(&self, parameters: &[f64]) -> Option<usize> {
        self.regions
            .iter()
            .take(SCANNED)
            .position(|region| region.contains(parameters))
    }

    pub fn is_full(&self) -> bool {
        self.regions.len() >= MOST_REGIONS || self.entries >= MOST_ENTRIES
    }

    pub fn add_region(&mut self, region: Region) -> usize {
        self.entries += region.size();
        self.regions.push(region);
        self.regions.len() - 1
    }

    pub fn add_node(&mut self, slot: Slot, region: usize) {
        let checks = self.regions[region].checks.len();
        self.cells[slot.0] = self.cells.len() as u32;
        self.cells.push(region as u32);
        self.cells.resize(self.cells.len() + checks, NO_CHILD);
        self.entries += 1 + checks / 3;
    }
}
