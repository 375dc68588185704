//! Models that must be refused, with the line, the cause and a remedy.

use super::{HEAD, native};
use crate::support::{Scratch, refused, run};

#[track_caller]
fn assert_refused(model: &str, line: usize, words: &str) {
    let scratch = Scratch::new();
    let path = scratch.write("model.toml", model);
    refused(
        &native(&["check", &path]),
        2,
        &[&format!("model.toml:{line}:"), words, "help: "],
    );
}

/// Each case is keys for one table named `a`, the last of which is at fault.
#[track_caller]
fn assert_keys_refused(kind: &str, cases: &[(&str, &str)]) {
    for (keys, words) in cases {
        let model =
            format!("{HEAD}[[source]]\nname = \"wells\"\n[[{kind}]]\nname = \"a\"\n{keys}\n");
        assert_refused(&model, model.lines().count(), words);
    }
}

#[test]
fn a_refusal_points_at_the_key() {
    let scratch = Scratch::new();
    let path = scratch.write(
        "model.toml",
        format!("{HEAD}[[bank]]\nname = \"a\"\nwithdraw = {{ mxa = 5 }}\n"),
    );
    let expected = format!(
        "error: {path}:9:14: unknown key `mxa` in `a.withdraw`\n     \
         9 | withdraw = {{ mxa = 5 }}\n       \
         |              ^\n  \
         help: did you mean `max`? The keys here are `max`, `cost`, `monthly_min`, `monthly_max`\n"
    );
    assert_eq!(run(&["check", &path]).stderr, expected);
}

#[test]
fn top_keys() {
    for (from, to, line, words) in [
        (
            "format = 1",
            "format = 2\nnovelty = 1",
            1,
            "install a newer",
        ),
        ("start = 2030", "", 1, "has no `start`"),
        ("start = 2030", "start = 1e300", 2, "not a year"),
        ("years = 3", "years = 0", 3, "1 to 200 years"),
        ("years = 3", "years = 1000000000000", 3, "1 to 200 years"),
        ("years = 3", "years = 2.5", 3, "a whole number"),
        (
            "years = 3",
            "years = 3\ndiscount_rate = 3",
            4,
            "0.03 for 3%",
        ),
        (
            "years = 3",
            "years = 3\ndiscount_rate = 3%",
            4,
            "0.05 for 5%",
        ),
        ("years = 3", "years = 3\nyears = 4", 4, "give each key once"),
        ("[demand]", "[demnad]", 5, "did you mean `demand`"),
        ("100", "100,000", 6, "without commas"),
        (
            "100",
            "{ 2035 = 6, 203 = 5 }",
            6,
            "`203` is not a calendar year",
        ),
        ("100", "[1, 2]", 6, "has 2 values, but `years` is 3"),
        ("100", "[\n1,\n-2,\n3]", 8, "(-2) is negative in 2031"),
        ("100", "100\ndry_factor = 105", 7, "1.05 for 5% more"),
        (
            "100",
            "100\ndiscount_rate = 0.03",
            7,
            "to the top of the file",
        ),
        (
            "100",
            "100\n[source]\nname = \"a\"",
            7,
            "[[source]], with double brackets",
        ),
        (
            "100",
            "100\n[dry_years]\nyears = [2029]",
            8,
            "from 2030 to 2032",
        ),
        (
            "100",
            "100\n[dry_years]\nwhen = \"a\"",
            7,
            "both `when` and `below`",
        ),
        (
            "100",
            "100\n[dry_years]\nbelow = 1\nwhen = \"a\"",
            9,
            "not an allocation",
        ),
        (
            "100",
            "100\n[[plugin]]\npath = \"a\"\nsha256 = \"12\"",
            9,
            "64 hexadecimal",
        ),
        (
            "100",
            "100\n[[plugin]]\npath = \"a\"\nparameters.rate = nan",
            9,
            "`rate`",
        ),
    ] {
        assert_refused(&HEAD.replace(from, to), line, words);
    }
}

#[test]
fn sources() {
    assert_keys_refused(
        "source",
        &[
            ("max = inf", "leave the key out"),
            ("cost = nan", "not a finite number"),
            ("cost = -1", "is negative"),
            ("cost = 1e15", "too large"),
            ("max = \"25,000\"", "without quotes"),
            (
                "max = [5, 1, 5]\nmin = 2",
                "`a.min` (2) is above `max` (1) in 2031",
            ),
            ("dry.max = 1\nmin = 2", "give a lower `dry.min`"),
            ("max = 1\ndry.min = 2", "`a.dry.min` (2) is above `max`"),
            (
                "tiers = [{ cost = 1 }]\ncost = 1",
                "both `cost` and `tiers`",
            ),
            (
                "tiers = [{ cost = 1 }]\ndry.cost = 1",
                "cannot be given with `tiers`",
            ),
            (
                "tiers = [{ up_to = 1, cost = 2 },\n{ cost = 1 }]",
                "may not fall",
            ),
            (
                "tiers = [{ up_to = 2 },\n{ up_to = 1 }, {}]",
                "`a.tiers.2.up_to` (1) falls",
            ),
            ("tiers = [{ up_to = 1, cost = 2 }]", "on the last tier"),
            (
                "tiers = [{ cost = 1 }, { cost = 2 }]",
                "`a.tiers.1.up_to` is missing",
            ),
        ],
    );
}

#[test]
fn banks_and_limits() {
    assert_keys_refused(
        "bank",
        &[
            ("capacty = 1", "did you mean `capacity`"),
            (
                "capacity = 1\ninitial = 2",
                "`a.initial` (2) is above `capacity` (1)",
            ),
            ("capacity = 1\nfloor = 2", "above `capacity`"),
            (
                "empty_by = 2031\nfloor = 2",
                "`empty_by` needs gone in 2031",
            ),
            ("full_by = 2031", "unlimited capacity"),
            (
                "capacity = 1\nempty_by = 2031\nfull_by = 2032",
                "keeps it empty",
            ),
            ("capacity = 1\nfull_by = [2031, 2031]", "names 2031 twice"),
            ("empty_by = 2", "a calendar year from 2030 to 2032"),
            ("loss = 5", "0.1 for 10%"),
            ("deposit = { cost = 1 }", "has no `from`"),
            ("deposit.from = [\"well\"]", "did you mean `wells`"),
            ("deposit.from = [\"a.withdraw\"]", "not a supply"),
            (
                "deposit.from = [\"wells\", \"wells\"]",
                "names `wells` twice",
            ),
        ],
    );
    assert_keys_refused(
        "limit",
        &[
            ("flows = [\"wells\", \"wells\"]", "names `wells` twice"),
            ("flows = [\"wells.withdraw\"]", "not a flow"),
            ("flows = []", "names no flow"),
        ],
    );
    assert_keys_refused(
        "shortage",
        &[
            ("up_to = 10", "0.1 for 10%"),
            (
                "up_to = 0.2\n[[shortage]]\nname = \"b\"\nup_to = 0.1",
                "cumulative",
            ),
            (
                "cost = 2\n[[shortage]]\nname = \"b\"\ncost = 1",
                "may not fall",
            ),
        ],
    );
}

#[test]
fn quantities() {
    for (keys, words) in [
        ("distribution = 'Normal'", "did you mean `normal`"),
        ("mean = 1, sd = 1", "has no `distribution`"),
        (
            "distribution = 'normal', record = 'a.csv'",
            "both a `distribution` and a `record`",
        ),
        ("distribution = 'normal', sd = -1", "is negative"),
        ("distribution = 'normal', mode = 1", "has no `mode`"),
        ("distribution = 'normal', min = 2, max = 1", "above `max`"),
        (
            "distribution = 'normal', autocorrelation = 1",
            "between -1 and 1",
        ),
        (
            "distribution = 'normal', known = [1, 2, 3, 4]",
            "has 4 values",
        ),
        (
            "distribution = 'gamma', mean = 0, sd = 1",
            "a mean of 0 needs an sd of 0",
        ),
        ("distribution = 'uniform', min = 1", "needs a `max`"),
        (
            "distribution = 'triangular', min = 2, mode = 1, max = 3",
            "below `min`",
        ),
        (
            "distribution = 'beta', mean = 5, sd = 5, max = 10",
            "the widest",
        ),
        (
            "distribution = 'beta', mean = 11, sd = 1, max = 10",
            "above `max`",
        ),
        ("record = 'absent.csv'", "no such file"),
    ] {
        assert_keys_refused("allocation", &[(&format!("volume = {{ {keys} }}"), words)]);
    }
}

#[test]
fn names() {
    for (name, words) in [
        ("a", "repeats a name"),
        ("demand", "reserved"),
        ("a.deposit", "reserved"),
        ("", "is empty"),
        (&"n".repeat(101), "longer than 100"),
        ("\\u001b[2J", "control character"),
    ] {
        let model = format!(
            "{HEAD}[[bank]]\nname = \"a\"\n[[limit]]\nflows = [\"a.deposit\"]\nname = \"{name}\""
        );
        assert_refused(&model, 11, words);
    }
    let scratch = Scratch::new();
    let stderr = run(&[
        "check",
        &scratch.write("model.toml", format!("{HEAD}a\u{1b}[2J = 1")),
    ])
    .stderr;
    assert!(
        stderr.contains("\\u001b[2J") && !stderr.contains('\u{1b}'),
        "{stderr}"
    );
}

#[test]
fn rules_that_conflict_are_named_with_their_lines() {
    let scratch = Scratch::new();
    let source = "[[source]]\nname = \"wells\"\nmin = 50\n";
    for (rest, other) in [
        (
            "[[limit]]\nname = \"pipe\"\nflows = [\"wells\"]\nmax = 40",
            "`pipe.max`",
        ),
        ("total_max = 120", "`wells.total_max`"),
    ] {
        let path = scratch.write("model.toml", format!("{HEAD}{source}{rest}"));
        refused(
            &native(&["check", &path]),
            2,
            &["`wells.min`", "model.toml:9:7", other],
        );
    }
    let endless =
        format!("{HEAD}{source}[[bank]]\nname = \"a\"\ndeposit.from = [\"wells\"]\nend_value = 5");
    assert_refused(&endless, 13, "`a.end_value`");
}

#[test]
fn what_is_no_model_or_too_large() {
    let scratch = Scratch::new();
    let sources = (0..501).map(|index| format!("[[source]]\nname = \"s{index}\"\n"));
    for (contents, words) in [
        (String::new(), "has no `start`"),
        ("PK\u{3}\u{4}".to_owned(), "a workbook, not a model"),
        (format!("a = {}", "[".repeat(5_000)), "not valid TOML"),
        (" ".repeat(17 << 20), "larger than 16 MiB"),
        (
            HEAD.to_owned() + &sources.collect::<String>(),
            "at most 500",
        ),
    ] {
        refused(
            &["check", &scratch.write("model.toml", contents)],
            2,
            &[words],
        );
    }
    refused(&["check", &scratch.path("")], 2, &["a folder"]);
    refused(
        &["check", "absent.toml"],
        2,
        &["absent.toml: there is no such file"],
    );
}
