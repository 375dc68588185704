//! The chance and the mean volumes of each box of a few quantities' normal scores.
//!
//! A score is cut into slices, with an edge wherever its volume jumps or bends, or makes a year
//! dry. Each slice is integrated by the Gauss rule of two points, which is exact for a normal
//! volume, and the next score is conditioned on each point.
//!
//! A score that the earlier ones all but settle would jump, or change slices, between those two
//! points. So the scores whose volumes jump come first, and one that is nearly settled splits no box.

use alloc::vec;
use alloc::vec::Vec;
use core::mem::take;

use libm::sqrt;

use super::Unproven;
use crate::order::{number_key, sort_by_key};
use crate::sample::{Correlated, Curve, Marginal, normal};

/// The slices' widths that are tried, each with how many lie on either side of the mean, and the
/// most points that it may take.
const GRIDS: [(f64, i32, f64); 6] = [
    (1.0 / 128.0, 768, 6e4),
    (1.0 / 16.0, 88, 6e4),
    (0.125, 44, 1e5),
    (0.25, 20, 1e5),
    (0.5, 8, 2e5),
    (1.0, 3, 5e5),
];

/// Further from the truth than this, the chance of a jump proves no bound.
const CHANCE_ERROR: f64 = 1e-5;

/// One quantity in one year.
pub struct Part {
    /// Among the uncertain quantities.
    pub place: usize,
    pub quantity: usize,
    pub marginal: Marginal,
    /// The volume below which the year is dry.
    pub threshold: Option<f64>,
}

impl Part {
    /// The scores at which cost may jump.
    fn jumps(&self) -> Vec<f64> {
        match &self.marginal {
            Marginal::Discrete(discrete) => discrete.edges.clone(),
            Marginal::Smooth(clipped) => Vec::from_iter(self.threshold.map(|it| clipped.score(it))),
        }
    }
}

struct Score<'a> {
    part: &'a Part,
    mean: f64,
    /// How it follows each earlier score's surprise, then its own: a row of Cholesky's factor.
    follows: Vec<f64>,
    /// From minus to plus infinity.
    edges: Vec<f64>,
    /// Those of them that part one box from the next.
    walls: Vec<f64>,
    curve: Option<Curve>,
}

struct Boxes<'a> {
    scores: &'a [Score<'a>],
    /// By score, at the present point.
    surprises: Vec<f64>,
    volumes: Vec<f64>,
    /// By box: its chance, then its mean of each volume.
    means: Vec<f64>,
}

type Means<'a> = &'a mut dyn Iterator<Item = (usize, f64)>;

/// Gives `each` box's chance, and the place and the mean of each part.
pub fn outcomes(
    parts: &[Part],
    correlated: &Correlated,
    year: usize,
    each: &mut dyn FnMut(f64, Means),
) -> Result<(), Unproven> {
    let (mut scores, mut order): (Vec<Score>, _) = (Vec::new(), Vec::from_iter(parts));
    sort_by_key(&mut order, |part| part.jumps().is_empty().into());
    for part in order {
        let place = correlated.place(part.quantity);
        let mut follows: Vec<f64> = Vec::new();
        for earlier in &scores {
            let shared = correlated.covariance(part.quantity, earlier.part.quantity, year);
            let own = earlier.follows[follows.len()];
            let left = shared - dot(&follows, &earlier.follows);
            follows.push(if own > 0.0 { left / own } else { 0.0 });
        }
        let variance = place.map_or(1.0, |_| {
            correlated.covariance(part.quantity, part.quantity, year)
        });
        let left = variance - dot(&follows, &follows);
        follows.push(if left > 1e-12 { sqrt(left) } else { 0.0 });
        // Alone, a score has too few points for a table to pay.
        let tabled = part.marginal.tabled().filter(|_| parts.len() > 1);
        scores.push(Score {
            part,
            mean: place.map_or(0.0, |place| correlated.years[year].mean[place]),
            follows,
            edges: Vec::new(),
            walls: Vec::new(),
            curve: tabled.map(Curve::new),
        });
    }
    let is_discrete = |part: &Part| matches!(part.marginal, Marginal::Discrete(_));
    // A cell of smooth volumes loses far more than the finest grid would gain.
    let grids = &GRIDS[usize::from(!parts.iter().all(is_discrete))..];
    let mut fits = |&(width, reach, most): &(f64, i32, f64)| {
        let (mut points, mut others) = (1.0, settled_jumps(&scores));
        for (score, place) in scores.iter_mut().zip(1..) {
            // Nothing is conditioned on the last, so its chances are exact on any slices.
            let needs_grid = place < parts.len() || !is_discrete(score.part);
            score.slice(width, if needs_grid { reach } else { 0 }, take(&mut others));
            points *= match score.spread() > 0.0 {
                true => 2.0 * (score.edges.len() - 1) as f64,
                false => (score.walls.len() - 1) as f64,
            };
        }
        points <= most || parts.len() == 1
    };
    let unproven = Err(Unproven::Correlations { count: parts.len() });
    if !grids.iter().any(&mut fits) {
        return unproven;
    }
    let count: usize = scores.iter().map(|score| score.walls.len() - 1).product();
    let mut boxes = Boxes {
        scores: &scores,
        surprises: vec![0.0; parts.len()],
        volumes: vec![0.0; parts.len()],
        means: vec![0.0; count * (1 + parts.len())],
    };
    boxes.descend(0, 0, 1.0);
    if !(1..scores.len()).all(|level| boxes.has_true_jumps(level)) {
        return unproven;
    }
    let by_box = boxes.means.chunks_exact(1 + parts.len());
    for means in by_box.filter(|means| means[0] > 0.0) {
        let places = scores.iter().map(|score| score.part.place);
        each(means[0], &mut places.zip(means[1..].iter().copied()));
    }
    Ok(())
}

/// Where the first score makes a later one jump, if it settles that one all by itself.
fn settled_jumps(scores: &[Score]) -> Vec<f64> {
    let (first, mut edges) = (&scores[0], Vec::new());
    for score in &scores[1..] {
        if score.follows[0] != 0.0 && score.follows[1..].iter().all(|&other| other == 0.0) {
            let at = |jump| first.mean + (jump - score.mean) / score.follows[0] * first.follows[0];
            edges.extend(score.part.jumps().into_iter().map(at));
        }
    }
    edges
}

fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| a * b).sum()
}

impl Score<'_> {
    /// Its standard deviation, once the earlier scores are known.
    fn spread(&self) -> f64 {
        self.follows[self.follows.len() - 1]
    }

    fn deviation(&self) -> f64 {
        sqrt(dot(&self.follows, &self.follows))
    }

    /// On a grid, and at some `others` too.
    fn slice(&mut self, width: f64, reach: i32, others: Vec<f64>) {
        let sorted = |mut edges: Vec<f64>| {
            sort_by_key(&mut edges, |&edge| number_key(edge));
            edges.dedup();
            edges
        };
        let width = width * self.deviation();
        let jumps = [vec![f64::NEG_INFINITY, f64::INFINITY], self.part.jumps()].concat();
        let mut edges = [&jumps[..], &others].concat();
        edges.extend((-reach..=reach).map(|step| self.mean + width * f64::from(step)));
        if let Marginal::Smooth(clipped) = &self.part.marginal {
            let clips = [clipped.min, clipped.max].into_iter();
            let clips = clips.filter(|clip| clip.is_finite());
            edges.extend(clips.map(|clip| clipped.score(clip)));
        }
        self.edges = sorted(edges);
        let is_settled = self.spread() < width / 2.0;
        self.walls = match is_settled {
            true => sorted(jumps),
            false => self.edges.clone(),
        };
    }
}

impl Boxes<'_> {
    /// Whether the boxes give a score its own distribution's chance of lying below each jump.
    fn has_true_jumps(&self, level: usize) -> bool {
        let (score, stride) = (&self.scores[level], 1 + self.scores.len());
        let later: usize = (self.scores[level + 1..].iter().map(|it| it.walls.len() - 1)).product();
        let mut chances = vec![0.0; score.walls.len() - 1];
        for (number, means) in self.means.chunks_exact(stride).enumerate() {
            chances[number / later % (score.walls.len() - 1)] += means[0];
        }
        score.part.jumps().into_iter().all(|jump| {
            let below = score.walls.partition_point(|&wall| wall < jump);
            let truth = normal::below((jump - score.mean) / score.deviation());
            // A score that has no spread at all gives no number, and has no chance to get wrong.
            let error = (chances[..below].iter().sum::<f64>() - truth).abs();
            error.is_nan() || error <= CHANCE_ERROR
        })
    }

    /// Integrates the scores from `level` on, at a point of the earlier ones in a box of theirs.
    fn descend(&mut self, level: usize, outer_box: usize, chance: f64) {
        let Some(score) = self.scores.get(level) else {
            let means = &mut self.means[outer_box * (1 + level)..][..1 + level];
            means[0] += chance;
            // A running mean keeps the last digit of a volume that is the same at every point.
            let share = chance / means[0];
            for (mean, volume) in means[1..].iter_mut().zip(&self.volumes) {
                *mean += share * (volume - *mean);
            }
            return;
        };
        let centre = score.mean + dot(&self.surprises[..level], &score.follows);
        let spread = score.spread();
        for ends in score.edges.windows(2) {
            let points = match spread > 0.0 {
                true => gauss((ends[0] - centre) / spread, (ends[1] - centre) / spread),
                false => [
                    (0.0, f64::from(ends[0] <= centre && centre < ends[1])),
                    (0.0, 0.0),
                ],
            };
            for (surprise, share) in points {
                // So rare an outcome moves no digit of a mean cost.
                if chance * share > 1e-22 {
                    let mut volume = [centre + spread * surprise];
                    (score.part.marginal).volumes(score.curve.as_ref(), &mut volume);
                    (self.surprises[level], self.volumes[level]) = (surprise, volume[0]);
                    let wall = score.walls.partition_point(|&wall| wall <= ends[0]) - 1;
                    let own_box = outer_box * (score.walls.len() - 1) + wall;
                    self.descend(level + 1, own_box, chance * share);
                }
            }
        }
    }
}

/// Two points, with their chances, that have the first three moments of the standard normal
/// distribution between two scores.
fn gauss(low: f64, high: f64) -> [(f64, f64); 2] {
    if low > 0.0 {
        // A tail keeps its digits when it is taken from its own side.
        return gauss(-high, -low).map(|(point, chance)| (-point, chance));
    }
    let (low, high) = (low.clamp(-40.0, 40.0), high.clamp(-40.0, 40.0));
    let chance = normal::below(high) - normal::below(low);
    if chance < 1e-22 || high - low < 1e-3 {
        return [(0.5 * (low + high), chance), (0.0, 0.0)];
    }
    let [at_low, at_high] = [low, high].map(|end| normal::density(end) / chance);
    let mean = at_low - at_high;
    let square = 1.0 + low * at_low - high * at_high;
    let cube = (low * low + 2.0) * at_low - (high * high + 2.0) * at_high;
    let deviation = sqrt((square - mean * mean).max(1e-20));
    let third = cube - 3.0 * mean * square + 2.0 * mean * mean * mean;
    let lean = (0.5 * third / (deviation * deviation * deviation)).clamp(-1.0, 1.0);
    let reach = sqrt(1.0 + lean * lean);
    [-1.0, 1.0].map(|side| {
        let point = mean + deviation * (lean + side * reach);
        let share = 0.5 * chance * (1.0 - side * lean / reach);
        (point.clamp(low, high), share)
    })
}
