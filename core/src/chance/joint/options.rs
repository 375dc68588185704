//! What a plan may count on of one pool in one year, and the risk that each choice takes.

use alloc::vec::Vec;

use super::budget::Budget;
use crate::chance::outlook::{Members, Outlook};
use crate::chance::piece::Piece;
use crate::chance::totals::Sum;
use crate::order::{number_key, sort_by_key};
use crate::sample::normal;

/// A net supply, and what it spends of the risk budget.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub net: f64,
    pub spend: f64,
    /// The risk jumps just past the point before, so nothing between the two is worth having.
    pub after_jump: bool,
}

/// One pool in one year.
#[derive(Clone, Copy)]
pub struct Slot {
    pub pool: usize,
    pub year: usize,
}

/// A slot's distribution. One can hold a lattice, so they are made as needed and not kept.
pub struct Options {
    members: Members,
    sum: Sum,
    budget: Budget,
    /// The most risk that the slot may take.
    most: f64,
    /// The least net supply that it may count on.
    floor: Option<f64>,
}

impl Slot {
    pub fn all(outlook: &Outlook) -> Vec<Self> {
        let pools = 0..outlook.pools.len();
        let slots = pools.flat_map(|pool| outlook.years().map(move |year| Self { pool, year }));
        let open = |slot: &Self| outlook.pool_is_open(&outlook.pools[slot.pool], slot.year);
        slots.filter(open).collect()
    }

    pub fn members(self, outlook: &Outlook) -> Members {
        outlook.members(&outlook.pools[self.pool], self.year)
    }

    /// The net supply, given the volume of each of its uncertain quantities.
    pub fn net(self, outlook: &Outlook, volume: impl Fn(usize) -> f64) -> f64 {
        let pool = outlook.pools[self.pool].iter();
        pool.filter(|&&quantity| outlook.is_open(quantity, self.year))
            .map(|&quantity| outlook.weight(quantity, self.year) * volume(quantity))
            .sum()
    }

    /// The least that it must count on, where the year is to be kept from being dry.
    pub fn floor(self, outlook: &Outlook) -> Option<f64> {
        let settles = outlook.pools[self.pool].contains(&outlook.dry_quantity()?);
        (settles && outlook.not_dry.contains(&self.year)).then(|| outlook.least_not_dry(self.year))
    }

    pub fn options(self, outlook: &Outlook, most: f64) -> Options {
        Options {
            members: self.members(outlook),
            sum: Sum::of_year(outlook, &outlook.pools[self.pool], self.year, most),
            budget: Budget::of(outlook),
            most,
            floor: self.floor(outlook),
        }
    }
}

impl Options {
    fn is_stepped(&self) -> bool {
        matches!(&self.sum, Sum::Exact(Piece::Listed(listed)) if !listed.dense)
    }

    pub fn point(&self, net: f64) -> Point {
        Point {
            net,
            spend: self.budget.spend(self.sum.below(net)),
            after_jump: self.is_stepped(),
        }
    }

    pub fn quantile(&self, risk: f64) -> Point {
        self.point(self.sum.quantile(risk).net.max(self.members.lowest()))
    }

    /// The lowest value, if there is one, and `count` steps from the risk `least` to the most.
    pub fn ladder(&self, least: f64, count: usize) -> Vec<Point> {
        let points = self.ladder_from_lowest(least, count);
        let Some(floor) = self.floor else {
            return points;
        };
        let above = points.iter().map(|it| it.net).filter(|&net| net > floor);
        let nets = [floor].into_iter().chain(above);
        distinct(nets.map(|net| self.point(net)).collect())
    }

    fn ladder_from_lowest(&self, least: f64, count: usize) -> Vec<Point> {
        let steps = |from: f64, to: f64| {
            (0..=count).map(move |step| from + (to - from) * step as f64 / count as f64)
        };
        if self.is_stepped() {
            // Twice the steps, as most of them land on a value that is there already.
            let half = 0.5 * self.most;
            let risks = steps(0.0, half).chain(steps(half, self.most));
            return distinct(risks.map(|risk| self.quantile(risk)).collect());
        }
        let (lowest, top) = (self.members.lowest(), self.quantile(self.most));
        let mut points = Vec::with_capacity(count + 3);
        let mut at_lowest = 0.0;
        if lowest.is_finite() {
            points.push(Point {
                net: lowest,
                spend: 0.0,
                after_jump: false,
            });
            at_lowest = self.sum.below(lowest + 1e-9 * (top.net - lowest));
        }
        if top.net > lowest {
            let from = normal::score(least.max(at_lowest));
            let scores = steps(from, normal::score(self.most));
            let rungs = scores.map(|score| self.quantile(normal::below(score)));
            let first = points.len();
            points.extend(distinct(rungs.collect()));
            // A hair above the lowest value already risks every draw that is clipped to it.
            points[first].after_jump = first > 0 && at_lowest > 1e-3 * least;
            points[first].spend = points[first].spend.max(self.budget.spend(at_lowest));
        }
        points
    }

    /// Finer points round a choice of `net`, from the last but one below it to the next but one
    /// above; and `net` itself.
    pub fn closer(&self, points: &[Point], net: f64, count: usize) -> Vec<Point> {
        let below = points.partition_point(|point| point.net < net);
        let above = points.partition_point(|point| point.net <= net);
        let between = usize::from(below == above);
        let mut from = below.saturating_sub(1 + between);
        let mut to = (above + between).min(points.len() - 1);
        if !self.is_stepped() && points.get(1).is_some_and(|point| point.after_jump) {
            // Whether the year sits at its lowest value is settled by now.
            (from, to) = if net <= points[0].net {
                (0, 0)
            } else {
                (from.max(1), to.max(1))
            };
        }
        let (low, high) = (points[from], points[to]);
        let inner =
            (1..count).map(|step| low.net + (high.net - low.net) * step as f64 / count as f64);
        let point = |net: f64| match self.is_stepped() {
            true => self.quantile(self.sum.below(net)),
            false => self.point(net),
        };
        let mut points: Vec<Point> = inner.chain([net]).map(point).collect();
        points.retain(|point| point.net > low.net && point.net < high.net);
        points.extend([low, high]);
        sort_by_key(&mut points, |point| number_key(point.net));
        distinct(points)
    }
}

fn distinct(mut points: Vec<Point>) -> Vec<Point> {
    points.dedup_by(|next, last| next.net - last.net <= 1e-12 * last.net.abs());
    points
}

/// What the points, joined by straight lines, say that a net supply spends.
pub fn spend_at(points: &[Point], net: f64) -> f64 {
    let next = points
        .partition_point(|point| point.net < net)
        .min(points.len() - 1);
    let (last, next) = (points[next.saturating_sub(1)], points[next]);
    if next.after_jump || next.net <= last.net {
        return next.spend;
    }
    last.spend + (next.spend - last.spend) * (net - last.net) / (next.net - last.net)
}
