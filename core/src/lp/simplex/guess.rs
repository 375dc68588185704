//! Starting from the basis of a similar problem.

use alloc::vec::Vec;

use super::{Side, Simplex};

/// Which variables were basic at an optimum. It is small enough to keep one for every year.
#[derive(Clone, Default)]
pub struct Guess(Vec<bool>);

impl Simplex {
    pub fn guess(&self) -> Guess {
        let sides = self.basis.sides.iter();
        Guess(sides.map(|&side| side == Side::Basic).collect())
    }

    /// Before the first solve. Variables are matched from the last, so the guess may be of a
    /// problem that has more in front. A poor guess costs time, and changes no optimum.
    pub fn start_from(&mut self, Guess(basic): &Guess) {
        if basic.is_empty() {
            return;
        }
        let (count, rows) = (self.values.len(), self.excess.len());
        let guessed = (0..count).rev().zip(basic.iter().rev());
        let guessed = guessed
            .filter(|&(j, &basic)| basic && !self.fixed[j])
            .map(|(j, _)| j);
        let own = (0..rows).map(|row| self.data.row_variable(row));
        self.basis.sides.fill(Side::Lower);
        self.basis.variables.clear();
        // The factors swap whatever is dependent for rows.
        for variable in guessed.chain(own) {
            if self.basis.variables.len() < rows && self.basis.sides[variable] != Side::Basic {
                self.basis.sides[variable] = Side::Basic;
                self.basis.variables.push(variable as u32);
            }
        }
    }
}
