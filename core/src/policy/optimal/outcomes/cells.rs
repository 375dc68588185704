//! A year's outcomes, in cells that each stand for their mean.

use alloc::vec;
use alloc::vec::Vec;

use crate::order::{number_key, sort_by_key};

/// How much one quantity counts in splitting a cell, against the water left over from them all.
const OWN_WEIGHT: f64 = 0.1;
/// An outcome one standard deviation drier counts e to this power more, since cost bends most there.
const DRY_TILT: f64 = 1.2;

/// Merging cells keeps each one's volumes the true mean of the outcomes in it.
#[derive(Clone, Default)]
pub struct Cells {
    /// By uncertain quantity: what one unit of it adds to the water left over.
    gains: Vec<f64>,
    /// How many wetness classes the year before has.
    befores: usize,
    kinds: Vec<Kind>,
    /// By cell, then by the year before's class: the chance of both.
    chances: Vec<f64>,
    /// By cell, then by uncertain quantity.
    volumes: Vec<f64>,
}

/// Cost jumps from one kind to another, so no cell holds two.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Kind {
    pub class: u8,
    pub dry: bool,
}

impl Cells {
    pub fn new(gains: &[f64], befores: usize) -> Self {
        Self {
            gains: gains.to_vec(),
            befores,
            ..Self::default()
        }
    }

    /// One cell, which sets no quantity.
    pub fn certain(class: usize) -> Self {
        let (mut cells, class) = (Self::new(&[], 1), class as u8);
        cells.push(Kind { class, dry: false }, &[1.0], &[]);
        cells
    }

    pub fn len(&self) -> usize {
        self.kinds.len()
    }

    pub fn befores(&self) -> usize {
        self.befores
    }

    pub fn class(&self, cell: usize) -> usize {
        self.kinds[cell].class.into()
    }

    pub fn chances(&self, cell: usize) -> &[f64] {
        &self.chances[cell * self.befores..][..self.befores]
    }

    pub fn volumes(&self, cell: usize) -> &[f64] {
        &self.volumes[cell * self.gains.len()..][..self.gains.len()]
    }

    pub fn push(&mut self, kind: Kind, chances: &[f64], volumes: &[f64]) {
        self.kinds.push(kind);
        self.chances.extend_from_slice(chances);
        self.volumes.extend_from_slice(volumes);
    }

    /// Every pair from two independent sets, each of which has the other's quantities at 0.
    pub fn with(&self, other: &Self) -> Self {
        let mut both = Self::new(&self.gains, 1);
        for mine in 0..self.len() {
            for theirs in 0..other.len() {
                let dry = self.kinds[mine].dry || other.kinds[theirs].dry;
                both.kinds.push(Kind { class: 0, dry });
                (both.chances).push(self.chances[mine] * other.chances[theirs]);
                let pairs = self.volumes(mine).iter().zip(other.volumes(theirs));
                both.volumes.extend(pairs.map(|(a, b)| a + b));
            }
        }
        both
    }

    fn left_over(&self, cell: usize) -> f64 {
        let terms = self.volumes(cell).iter().zip(&self.gains);
        terms.map(|(volume, gain)| volume * gain).sum()
    }

    /// Merged into at most `most`, or one for each kind. They come by class, and driest first.
    pub fn merged(&self, most: usize) -> Self {
        let splitter = Splitter::new(self);
        let mut order: Vec<usize> = (0..self.len()).collect();
        sort_by_key(&mut order, |&cell| {
            2 * u64::from(self.kinds[cell].class) + u64::from(self.kinds[cell].dry)
        });
        let kinds = order.chunk_by(|&a, &b| self.kinds[a] == self.kinds[b]);
        let mut groups: Vec<Group> = kinds.map(|cells| splitter.group(cells.to_vec())).collect();
        while groups.len() < most {
            let widest = (0..groups.len()).max_by_key(|&group| groups[group].spread.to_bits());
            let Some(widest) = widest.filter(|&group| groups[group].spread > 0.0) else {
                break;
            };
            let Group { cells, by, at, .. } = &groups[widest];
            let is_low = |cell: &&usize| splitter.measures(**cell)[*by] < *at;
            let (low, high) = cells.iter().partition(is_low);
            groups[widest] = splitter.group(low);
            groups.push(splitter.group(high));
        }

        let mut merged = Self::new(&self.gains, self.befores);
        for Group { cells, .. } in &groups {
            self.merge_into(cells, &mut merged);
        }
        let mut order: Vec<usize> = (0..merged.len()).collect();
        sort_by_key(&mut order, |&cell| number_key(merged.left_over(cell)));
        sort_by_key(&mut order, |&cell| merged.kinds[cell].class.into());
        let mut sorted = Self::new(&self.gains, self.befores);
        for cell in order {
            let kind = merged.kinds[cell];
            sorted.push(kind, merged.chances(cell), merged.volumes(cell));
        }
        sorted
    }

    fn merge_into(&self, cells: &[usize], merged: &mut Self) {
        // Summed as distances from the first, so that equal volumes keep their last digit.
        let first = self.volumes(cells[0]);
        let (mut chances, mut means) = (vec![0.0; self.befores], vec![0.0; first.len()]);
        for &cell in cells {
            for (sum, chance) in chances.iter_mut().zip(self.chances(cell)) {
                *sum += chance;
            }
            let chance: f64 = self.chances(cell).iter().sum();
            for ((sum, volume), first) in means.iter_mut().zip(self.volumes(cell)).zip(first) {
                *sum += chance * (volume - first);
            }
        }
        let chance: f64 = chances.iter().sum();
        for (mean, first) in means.iter_mut().zip(first) {
            *mean = first + *mean / chance;
        }
        if chance > 0.0 {
            merged.push(self.kinds[cells[0]], &chances, &means);
        }
    }
}

/// What cells are told apart by: the water left over, then each quantity.
struct Splitter {
    width: usize,
    measures: Vec<f64>,
    weights: Vec<f64>,
}

/// Cells that may be merged, and where they would best be split instead.
struct Group {
    cells: Vec<usize>,
    spread: f64,
    by: usize,
    at: f64,
}

impl Splitter {
    fn new(cells: &Cells) -> Self {
        let (mut measures, mut weights) = (Vec::new(), Vec::new());
        for cell in 0..cells.len() {
            measures.push(cells.left_over(cell));
            let own = cells.volumes(cell).iter().zip(&cells.gains);
            measures.extend(own.map(|(volume, gain)| OWN_WEIGHT * volume * gain));
            weights.push(cells.chances(cell).iter().sum());
        }
        let mut this = Self {
            width: 1 + cells.gains.len(),
            measures,
            weights,
        };
        let all: Vec<usize> = (0..cells.len()).collect();
        let (mean, squares) = this.moments(&all)[0];
        let deviation = libm::sqrt(squares / this.weights.iter().sum::<f64>());
        for cell in all.into_iter().filter(|_| deviation > 0.0) {
            let drier = (mean - this.measures(cell)[0]) / deviation;
            this.weights[cell] *= libm::exp(DRY_TILT * drier.clamp(-1.0, 5.0));
        }
        this
    }

    fn measures(&self, cell: usize) -> &[f64] {
        &self.measures[cell * self.width..][..self.width]
    }

    /// By measure: its weighted mean, and its weighted squares about that.
    fn moments(&self, cells: &[usize]) -> Vec<(f64, f64)> {
        let (first, mut weight) = (self.measures(cells[0]), 0.0);
        let mut sums = vec![(0.0, 0.0); self.width];
        for &cell in cells {
            weight += self.weights[cell];
            for ((sums, measure), first) in sums.iter_mut().zip(self.measures(cell)).zip(first) {
                let weighted = self.weights[cell] * (measure - first);
                *sums = (sums.0 + weighted, sums.1 + weighted * (measure - first));
            }
        }
        for ((sum, squares), first) in sums.iter_mut().zip(first) {
            (*sum, *squares) = (first + *sum / weight, *squares - *sum * *sum / weight);
        }
        sums
    }

    fn group(&self, cells: Vec<usize>) -> Group {
        let (mut spread, mut by, mut at) = (0.0, 0, 0.0);
        for (measure, (mean, squares)) in self.moments(&cells).into_iter().enumerate() {
            let is_low = |&cell: &usize| self.measures(cell)[measure] < mean;
            if squares > spread && cells.iter().any(is_low) && !cells.iter().all(is_low) {
                (spread, by, at) = (squares, measure, mean);
            }
        }
        Group {
            cells,
            spread,
            by,
            at,
        }
    }
}
