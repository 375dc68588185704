//! A drawing of the system: each zone as a box, with its supplies and stores to the left of it and
//! its links to the right.

use acrefoot_core::model::validate::HUGE;
use acrefoot_core::model::{Model, ZoneDemand};
use acrefoot_study::text::{Units, level};
use unicode_width::UnicodeWidthChar;

use super::{BLUE, Chart, GREEN, GREY, Key, Label, ORANGE, Path, SKY, SLATE};

/// The left and right edges of the supplies and stores, and of the zones.
const FEEDS: [f64; 2] = [1.0, 290.0];
const ZONES: [f64; 2] = [345.0, 535.0];
/// Where the first link turns towards its other end, and how far apart the next ones do.
const LANES: [f64; 2] = [690.0, 12.0];
const ROW: f64 = 50.0;
const PORT: f64 = 26.0;
const GAP: f64 = 22.0;
/// A generous width for a letter.
const LETTER: f64 = 7.2;

const ALLOCATION: (&str, &str) = ("Allocation", SKY);
const SOURCE: (&str, &str) = ("Source", GREEN);
const STORE: (&str, &str) = ("Storage", ORANGE);
const ZONE: (&str, &str) = ("Demand", BLUE);
const JUNCTION: (&str, &str) = ("Junction", GREY);

/// A supply or a store.
struct Feed<'a> {
    zone: usize,
    kind: (&'static str, &'static str),
    name: &'a str,
    fact: String,
    takes_deposits: bool,
}

pub fn system(model: &Model) -> Chart {
    let (feeds, links, units) = (feeds(model), &model.links, Units::of(model));
    let future = model.average_future();
    let mut chart = Chart {
        title: "Where the water comes from, and where it goes".into(),
        caption: format!("The volumes are those of {}.", model.start),
        width: match links.len() {
            0 => ZONES[1] + 1.0,
            count => LANES[0] + LANES[1] * count as f64,
        },
        height: 1.0,
        paths: Vec::new(),
        labels: Vec::new(),
        legend: Vec::new(),
    };
    // The heights at which each link leaves its zone, and reaches the other.
    let mut ends = vec![[0.0; 2]; links.len()];
    for zone in upstream_first(model) {
        let (top, mut rows, mut ports) = (chart.height, 0.0, 0.0);
        for feed in feeds.iter().filter(|feed| feed.zone == zone) {
            let y = top + rows;
            chart.block(
                feed.kind,
                FEEDS,
                [y, y + ROW - 6.0],
                [feed.name, &feed.fact],
            );
            let y = y + ROW / 2.0 - 3.0;
            chart.pipe(
                format!("M{} {y}H{}", FEEDS[1] + 4.0, ZONES[0] - 4.0),
                feed.name,
            );
            chart.arrow(ZONES[0], y, 1.0);
            if feed.takes_deposits {
                chart.arrow(FEEDS[1], y, -1.0);
            }
            rows += ROW;
        }
        for (link, ends) in links.iter().zip(&mut ends) {
            if let Some(end) = [link.from, link.to].iter().position(|&end| end == zone) {
                ports += PORT;
                ends[end] = top + ports - 6.0;
            }
        }
        let bottom = top + f64::max(rows, ports + 12.0).max(ROW) - 6.0;
        let demand = model.demand_of(zone).map(|portion| {
            let whole = future[portion.quantity * model.years] * model.demand.scale;
            units.volume(portion.share * whole)
        });
        let (name, share) = match model.zones.get(zone) {
            Some(zone) => match zone.demand {
                ZoneDemand::Share(share) => (&*zone.name, format!(" ({})", level(share))),
                _ => (&*zone.name, String::new()),
            },
            None => ("Demand", String::new()),
        };
        let kind = if demand.is_some() { ZONE } else { JUNCTION };
        let fact = demand.map_or("no demand".into(), |demand| demand + &share);
        chart.block(kind, ZONES, [top, bottom], [name, &fact]);
        chart.height = bottom + GAP;
    }
    for (lane, (link, [from, to])) in (0..).zip(links.iter().zip(ends)) {
        let (edge, x) = (ZONES[1], LANES[0] + LANES[1] * f64::from(lane));
        chart.pipe(
            format!("M{edge} {from}H{x}V{to}H{}", edge + 4.0),
            &link.name,
        );
        chart.arrow(edge, to, -1.0);
        chart.write([edge + 8.0, LANES[0]], from - 5.0, "fact", &link.name);
    }
    chart
}

fn feeds(model: &Model) -> Vec<Feed<'_>> {
    let (units, future) = (Units::of(model), model.average_future());
    let offers = future.chunks(model.years).skip(1);
    let allocations = (model.allocations.iter().zip(offers)).map(|(allocation, offers)| {
        let is_open = allocation.volume.is_uncertain() && allocation.volume.known.is_empty();
        let average = if is_open { " on average" } else { "" };
        let fact = format!("{}{average}", units.volume(offers[0]));
        (allocation.zone, ALLOCATION, &*allocation.name, fact, false)
    });
    let sources = model.sources.iter().map(|source| {
        let fact = match source.max.at(0) {
            max if max < HUGE => format!("up to {} a year", units.volume(max)),
            _ => "no yearly maximum".into(),
        };
        (source.zone, SOURCE, &*source.name, fact, false)
    });
    let stores = model.banks.iter().map(|bank| {
        let mut fact = format!("holds {}", units.volume(bank.initial));
        if bank.capacity.at(0) < HUGE {
            fact += &format!(" of {}", units.volume(bank.capacity.at(0)));
        }
        (bank.zone, STORE, &*bank.name, fact, bank.deposit.is_some())
    });
    let feed = |(zone, kind, name, fact, takes_deposits)| Feed {
        zone,
        kind,
        name,
        fact,
        takes_deposits,
    };
    allocations.chain(sources).chain(stores).map(feed).collect()
}

/// Each zone after those that send it water, as far as loops allow.
fn upstream_first(model: &Model) -> Vec<usize> {
    let (mut left, mut order) = (Vec::from_iter(0..model.zone_count()), Vec::new());
    while !left.is_empty() {
        let is_fed = |zone| (model.links.iter()).any(|it| it.to == zone && left.contains(&it.from));
        let next = left.iter().position(|&zone| !is_fed(zone));
        order.push(left.remove(next.unwrap_or(0)));
    }
    order
}

impl Chart {
    fn shape(&mut self, class: &'static str, colour: &'static str, d: String, tip: &str) {
        let tip = tip.into();
        self.paths.push(Path {
            d,
            class,
            colour,
            tip,
        });
    }

    fn block(
        &mut self,
        (kind, colour): (&'static str, &'static str),
        [left, right]: [f64; 2],
        [top, bottom]: [f64; 2],
        [name, fact]: [&str; 2],
    ) {
        let outline = format!("M{left} {top}H{right}V{bottom}H{left}Z");
        self.shape("band", colour, outline, &format!("{name}: {fact}"));
        let (xs, middle) = ([left + 10.0, right - 6.0], (top + bottom) / 2.0);
        self.write(xs, middle - 4.0, "name", name);
        self.write(xs, middle + 13.0, "fact", fact);
        if self.legend.iter().all(|key| key.name != kind) {
            let (name, class, marker) = (kind.into(), "band", "");
            self.legend.push(Key {
                name,
                class,
                colour,
                marker,
            });
        }
    }

    fn pipe(&mut self, course: String, name: &str) {
        self.shape("solid", SLATE, course, name);
    }

    /// With its tip at this point, heading right (1) or left (-1).
    fn arrow(&mut self, x: f64, y: f64, heading: f64) {
        let head = format!("M{x} {y}l{} -5v10z", -9.0 * heading);
        self.shape("marker", SLATE, head, "");
    }

    /// As much of the text as fits between two `xs`.
    fn write(&mut self, [left, right]: [f64; 2], y: f64, class: &'static str, text: &str) {
        let mut room = right - left;
        let fits = |letter: &char| {
            room -= LETTER * letter.width().unwrap_or(1) as f64;
            room > LETTER
        };
        let mut shown: String = text.chars().take_while(fits).collect();
        if shown.len() < text.len() {
            shown.push('…');
        }
        self.labels.push(Label {
            x: left.to_string(),
            y: y.to_string(),
            anchor: "start",
            class,
            text: shown,
        });
    }
}
