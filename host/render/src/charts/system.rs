//! The drawing of a system: a row for each zone, from upstream down.
//!
//! A zone's supplies and stores stand to its left. Links run in lanes to its right, where all that
//! leave one zone share a lane. Every name has a line of its own, so none can cover another.

use acrefoot_core::model::{Flow, Model};
use acrefoot_study::text::{Units, counted, list};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::plot::{self, Chart, Marker};

/// The height of a supply, a store or an arriving link.
const LINE: f64 = 30.0;
/// More supplies and stores than this in one zone would fill pages.
const MOST_LINES: usize = 16;
const GAP: f64 = 18.0;
/// Where the supplies end, and where the zones begin and end.
const SUPPLIES: f64 = 290.0;
const ZONES: [f64; 2] = [325.0, 485.0];
const FIRST_LANE: f64 = 740.0;
const WIDTH: f64 = 900.0;
/// The width of a letter, with some to spare.
const LETTER: f64 = 7.2;
const SHORT_WORDS: [(&str, &str); 4] = [
    ("up to ", "≤"),
    (" a year", "/yr"),
    (" a month", "/mo"),
    (" on average", " avg"),
];
/// Neighbouring lanes differ, so that the eye can follow one across the others.
const LANE_COLOURS: [&str; 4] = [plot::SLATE, plot::BLUE, plot::PURPLE, plot::ORANGE];

/// A supply or a store.
struct Asset {
    kind: (&'static str, &'static str),
    name: String,
    size: String,
    takes_deposits: bool,
}

/// The zones, links, supplies and stores of a model, with their sizes in its first year.
pub fn system(model: &Model) -> Chart {
    let units = Units::of(model);
    let mut chart = Chart::blank(WIDTH, 0.0);
    // The heights at which links leave each zone, and at which each link arrives.
    let (mut leaves, mut arrives) = (vec![0.0; model.zone_count()], vec![0.0; model.links.len()]);
    let mut top = 2.0;
    for zone in upstream_first(model) {
        let assets = assets(model, &units, zone);
        let arriving = Vec::from_iter((0..arrives.len()).filter(|&it| model.links[it].to == zone));
        let sends = model.links.iter().any(|link| link.from == zone);
        let lines = assets.len().max(arriving.len() + usize::from(sends));
        let height = LINE * lines.max(2) as f64;
        let middle = |line: usize| top + LINE * (line as f64 + 0.5);
        draw_zone(&mut chart, model, &units, zone, [top, top + height]);
        let centred = (height - LINE * assets.len() as f64) / 2.0;
        for (line, asset) in assets.iter().enumerate() {
            draw_asset(&mut chart, asset, middle(line) + centred);
        }
        for (line, link) in arriving.into_iter().enumerate() {
            arrives[link] = middle(line) + 5.0;
        }
        leaves[zone] = top + height - 10.0;
        top += height + GAP;
    }
    let right = draw_links(&mut chart, model, &units, &leaves, &arrives);
    chart.resize(right + 6.0, top - GAP + 2.0);
    let parts = [
        (model.allocations.len(), "allocation"),
        (model.sources.len(), "source"),
        (model.banks.len() - model.reservoirs.len(), "bank"),
        (model.reservoirs.len(), "reservoir"),
        (model.links.len(), "link"),
    ];
    let parts = parts.into_iter().filter(|part| part.0 > 0);
    let parts = parts.map(|(count, noun)| counted(count, noun));
    let mut caption = format!(
        "It has {}. Arrows show which way water can move. Sizes are for {}.",
        list(
            [counted(model.zone_count(), "zone")]
                .into_iter()
                .chain(parts)
        ),
        model.start
    );
    if !model.links.is_empty() {
        caption += " Each link is named where it arrives, and lines join only at a dot.";
    }
    chart.titled("Where the water comes from, and where it can go", caption)
}

/// Each zone after those that feed it, as far as loops allow, and a branch's zones together.
fn upstream_first(model: &Model) -> Vec<usize> {
    fn visit(model: &Model, zone: usize, seen: &mut [bool], downstream_first: &mut Vec<usize>) {
        if !std::mem::replace(&mut seen[zone], true) {
            for link in model.links.iter().rev().filter(|link| link.from == zone) {
                visit(model, link.to, seen, downstream_first);
            }
            downstream_first.push(zone);
        }
    }
    let mut starts = Vec::from_iter((0..model.zone_count()).rev());
    starts.sort_by_key(|&zone| {
        let is_fed = model.links.iter().any(|link| link.to == zone);
        let imports = model.allocations.iter().any(|it| it.zone == zone);
        (is_fed, !imports)
    });
    let (mut seen, mut order) = (vec![false; starts.len()], Vec::new());
    for zone in starts {
        visit(model, zone, &mut seen, &mut order);
    }
    order.reverse();
    order
}

/// What a project has yet to add must not pass for what is there.
fn named(model: &Model, flow: Flow, name: &str) -> String {
    match model.is_in_service(flow, 0) {
        true => name.into(),
        false => format!("Not built: {name}"),
    }
}

fn assets(model: &Model, units: &Units, zone: usize) -> Vec<Asset> {
    let allocations = (model.allocations.iter().enumerate()).filter(|(_, it)| it.zone == zone);
    let allocations = allocations.map(|(index, it)| Asset {
        kind: ("Allocation", plot::SKY),
        name: named(model, Flow::Allocation(index), &it.name),
        size: match it.volume.is_uncertain() && it.volume.known.is_empty() {
            true => format!("{} on average", units.volume(it.volume.average(0))),
            false => units.volume(it.volume.average(0)),
        },
        takes_deposits: false,
    });
    let sources = (model.sources.iter().enumerate()).filter(|(_, it)| it.zone == zone);
    let sources = sources.map(|(index, it)| Asset {
        kind: ("Source", plot::GREEN),
        name: named(model, Flow::Source(index), &it.name),
        size: limit(model, units, Flow::Source(index), it.max.at(0)),
        takes_deposits: false,
    });
    let stores = (model.banks.iter().enumerate()).filter(|(_, it)| it.zone == zone);
    let stores = stores.map(|(index, it)| Asset {
        kind: match model.reservoir_of(index) {
            Some(_) => ("Reservoir", plot::PURPLE),
            None => ("Bank", plot::YELLOW),
        },
        name: named(model, Flow::Withdraw(index), &it.name),
        size: match it.capacity.at(0) {
            full if full.is_finite() => format!(
                "{} of {}",
                units.bare_volume(it.initial),
                units.volume(full)
            ),
            _ => format!("holds {}", units.volume(it.initial)),
        },
        takes_deposits: it.deposit.is_some(),
    });
    let mut assets = Vec::from_iter(allocations.chain(stores).chain(sources));
    if assets.len() > MOST_LINES {
        let others = assets.split_off(MOST_LINES - 1).len();
        assets.push(Asset {
            kind: ("Not drawn", plot::GREY),
            name: "Others".into(),
            size: format!("{others} more"),
            takes_deposits: false,
        });
    }
    assets
}

/// The yearly limit, or the highest monthly one if the months allow less.
fn limit(model: &Model, units: &Units, flow: Flow, yearly: f64) -> String {
    let monthly = model.monthly(flow).1;
    let highest = model.steps().map(|it| monthly.at(it)).fold(0.0, f64::max);
    if model.year_of(monthly) < yearly {
        format!("up to {} a month", units.volume(highest))
    } else if yearly.is_finite() {
        format!("up to {} a year", units.volume(yearly))
    } else {
        String::new()
    }
}

fn draw_zone(chart: &mut Chart, model: &Model, units: &Units, zone: usize, ys: [f64; 2]) {
    let name = model.zones.get(zone).map_or("Demand", |zone| &zone.name);
    let demand = model.demand_of(zone).map_or("no demand".into(), |it| {
        let whole = model.quantity(it.quantity).average(0) * model.demand.scale;
        format!("needs {}", units.volume(it.share * whole))
    });
    let tip = format!("{name}: {demand}");
    chart.path("band", "#DDE5EC", rectangle(ZONES, ys), &tip);
    chart.path("solid", plot::SLATE, rectangle(ZONES, ys), &tip);
    let (x, y) = ((ZONES[0] + ZONES[1]) / 2.0, (ys[0] + ys[1]) / 2.0);
    let room = ZONES[1] - ZONES[0] - 8.0;
    chart.label((x, y - 3.0), "middle", "name", fitted(name, 0.85 * room));
    chart.label((x, y + 15.0), "middle", "tick", fitted(&demand, room));
}

fn draw_asset(chart: &mut Chart, asset: &Asset, y: f64) {
    let (kind, colour) = asset.kind;
    let tip = format!("{kind} {} {}", asset.name, asset.size);
    let outline = rectangle([0.0, SUPPLIES], [y - 12.5, y + 12.5]);
    chart.path("band", colour, outline, tip.trim_end());
    chart.key(kind, "band", colour, Marker::None);
    draw_names(
        chart,
        [7.0, SUPPLIES - 7.0],
        y + 4.5,
        &asset.name,
        &asset.size,
    );
    let start = SUPPLIES + if asset.takes_deposits { 8.0 } else { 0.0 };
    let line = format!("M{start} {y}H{}", ZONES[0] - 8.0);
    chart.path("solid", plot::SLATE, line, &asset.name);
    draw_arrowhead(chart, plot::SLATE, (ZONES[0] - 1.0, y), 1.0);
    if asset.takes_deposits {
        draw_arrowhead(chart, plot::SLATE, (SUPPLIES, y), -1.0);
    }
}

/// A name at the left and a size at the right. Beside a long name the size is shortened, or left out.
fn draw_names(chart: &mut Chart, [left, right]: [f64; 2], y: f64, name: &str, size: &str) {
    chart.label((left, y), "start", "tick", fitted(name, right - left));
    let short = (SHORT_WORDS.iter()).fold(size.to_owned(), |size, (long, short)| {
        size.replace(long, short)
    });
    let fits = |size: &String| LETTER * (name.width() + size.width()) as f64 <= right - left;
    if let Some(size) = [size.into(), short]
        .into_iter()
        .find(fits)
        .filter(|size| !size.is_empty())
    {
        chart.label((right, y), "end", "tick", size);
    }
}

/// Returns how far right the drawing reaches.
fn draw_links(
    chart: &mut Chart,
    model: &Model,
    units: &Units,
    leaves: &[f64],
    arrives: &[f64],
) -> f64 {
    let sent_by = |zone| (0..arrives.len()).filter(move |&it| model.links[it].from == zone);
    let senders = (0..leaves.len()).filter(|&zone| sent_by(zone).next().is_some());
    let senders = Vec::from_iter(senders);
    let spans = Vec::from_iter(senders.iter().map(|&zone| {
        let ends = sent_by(zone).map(|link| arrives[link]);
        ends.fold([leaves[zone]; 2], |[top, foot], y| {
            [top.min(y), foot.max(y)]
        })
    }));
    let lanes = lanes(&spans);
    let Some(&last) = lanes.iter().max() else {
        return ZONES[1];
    };
    let apart = ((WIDTH - FIRST_LANE) / last as f64).clamp(8.0, 22.0);
    for ((zone, [top, foot]), lane) in senders.into_iter().zip(spans).zip(lanes) {
        let (x, colour) = (FIRST_LANE + apart * lane as f64, LANE_COLOURS[lane % 4]);
        let from = model.zone_name(zone);
        let dot = |y: f64| format!("M{x:.1} {y}m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0");
        let trunk = format!("M{} {}H{x:.1}M{x:.1} {top}V{foot}", ZONES[1], leaves[zone]);
        chart.path("solid", colour, trunk, &format!("From {from}"));
        chart.path("marker", colour, dot(leaves[zone]), "");
        for index in sent_by(zone) {
            let (link, y) = (&model.links[index], arrives[index]);
            let size = limit(model, units, Flow::Link(index), link.max.at(0));
            let to = model.zone_name(link.to);
            let tip = format!("{}, from {from} to {to} {size}", link.name);
            let branch = format!("M{x:.1} {y}H{}", ZONES[1] + 8.0);
            chart.path("solid", colour, branch, tip.trim_end());
            chart.path("marker", colour, dot(y), "");
            draw_arrowhead(chart, colour, (ZONES[1] + 1.0, y), -1.0);
            let room = [ZONES[1] + 14.0, FIRST_LANE - 7.0];
            let name = named(model, Flow::Link(index), &link.name);
            draw_names(chart, room, y - 6.0, &name, &size);
        }
    }
    FIRST_LANE + apart * last as f64
}

/// A lane for each span, in which it meets no other. The short ones keep nearest the zones.
fn lanes(spans: &[[f64; 2]]) -> Vec<usize> {
    let length = |it: usize| spans[it][1] - spans[it][0];
    let mut order = Vec::from_iter(0..spans.len());
    order.sort_by(|&a, &b| length(a).total_cmp(&length(b)));
    let mut lanes = vec![0; spans.len()];
    for (placed, &span) in order.iter().enumerate() {
        let meets =
            |other: usize| spans[other][0] <= spans[span][1] && spans[span][0] <= spans[other][1];
        while (order[..placed].iter()).any(|&other| lanes[other] == lanes[span] && meets(other)) {
            lanes[span] += 1;
        }
    }
    lanes
}

/// `way` is 1 for one that points right, and -1 for left.
fn draw_arrowhead(chart: &mut Chart, colour: &'static str, (x, y): (f64, f64), way: f64) {
    chart.path(
        "marker",
        colour,
        format!("M{x} {y}l{} -5v10z", -10.0 * way),
        "",
    );
}

fn rectangle([left, right]: [f64; 2], [top, foot]: [f64; 2]) -> String {
    format!("M{left} {top}H{right}V{foot}H{left}Z")
}

/// Loses its middle if it is too wide, since long names often differ only at the end.
fn fitted(text: &str, room: f64) -> String {
    let letters = (room / LETTER) as usize;
    if text.width() <= letters {
        return text.into();
    }
    let half = |chars: &mut dyn Iterator<Item = char>| {
        let mut used = 0;
        Vec::from_iter(chars.take_while(|it| {
            used += it.width().unwrap_or(1);
            2 * used < letters
        }))
    };
    let (head, tail) = (half(&mut text.chars()), half(&mut text.chars().rev()));
    head.iter().chain(&['…']).chain(tail.iter().rev()).collect()
}
