//! The geometry of a chart: axes, bars, lines and bands.

use acrefoot_study::text::{decimals_for, number};

pub use super::chart::Chart;

const WIDTH: f64 = 440.0;
const RIGHT: f64 = WIDTH - 22.0;
const TOP: f64 = 32.0;
/// The room under the plot, for ticks and the axis's title.
const FOOT: f64 = 48.0;
/// The width of a digit in a tick's label.
const DIGIT: f64 = 8.5;

// Okabe and Ito's colours, which people with any common colour blindness can tell apart.
pub const BLUE: &str = "#0072B2";
pub const SKY: &str = "#56B4E9";
pub const GREEN: &str = "#009E73";
pub const YELLOW: &str = "#F0E442";
pub const ORANGE: &str = "#E69F00";
pub const PURPLE: &str = "#CC79A7";
/// Kept for failure.
pub const VERMILION: &str = "#D55E00";
pub const BLACK: &str = "#000000";
pub const SLATE: &str = "#555555";
pub const GREY: &str = "#BBBBBB";

/// Lines differ in their markers too, so that they survive a grey printer.
#[derive(Clone, Copy, PartialEq)]
pub enum Marker {
    None,
    Circle,
    Square,
    Triangle,
    /// Stands around another point.
    Ring,
}

#[derive(Clone, Copy)]
pub struct Pen {
    pub colour: &'static str,
    pub marker: Marker,
    pub dashed: bool,
}

impl Pen {
    pub const fn new(colour: &'static str, marker: Marker) -> Self {
        Self {
            colour,
            marker,
            dashed: false,
        }
    }

    pub const fn dashed(self) -> Self {
        let dashed = true;
        Self { dashed, ..self }
    }
}

/// A line's name, its pen and its points.
pub type Line<'a> = (&'a str, Pen, Vec<(f64, f64)>);

pub struct Axis {
    low: f64,
    high: f64,
    ticks: Vec<(f64, String)>,
    title: String,
}

impl Axis {
    /// Round ticks that cover the values, in thousands or millions of `unit` where those suit.
    pub fn measure(what: &str, unit: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let (ticks, step) = round_ticks(values);
        let largest = ticks.iter().fold(0.0, |most, tick| tick.abs().max(most));
        let (size, word) = match largest {
            1e12.. => (1e12, "trillion "),
            1e9.. => (1e9, "billion "),
            1e6.. => (1e6, "million "),
            1e4.. => (1e3, "thousand "),
            _ => (1.0, ""),
        };
        let title = match format!("{word}{unit}").trim() {
            "" => what.into(),
            unit => format!("{what} ({unit})"),
        };
        let decimals = decimals_for(1.001 * step / size, 1);
        Self::of(title, &ticks, |tick| number(tick / size, decimals))
    }

    /// Shares from none to the largest of these, and to 1% at least.
    pub fn share(title: &str, shares: impl IntoIterator<Item = f64>) -> Self {
        let (ticks, step) = round_ticks(shares.into_iter().chain([0.0, 0.01]));
        let decimals = decimals_for(100.1 * step, 1);
        Self::of(title.into(), &ticks, |tick| {
            number(100.0 * tick, decimals) + "%"
        })
    }

    /// Evenly spaced places from 0, as many labelled as fit.
    pub fn places(title: &str, labels: Vec<String>) -> Self {
        let steps = [1, 2, 5, 10, 20, 50].into_iter();
        let every = steps.rev().take_while(|every| labels.len() <= 8 * every);
        let every = every.last().unwrap_or(labels.len());
        let places = (0..).map(f64::from);
        Self {
            low: -0.5,
            high: labels.len() as f64 - 0.5,
            ticks: places.zip(labels).step_by(every).collect(),
            title: title.into(),
        }
    }

    fn of(title: String, ticks: &[f64], label: impl Fn(f64) -> String) -> Self {
        Self {
            low: ticks[0],
            high: ticks[ticks.len() - 1],
            ticks: ticks.iter().map(|&tick| (tick, label(tick))).collect(),
            title,
        }
    }

    pub fn span(&self) -> f64 {
        self.high - self.low
    }

    fn share_of(&self, value: f64) -> f64 {
        (value - self.low) / self.span()
    }
}

/// At least two ticks, and the step between them.
fn round_ticks(values: impl IntoIterator<Item = f64>) -> (Vec<f64>, f64) {
    let ends = values.into_iter().map(|value| (value, value));
    let ends = ends.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    let (mut low, mut high) = ends.unwrap_or_default();
    let size = low.abs().max(high.abs());
    if size < 1e-12 {
        (low, high) = (0.0, 1.0);
    } else if high - low < 1e-3 * size {
        // A difference this small must not fill the chart.
        (low, high) = (low - 0.05 * size, high + 0.05 * size);
    }
    let rough = (high - low) / 5.0;
    let power = 10f64.powf(rough.log10().floor());
    let steps = [1.0, 2.0, 5.0].map(|step| step * power);
    let step = steps.into_iter().find(|&step| step >= 0.999 * rough);
    let step = step.unwrap_or(10.0 * power);
    let first = (low / step + 1e-6).floor() as i64;
    let last = (high / step - 1e-6).ceil() as i64;
    let ticks = (first..=last).map(|tick| tick as f64 * step);
    (ticks.collect(), step)
}

pub struct Plot {
    x: Axis,
    y: Axis,
    left: f64,
    bottom: f64,
    chart: Chart,
}

impl Plot {
    pub fn new(x: Axis, y: Axis) -> Self {
        Self::of_height(280.0, x, y)
    }

    /// Lines of shares of futures, each with its name.
    pub fn of_rates(x: Axis, lines: &[Line]) -> Self {
        let rates = lines.iter().flat_map(|line| heights(&line.2));
        let mut plot = Self::new(x, Axis::share("Share of futures", rates));
        for (name, pen, points) in lines {
            plot.line(name, *pen, points);
        }
        plot
    }

    pub fn of_height(height: f64, x: Axis, y: Axis) -> Self {
        let widest = y.ticks.iter().map(|(_, label)| label.len()).max();
        let mut plot = Self {
            left: 12.0 + DIGIT * widest.unwrap_or(0).max(3) as f64,
            bottom: height - FOOT,
            x,
            y,
            chart: Chart::blank(WIDTH, height),
        };
        plot.draw_axes();
        plot
    }

    fn draw_axes(&mut self) {
        let (left, bottom) = (self.left, self.bottom);
        for (tick, text) in self.y.ticks.clone() {
            let (_, y) = self.at((self.x.low, tick));
            let class = if tick == 0.0 { "axis" } else { "grid" };
            self.chart
                .path(class, "", format!("M{left:.1} {y:.1}H{RIGHT}"), "");
            self.chart.label((left - 6.0, y + 4.0), "end", "tick", text);
        }
        for (tick, text) in self.x.ticks.clone() {
            let (x, _) = self.at((tick, self.y.low));
            self.chart
                .path("axis", "", format!("M{x:.1} {bottom}v4"), "");
            let x = x.min(WIDTH - DIGIT * text.len() as f64 / 2.0);
            self.chart.label((x, bottom + 21.0), "middle", "tick", text);
        }
        let foot = ((left + RIGHT) / 2.0, bottom + 41.0);
        self.chart
            .label(foot, "middle", "unit", shortened(&self.x.title));
        self.chart
            .label((1.0, 14.0), "start", "unit", shortened(&self.y.title));
    }

    fn at(&self, (x, y): (f64, f64)) -> (f64, f64) {
        (
            self.left + (RIGHT - self.left) * self.x.share_of(x),
            self.bottom - (self.bottom - TOP) * self.y.share_of(y),
        )
    }

    fn through(&self, points: impl IntoIterator<Item = (f64, f64)>) -> String {
        let points = points.into_iter().map(|point| self.at(point));
        let points: Vec<_> = points.map(|(x, y)| format!("{x:.1} {y:.1}")).collect();
        format!("M{}", points.join("L"))
    }

    /// A bar between two `xs` and two `ys`. Its name enters the legend once.
    pub fn bar(&mut self, name: &str, colour: &'static str, xs: [f64; 2], ys: [f64; 2], tip: &str) {
        let corners = [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(x, y)| (xs[x], ys[y]));
        self.chart
            .path("bar", colour, self.through(corners) + "Z", tip);
        self.chart.key(name, "bar", colour, Marker::None);
    }

    pub fn band(&mut self, name: &str, colour: &'static str, outline: Vec<(f64, f64)>) {
        self.chart
            .path("band", colour, self.through(outline) + "Z", name);
        self.chart.key(name, "band", colour, Marker::None);
    }

    pub fn line(&mut self, name: &str, pen: Pen, points: &[(f64, f64)]) {
        if points.is_empty() {
            return;
        }
        let class = if pen.dashed { "dashed" } else { "solid" };
        let course = self.through(points.iter().copied());
        self.chart.path(class, pen.colour, course, name);
        for &point in points {
            let (x, y) = self.at(point);
            let shape = match pen.marker {
                Marker::None => continue,
                Marker::Circle => "m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0",
                Marker::Ring => {
                    "m-9 0a9 9 0 1 0 18 0a9 9 0 1 0-18 0m2.5 0a6.5 6.5 0 1 1 13 0a6.5 6.5 0 1 1-13 0"
                }
                Marker::Square => "m-3.2-3.2h6.4v6.4h-6.4z",
                Marker::Triangle => "m0-4.5l4.2 7.5h-8.4z",
            };
            self.chart
                .path("marker", pen.colour, format!("M{x:.1} {y:.1}{shape}"), name);
        }
        self.chart.key(name, class, pen.colour, pen.marker);
    }

    /// Demand as a step over each of the bars.
    pub fn demand(&mut self, demands: impl Iterator<Item = f64>) {
        let ends = in_places(demands).into_iter();
        let ends = Vec::from_iter(ends.flat_map(|(x, y)| [(x - 0.5, y), (x + 0.5, y)]));
        self.line("Demand", Pen::new(BLACK, Marker::None), &ends);
    }

    /// A line from the foot of the plot to its top.
    pub fn upright(&mut self, name: &str, x: f64) {
        let pen = Pen::new(BLACK, Marker::None).dashed();
        self.line(name, pen, &[(x, self.y.low), (x, self.y.high)]);
    }

    /// Says, across the plot, why it is empty.
    pub fn notice(&mut self, text: &str) {
        let middle = ((self.left + RIGHT) / 2.0, (TOP + self.bottom) / 2.0);
        self.chart.label(middle, "middle", "notice", text.into());
    }

    pub fn finish(self, title: impl Into<String>, caption: impl Into<String>) -> Chart {
        self.chart.titled(title, caption)
    }
}

/// The points of values that stand one at each of an axis's [places](Axis::places).
pub fn in_places(values: impl IntoIterator<Item = f64>) -> Vec<(f64, f64)> {
    (0..).map(f64::from).zip(values).collect()
}

pub fn heights(points: &[(f64, f64)]) -> impl Iterator<Item = f64> {
    points.iter().map(|point| point.1)
}

/// An axis's title holds the user's unit, which may be longer than the chart is wide.
fn shortened(title: &str) -> String {
    match title.char_indices().nth(56) {
        Some((cut, _)) => format!("{}…", &title[..cut]),
        None => title.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_cover_their_values_and_read_apart_at_any_size() {
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..2000 {
            let low = (random.f64() - 0.3) * 10f64.powi(random.i32(-6..15));
            let high = low + low.abs() * 10f64.powi(random.i32(-12..3)) * random.f64();
            let axis = Axis::measure("Volume", "af", [low, high]);
            assert!(axis.share_of(low) > -1e-5 && axis.share_of(high) < 1.0 + 1e-5);
            assert!((2..=8).contains(&axis.ticks.len()), "{low} to {high}");
            assert!(axis.ticks.windows(2).all(|pair| pair[0].1 != pair[1].1));
        }
    }
}
