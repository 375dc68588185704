//! Units of volume and of flow, as keys and headings write them.

const CUBIC_FOOT: f64 = 1.0 / 43_560.0;
const CUBIC_METRE: f64 = CUBIC_FOOT / (0.3048 * 0.3048 * 0.3048);
const GALLON: f64 = CUBIC_FOOT * 231.0 / 1728.0;
const DAY: f64 = 86_400.0;

/// Each volume's spellings, and its size in acre-feet.
#[rustfmt::skip]
const VOLUMES: &[(&[&str], f64)] = &[
    (&["af", "ac ft", "acft", "acre ft", "acre feet", "acre foot"], 1.0),
    (&["taf", "kaf"], 1e3),
    (&["maf"], 1e6),
    (&["cfs day", "cfs days", "cfsd", "sfd", "cusec days", "second feet days"], CUBIC_FOOT * DAY),
    (&["cumec days"], CUBIC_METRE * DAY),
    (&["ft3", "cubic feet", "cubic foot", "cu ft"], CUBIC_FOOT),
    (&["ccf", "hcf"], 100.0 * CUBIC_FOOT),
    (&["gal", "gallons"], GALLON),
    (&["kgal"], 1e3 * GALLON),
    (&["mg", "mgal"], 1e6 * GALLON),
    (&["litres", "liters"], CUBIC_METRE / 1e3),
    (&["m3", "cubic meters", "cubic metres", "kl", "kilolitres", "kiloliters"], CUBIC_METRE),
    (&["ml", "megalitres", "megaliters", "dam3"], 1e3 * CUBIC_METRE),
    (&["gl", "hm3", "mm3", "mcm"], 1e6 * CUBIC_METRE),
];

/// Each flow's spellings, and its size in acre-feet a day.
#[rustfmt::skip]
const FLOWS: &[(&[&str], f64)] = &[
    (&["cfs", "c f s", "cf per s", "cusec", "cusecs", "second feet"], CUBIC_FOOT * DAY),
    (&["kcfs"], 1e3 * CUBIC_FOOT * DAY),
    (&["mgd"], 1e6 * GALLON),
    (&["gpd"], GALLON),
    (&["gpm"], 1440.0 * GALLON),
    (&["cms", "cumec", "cumecs", "m3s", "m3 s"], CUBIC_METRE * DAY),
    // A lone `l` is too common in headings to be taken for litres.
    (&["l per s", "l per sec", "l per second", "lps"], CUBIC_METRE * DAY / 1e3),
    (&["l per min", "l per minute"], CUBIC_METRE * 1440.0 / 1e3),
    (&["l per d", "l per day"], CUBIC_METRE / 1e3),
    (&["mld"], 1e3 * CUBIC_METRE),
    (&["afd"], 1.0),
];

/// How many of each make a day.
#[rustfmt::skip]
const TIMES: &[(&[&str], f64)] = &[
    (&["per s", "per sec", "per second"], DAY),
    (&["per min", "per minute"], 1440.0),
    (&["per h", "per hr", "per hour"], 24.0),
    (&["per d", "per day"], 1.0),
];

#[rustfmt::skip]
const MULTIPLES_BEFORE: &[(&[&str], f64)] = &[
    (&["thousand", "thousands", "thousands of", "1000", "1 000", "1000s"], 1e3),
    (&["million", "millions", "millions of"], 1e6),
];

#[rustfmt::skip]
const MULTIPLES_AFTER: &[(&[&str], f64)] = &[
    (&["thousands", "in thousands", "x 1000", "x 1 000", "x1000", "1000s", "000s"], 1e3),
    (&["millions", "in millions"], 1e6),
];

#[derive(Clone, Copy, PartialEq)]
enum Per {
    /// Whatever time the cell covers.
    Cell,
    Day,
    Year,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Unit {
    acre_feet: f64,
    per: Per,
}

/// Lower-case words, each followed by one space.
fn spelled(text: &str) -> String {
    let text = text
        .to_lowercase()
        .replace('³', "3")
        .replace('^', "")
        .replace('/', " per ");
    let words = text
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty());
    words.flat_map(|word| [word, " "]).collect()
}

/// Takes the longest of a table's spellings from the start of `words`.
fn take(words: &mut &str, table: &[(&[&str], f64)]) -> Option<f64> {
    let spellings = table
        .iter()
        .flat_map(|&(names, size)| names.iter().map(move |name| (name, size)));
    let (rest, size) = spellings
        .filter_map(|(name, size)| Some((words.strip_prefix(name)?.strip_prefix(' ')?, size)))
        .min_by_key(|(rest, _)| rest.len())?;
    *words = rest;
    Some(size)
}

impl Unit {
    pub const EXAMPLES: &str =
        "`cfs`, `mgd`, `gpm`, `m3/s`, `af/day`, `af`, `taf`, `MG`, `m3` or `ML`";

    pub const VOLUMES: &str = "`af`, `taf`, `MG`, `ccf`, `m3`, `ML` or `hm3`";

    /// The unit that opens `words`, and the words after it.
    fn opening(mut words: &str) -> Option<(Self, &str)> {
        let times = take(&mut words, MULTIPLES_BEFORE).unwrap_or(1.0);
        let (mut after_flow, mut rest) = (words, words);
        let (size, per) = match (take(&mut after_flow, FLOWS), take(&mut rest, VOLUMES)) {
            (Some(flow), _) if after_flow.len() < rest.len() => {
                rest = after_flow;
                (flow, Per::Day)
            }
            (_, Some(volume)) => match take(&mut rest, TIMES) {
                Some(in_a_day) => (volume * in_a_day, Per::Day),
                None if take(
                    &mut rest,
                    &[(&["per yr", "per year", "per y", "per a"], 1.0)],
                )
                .is_some() =>
                {
                    (volume, Per::Year)
                }
                None => {
                    take(&mut rest, &[(&["per month", "per mo", "per mon"], 1.0)]);
                    (volume, Per::Cell)
                }
            },
            _ => (
                take(&mut rest, &[(&["afy"], 1.0), (&["tafy"], 1e3)])?,
                Per::Year,
            ),
        };
        // After `TAF`, or before `of acre-feet`, "thousands" only spells the unit out.
        let (mut acre_feet, mut after) = (times * size, rest);
        if let Some(times) = take(&mut after, MULTIPLES_AFTER)
            && after.is_empty()
            && acre_feet == 1.0
        {
            (acre_feet, rest) = (times, after);
        }
        Some((Self { acre_feet, per }, rest))
    }

    pub fn named(name: &str) -> Option<Self> {
        let words = spelled(name);
        Self::opening(&words).and_then(|(unit, rest)| rest.is_empty().then_some(unit))
    }

    /// A unit that a year's volume can be in.
    pub fn of_volume(name: &str) -> Option<Self> {
        Self::named(name)
            .filter(|unit| unit.per != Per::Day)
            .map(|unit| Self {
                per: Per::Cell,
                ..unit
            })
    }

    /// The last unit in a heading or a title, since a unit follows what it measures.
    pub fn shown_in(text: &str) -> Option<Self> {
        let words = spelled(text);
        let (mut rest, mut shown) = (words.as_str(), None);
        while let Some((_, next)) = rest.split_once(' ') {
            rest = match Self::opening(rest) {
                Some((unit, after)) => {
                    shown = Some(unit);
                    after
                }
                None => next,
            };
        }
        shown
    }

    /// Whether a cell's volume depends on how long its month or year is.
    pub fn is_rate(self, monthly: bool) -> bool {
        self.per == Per::Day || (self.per == Per::Year && monthly)
    }

    /// What 1 comes to in `volume` over `days`, in a year of `year_days`.
    pub fn over(self, days: u32, year_days: u32, volume: Self) -> f64 {
        let size = self.acre_feet / volume.acre_feet;
        match self.per {
            Per::Cell => size,
            Per::Day => size * f64::from(days),
            Per::Year => size * f64::from(days) / f64::from(year_days),
        }
    }

    pub fn is_like(self, other: Self, monthly: bool) -> bool {
        self.is_rate(monthly) == other.is_rate(monthly)
            && (self.acre_feet / other.acre_feet - 1.0).abs() < 1e-9
    }
}
