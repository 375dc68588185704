//! `risk --range` and `--merge`.

use std::fs;

use super::{CASTAIC, assert_says, json, line, recorded_river, text};
use crate::support::{self, Scratch, assert_near, number};

const STORED: &str = "fixtures/parts/v1";
/// It has planned cuts, failures and a bank.
const TOWN: &str = "fixtures/parts/v1/town.toml";
const HEDGING: &str = "--plugin fixtures/plugins/v1/hedging_rule.wasm";

/// Runs the ranges between these ends, and returns their files, the last first.
fn parts(scratch: &Scratch, model: &str, flags: &str, ends: &[usize]) -> Vec<String> {
    let part = |ends: &[usize]| {
        let range = format!("{}..{}", ends[0], ends[1]);
        let path = scratch.path(&format!("{range}.part"));
        // Neither of these may matter.
        let how = ["--threads 1 --engine native", "--threads 3"][ends[0] % 2];
        text(
            "risk",
            model,
            &format!("{flags} {how} --range {range} -o {path}"),
        );
        path
    };
    ends.windows(2).rev().map(part).collect()
}

#[track_caller]
fn assert_merges(model: &str, flags: &str, ends: &[usize]) {
    let scratch = Scratch::new();
    let merge = parts(&scratch, model, flags, ends).join(" ");
    for format in ["json", "text"] {
        let whole = format!("{flags} --format {format}");
        let merged = text("risk", model, &format!("{whole} --merge {merge}"));
        assert_eq!(merged, text("risk", model, &whole), "{flags}");
    }
}

#[track_caller]
fn refused(model: &str, flags: &str, words: &[&str]) {
    support::refused(
        &line("risk", model, flags),
        2,
        &[words, &["help: "]].concat(),
    );
}

#[test]
fn merged_parts_are_the_whole_run_under_every_way_of_operating() {
    for way in [
        "foresight",
        "replan",
        "replan --reliability 0.7 --method joint",
        "fixed --reliability 0.3 --method pooled",
        "optimal",
    ] {
        assert_merges(
            TOWN,
            &format!("--samples 700 --seed 5 --operate {way}"),
            &[0, 1, 334, 700],
        );
    }
    assert_merges(
        CASTAIC,
        &format!("--samples 60 --operate plugin {HEDGING}"),
        &[0, 23, 60],
    );
}

#[test]
fn parts_may_end_anywhere_about_the_futures_that_are_kept_in_detail() {
    assert_merges(
        TOWN,
        "--samples 70000",
        &[0, 19_999, 20_002, 33_001, 70_000],
    );
}

#[test]
fn a_record_a_state_a_file_of_futures_and_months_merge_too() {
    let scratch = Scratch::new();
    assert_merges(&recorded_river(&scratch, ""), "", &[0, 3, 10]);
    let state = scratch.write(
        "state.toml",
        "year = 2031\nstorage = { bank = 5 }\nallocations = { river = 60 }",
    );
    assert_merges(TOWN, &format!("--samples 40 --state {state}"), &[0, 7, 40]);
    let futures = scratch.path("futures.csv");
    text("risk", TOWN, &format!("--samples 40 --members {futures}"));
    assert_merges(TOWN, &format!("--futures {futures}"), &[0, 7, 40]);
    assert_merges(
        "fixtures/models/foothill-monthly.toml",
        "--samples 6",
        &[0, 3, 6],
    );
}

#[test]
fn a_merge_writes_the_members_and_verifies() {
    let scratch = Scratch::new();
    let merge = parts(&scratch, TOWN, "--samples 90", &[0, 31, 90]).join(" ");
    let [whole, merged] = [String::new(), format!("--merge {merge}")].map(|merge| {
        let file = scratch.path("members.csv");
        let result = json(
            "risk",
            TOWN,
            &format!("--samples 90 --verify 5 --members {file} {merge}"),
        );
        (result, fs::read(file).unwrap())
    });
    assert_eq!(whole, merged);
}

#[test]
fn the_parts_must_hold_each_future_once() {
    let scratch = Scratch::new();
    let [last, middle, first] = parts(&scratch, TOWN, "--samples 30", &[0, 10, 20, 30])
        .try_into()
        .unwrap();
    let across = parts(&scratch, TOWN, "--samples 30", &[5, 20]).remove(0);
    for (given, words) in [
        (
            format!("{first} {last}"),
            vec!["no part holds 10..20", "`--range 10..20`"],
        ),
        (middle.clone(), vec!["no part holds 0..10 and 20..30"]),
        (
            format!("{first} {middle} {last} {middle}"),
            vec![&middle, "already given"],
        ),
        (
            format!("{last} {across} {first}"),
            vec![&across, &first, "5..20, overlap the 0..10"],
        ),
    ] {
        refused(TOWN, &format!("--samples 30 --merge {given}"), &words);
    }
}

#[test]
fn a_part_of_another_run_is_refused() {
    let scratch = Scratch::new();
    let part = parts(&scratch, TOWN, "--samples 9", &[0, 9]).remove(0);
    let state = scratch.write("state.toml", "year = 2030\nallocations = { river = 60 }");
    let futures = scratch.write(
        "futures.csv",
        "river.2030,river.2031,river.2032\n50,60,70\n",
    );
    for (flags, says) in [
        (
            "--samples 10",
            "with --samples 9, and this merge has --samples 10",
        ),
        (
            "--samples 9 --seed 2",
            "with --seed 1, and this merge has --seed 2",
        ),
        ("--samples 9 --operate replan", "--operate foresight"),
        ("--samples 9 --demand-scale 1.1", "--demand-scale 1.1"),
        ("--samples 9 --set wells.max=40", "with no --set"),
        (&format!("--samples 9 --state {state}"), "--state"),
        (&format!("--futures {futures}"), "--futures"),
        (&format!("--samples 9 {HEDGING}"), "its plugins"),
    ] {
        refused(TOWN, &format!("{flags} --merge {part}"), &[&part, says]);
    }
    refused(
        CASTAIC,
        &format!("--samples 9 --merge {part}"),
        &[&part, "another model"],
    );

    let model = recorded_river(&scratch, "");
    let part = parts(&scratch, &model, "", &[0, 10]).remove(0);
    let record = fs::read_to_string(scratch.path("river.csv")).unwrap();
    scratch.write("river.csv", record.replace(",90", ",91"));
    refused(
        &model,
        &format!("--merge {part}"),
        &[&part, "other records"],
    );
}

#[test]
fn a_damaged_part_is_refused_and_leaves_no_table() {
    let scratch = Scratch::new();
    let bytes = fs::read(parts(&scratch, TOWN, "--samples 9", &[0, 9]).remove(0)).unwrap();
    let (end, table) = (bytes.len(), scratch.path("members.csv"));
    let with = |at: usize, byte: u8| [&bytes[..at], &[byte], &bytes[at + 1..]].concat();
    let to = bytes
        .windows(6)
        .position(|text| text == b"\"to\":9")
        .unwrap();
    for (contents, says) in [
        (Vec::new(), "not a part"),
        (b"year,flow\n".to_vec(), "not a part"),
        (with(14, b'2'), "format 2"),
        (bytes[..40].to_vec(), "header is cut short"),
        (with(to + 5, b'0'), "header is damaged"),
        (bytes[..end - 1].to_vec(), "0..9 is cut short"),
        (bytes.repeat(2), "more after its end"),
        (with(end - 100, !bytes[end - 100]), "0..9 is damaged"),
        (with(end - 1, !bytes[end - 1]), "0..9 is damaged"),
    ] {
        let part = scratch.write("bad.part", contents);
        let flags = format!("--samples 9 --engine native --members {table} --merge {part}");
        refused(TOWN, &flags, &[&part, says]);
    }
    refused(
        TOWN,
        "--merge absent.part",
        &["absent.part", "no such file"],
    );
    refused(TOWN, "--merge fixtures", &["a folder"]);
    assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 2);
}

#[test]
fn a_bad_range_writes_nothing_and_a_part_is_never_replaced() {
    let scratch = Scratch::new();
    let (part, table) = (scratch.path("part.csv"), scratch.path("table.csv"));
    for (flags, says) in [
        ("--range 5", "FROM..TO"),
        ("--range -1..5", "FROM..TO"),
        ("--range 5..5", "no future"),
        ("--range 0..10001", "only 10,000 futures"),
        ("--range 0..5 --verify 2", "--verify"),
        ("--range 0..5 --merge a.part", "--merge"),
        (&format!("--range 0..5 --members {table}"), "no table"),
        ("", "--range"),
    ] {
        refused(TOWN, &format!("{flags} -o {part}"), &[says]);
    }
    refused(TOWN, "--range 0..5", &["-o"]);
    refused(
        TOWN,
        &format!("--merge a.part --yearly {table}"),
        &["--yearly"],
    );
    assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 0);

    let said = text("risk", TOWN, &format!("--samples 5 --range 0..5 -o {part}"));
    assert_says(&said, &["Ran 0..5 of 5 futures"]);
    let written = fs::read(&part).unwrap();
    refused(
        TOWN,
        &format!("--range 5..9 -o {part}"),
        &[&part, "already exists"],
    );
    refused(
        TOWN,
        &format!("--samples 5 --members {part} --merge {part}"),
        &["overwrite the input"],
    );
    assert_eq!(fs::read(&part).unwrap(), written);
}

/// They were written by 0.1.0, and are never written again.
#[test]
fn the_stored_parts_of_format_1_still_merge() {
    let flags = "--samples 20 --operate replan";
    let merged = json(
        "risk",
        TOWN,
        &format!("{flags} --merge {STORED}/second.part {STORED}/first.part"),
    );
    let whole = json("risk", TOWN, flags);
    assert_eq!(merged["failure"], whole["failure"]);
    for figure in [
        "/overall/average_annual_cost/mean",
        "/overall/first_year_cost/p50",
        "/shortfall/worst",
        "/cut_cost",
        "/action_spreads/wells/mean",
        "/by_year/0/storage/mean",
        "/by_year/2/unserved_rate",
        "/by_year/2/short_share/mean",
        "/by_year/2/stage_rates/voluntary",
    ] {
        let [merged, whole] = [&merged, &whole].map(|run| number(run.pointer(figure).unwrap()));
        assert!(whole > 0.0, "{figure}");
        assert_near(merged, whole, 1e-9 * whole);
    }
}
