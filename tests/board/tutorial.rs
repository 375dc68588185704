//! Runs the tutorial's commands, and looks in their output for each line that it shows.

use std::fs;

use crate::support::{Scratch, command, root};

/// Splits at spaces outside single quotes, as a shell does.
fn words(line: &str) -> Vec<&str> {
    let parts = line.split('\'').enumerate();
    let words = parts.flat_map(|(place, part)| match place % 2 {
        0 => part.split_whitespace().collect(),
        _ => vec![part],
    });
    words.collect()
}

fn squeezed(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}

#[test]
fn the_tutorial_runs_and_prints_what_it_shows() {
    follow("docs/tutorial.md", 8, &["report.html", "plan.xlsx"]);
}

#[test]
fn so_does_its_sequel_by_the_month() {
    follow("docs/tutorial-months.md", 6, &["monthly.html"]);
}

fn follow(page: &str, least_commands: usize, files: &[&str]) {
    let scratch = Scratch::new();
    for file in fs::read_dir(root().join("fixtures/tutorial")).unwrap() {
        let file = file.unwrap();
        fs::copy(
            file.path(),
            scratch.path(file.file_name().to_str().unwrap()),
        )
        .unwrap();
    }
    let tutorial = fs::read_to_string(root().join(page)).unwrap();
    let blocks = tutorial.split("```console\n").skip(1);
    let (mut output, mut commands) = (String::new(), 0);
    for line in blocks.flat_map(|block| block.split("```").next().unwrap().lines()) {
        if let Some(typed) = line.strip_prefix("$ acrefoot ") {
            let run = command()
                .current_dir(scratch.path(""))
                .args(words(typed))
                .output();
            let run = run.unwrap();
            assert!(
                run.status.success(),
                "{line}: {}",
                String::from_utf8_lossy(&run.stderr)
            );
            output = String::from_utf8(run.stdout).unwrap();
            commands += 1;
        } else if line.trim() != "..." {
            assert!(
                squeezed(&output).contains(&squeezed(line)),
                "no {line:?} in\n{output}"
            );
        }
    }
    assert!(commands >= least_commands);
    for written in files {
        assert!(fs::metadata(scratch.path(written)).unwrap().len() > 1000);
    }
}
