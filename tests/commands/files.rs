//! Output files: whole or not at all, and never over an input.

use std::fs;

use super::*;

#[test]
fn no_output_replaces_an_input() {
    let scratch = Scratch::new();
    let model = recorded_river(&scratch, "");
    let futures = scratch.write("futures.csv", "river.2030\n70\n");
    let mut inputs = vec![
        model.clone(),
        scratch.path("river.csv"),
        futures.clone(),
        river(&scratch),
    ];
    inputs.push(scratch.path("hard.csv"));
    fs::hard_link(&model, scratch.path("hard.csv")).unwrap();
    #[cfg(unix)]
    {
        inputs.push(scratch.path("soft.csv"));
        std::os::unix::fs::symlink("river.csv", scratch.path("soft.csv")).unwrap();
    }
    for input in &inputs {
        let before = fs::read(input).unwrap();
        let flags = format!("--futures {futures} --members {input}");
        support::refused(&line("risk", &model, &flags), 2, &["overwrite"]);
        assert_eq!(fs::read(input).unwrap(), before);
    }
    support::refused(&["export", &model, "--mps", &model], 2, &["overwrite"]);
}

#[test]
fn an_earlier_output_is_replaced_only_by_a_whole_one() {
    let scratch = Scratch::new();
    let (model, file) = (river(&scratch), scratch.write("lp.mps", "earlier"));
    support::refused(
        &["export", &model, "--mps", &file, "--trace", "river=x"],
        2,
        &["river"],
    );
    assert_eq!(fs::read_to_string(&file).unwrap(), "earlier");
    assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 2);
    support::text(&["export", &model, "--mps", &file]);
    assert_says(&fs::read_to_string(&file).unwrap(), &["ENDATA"]);
}

#[test]
fn a_path_that_cannot_be_written_is_refused() {
    let scratch = Scratch::new();
    for (path, cause) in [
        ("none/out.csv", "does not exist"),
        ("", "a folder"),
        ("new/", "names a folder"),
    ] {
        support::refused(
            &["risk", CASTAIC, "--members", &scratch.path(path)],
            2,
            &[cause],
        );
    }
}

#[test]
fn a_name_like_a_formula_stays_text_in_members_and_reads_back() {
    let scratch = Scratch::new();
    let model = scratch.write("model.toml", RIVER.replace("\"river\"", "\"=1+1, a\""));
    let file = scratch.path("members.csv");
    let drawn = json("risk", &model, &format!("--samples 20 --members {file}"));
    assert_says(
        &fs::read_to_string(&file).unwrap(),
        &[",\"'=1+1, a.2030\"\n"],
    );
    let given = json("risk", &model, &format!("--futures {file}"));
    assert_eq!(risk_keys(&drawn), risk_keys(&given));
}

#[test]
fn no_output_replaces_a_file_that_a_change_sets_aside() {
    let scratch = Scratch::new();
    let (model, record) = (recorded_river(&scratch, ""), scratch.path("river.csv"));
    let before = fs::read(&record).unwrap();
    scratch.write("other.csv", &before);
    for change in ["river.volume=5", "river.volume.record=other.csv"] {
        for (command, flag) in [
            ("plan", "-o"),
            ("risk", "--members"),
            ("sweep", "--demand-scale 1,2 -o"),
            ("compare", "-o"),
            ("report", "-o"),
            ("export", "--mps"),
            ("pack", "--reliability 0.5 --method annual -o"),
        ] {
            let flags = format!("--set {change} {flag} {record}");
            support::refused(&line(command, &model, &flags), 2, &["overwrite"]);
        }
    }
    assert_eq!(fs::read(&record).unwrap(), before);
}
