//! The plan's years, and the periods that a record divides them into.

use crate::table::MONTHS;

/// Periods are numbered on from the first of year 0, so that the next is always one more.
#[derive(Clone, Copy)]
pub struct Calendar {
    /// From 1. A year that opens after January is named for the calendar year in which it ends.
    pub first_month: u8,
    pub monthly: bool,
}

impl Calendar {
    pub fn periods_a_year(self) -> i32 {
        if self.monthly { 12 } else { 1 }
    }

    /// How many of a year's months fall in the calendar year before.
    fn lead(self) -> i32 {
        (13 - i32::from(self.first_month)) % 12
    }

    pub fn period_of_month(self, calendar_year: i32, month: u8) -> i32 {
        12 * calendar_year + i32::from(month) - 1 + self.lead()
    }

    pub fn year(self, period: i32) -> i32 {
        period.div_euclid(self.periods_a_year())
    }

    /// The calendar year and the month, from 0, of a monthly period.
    fn month(self, period: i32) -> (i32, usize) {
        let months = period - self.lead();
        (months.div_euclid(12), months.rem_euclid(12) as usize)
    }

    /// `1996`, or `October 1995`.
    pub fn name(self, period: i32) -> String {
        match self.month(period) {
            (year, month) if self.monthly => format!("{} {year}", MONTHS[month]),
            _ => period.to_string(),
        }
    }

    pub fn names(self, first: i32, last: i32) -> String {
        format!("{} to {}", self.name(first), self.name(last))
    }

    /// `the year 1996`, or `October 1995`.
    pub fn subject(self, period: i32) -> String {
        match self.monthly {
            true => self.name(period),
            false => format!("the year {period}"),
        }
    }

    fn days_of_month(self, period: i32) -> u32 {
        let (year, month) = self.month(period);
        let leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
        match month + 1 {
            2 => 28 + u32::from(leap),
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        }
    }

    /// The days in a period, and in its year.
    pub fn days(self, period: i32) -> (u32, u32) {
        let months = 12 * self.year(period)..12 * self.year(period) + 12;
        let year = months.map(|month| self.days_of_month(month)).sum();
        match self.monthly {
            true => (self.days_of_month(period), year),
            false => (year, year),
        }
    }
}
