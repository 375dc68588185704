//! One stable sort for the whole core.
//!
//! The standard library's is compiled afresh for every type and key, which costs the firmware and
//! the component some kilobytes each time, and takes 4 KB of stack.

use alloc::vec::Vec;

/// As the standard `sort_by_key`.
pub fn sort_by_key<T>(items: &mut [T], key: impl Fn(&T) -> u64) {
    if items.is_sorted_by_key(&key) {
        return;
    }
    let mut order: Vec<(u64, usize)> = items.iter().map(key).zip(0..).collect();
    order.sort_unstable();
    // Each cycle of the permutation is followed once, and marked off as it goes.
    for start in 0..order.len() {
        let mut place = start;
        loop {
            let from = core::mem::replace(&mut order[place].1, place);
            if from == start || from == place {
                break;
            }
            items.swap(place, from);
            place = from;
        }
    }
}

/// A key that orders numbers as `total_cmp` does.
pub fn number_key(number: f64) -> u64 {
    let bits = number.to_bits();
    if bits >> 63 == 0 {
        bits | 1 << 63
    } else {
        !bits
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_orders_as_the_standard_stable_sort_does() {
        for length in 0..200 {
            let number = |place: usize| ((place * 7919 + length * 31) % 23) as f64 - 11.5;
            let mut items: Vec<(f64, usize)> = (0..length).map(|at| (number(at), at)).collect();
            let mut expected = items.clone();
            expected.sort_by(|a, b| a.0.total_cmp(&b.0));
            sort_by_key(&mut items, |item| number_key(item.0));
            assert_eq!(items, expected);
        }
    }
}
