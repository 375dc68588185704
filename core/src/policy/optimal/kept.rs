//! Which planes are worth keeping: those that are the highest at some state that was visited.

use alloc::vec;
use alloc::vec::Vec;

use crate::lp::Planes;

/// So many states are remembered, which also caps the planes.
const MOST_STATES: usize = 4096;

/// The planes under the expected later cost, after one year of one wetness class.
#[derive(Clone)]
pub struct Kept {
    pub planes: Planes,
    /// By plane: at how many of the states it is the highest.
    wins: Vec<u32>,
    /// The states visited, as a column for each of their numbers. The newest replaces the oldest.
    states: Vec<Vec<f64>>,
    visits: usize,
    /// By state: the highest plane, and its height.
    winners: Vec<u32>,
    heights: Vec<f64>,
}

impl Kept {
    pub fn new(width: usize) -> Self {
        Self {
            planes: Planes::new(width),
            wins: Vec::new(),
            states: vec![Vec::new(); width],
            visits: 0,
            winners: Vec::new(),
            heights: Vec::new(),
        }
    }

    /// Takes a plane that was found at a state. One that gains no more than `tolerance` over the
    /// highest takes no state from it. `room` is only to work in.
    pub fn add(&mut self, state: &[f64], plane: &[f64], tolerance: f64, room: &mut Vec<f64>) {
        let number = self.planes.len() as u32;
        self.wins.push(0);
        match self.planes.highest(state) {
            Some((winner, height)) => self.visit(state, winner as u32, height),
            None => self.visit(state, number, f64::NEG_INFINITY),
        }

        room.clear();
        room.resize(self.heights.len(), plane[0]);
        for (column, slope) in self.states.iter().zip(&plane[1..]) {
            for (height, at) in room.iter_mut().zip(column) {
                *height += slope * at;
            }
        }
        let least_gain = tolerance + 1e-12 * Planes::height_of(plane, state).abs();
        for (place, &height) in room.iter().enumerate() {
            if height > self.heights[place] + least_gain {
                self.heights[place] = height;
                let loser = core::mem::replace(&mut self.winners[place], number);
                self.wins[loser as usize] -= 1;
                self.wins[number as usize] += 1;
            }
        }
        if self.wins[number as usize] == 0 {
            self.wins.pop();
            return;
        }
        self.planes.push(plane);
        if 8 * self.wins.iter().filter(|&&wins| wins == 0).count() > self.wins.len() {
            self.drop_losers();
        }
    }

    fn visit(&mut self, state: &[f64], winner: u32, height: f64) {
        let place = self.visits % MOST_STATES;
        self.visits += 1;
        self.wins[winner as usize] += 1;
        if place == self.winners.len() {
            self.winners.push(winner);
            self.heights.push(height);
            (self.states.iter_mut().zip(state)).for_each(|(column, &at)| column.push(at));
        } else {
            self.wins[core::mem::replace(&mut self.winners[place], winner) as usize] -= 1;
            self.heights[place] = height;
            (self.states.iter_mut().zip(state)).for_each(|(column, &at)| column[place] = at);
        }
    }

    fn drop_losers(&mut self) {
        let (mut planes, mut numbers) = (Planes::new(self.states.len()), Vec::new());
        for (number, &wins) in self.wins.iter().enumerate() {
            numbers.push(planes.len() as u32);
            if wins > 0 {
                planes.push(self.planes.plane(number));
            }
        }
        (self.winners.iter_mut()).for_each(|winner| *winner = numbers[*winner as usize]);
        self.wins.retain(|&wins| wins > 0);
        self.planes = planes;
    }
}
