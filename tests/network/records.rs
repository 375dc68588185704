//! Volumes that fall as the months of their record do.

use super::{TWO_SEASONS, assert_same, assert_steps, json};
use crate::support::{Scratch, number};

/// Two years of 1,200: the first with a wet summer, the second with none.
fn model(scratch: &Scratch, table: &str) -> String {
    let mut record = "year,month,flow\n".to_owned();
    for (year, winter, summer) in [(2001, 50, 200), (2002, 150, 0)] {
        for month in 1..=12 {
            record += &format!(
                "{year},{month},{}\n",
                if month <= 8 { winter } else { summer }
            );
        }
    }
    scratch.write("creek.csv", record);
    let rest =
        "years = 1\ndemand = { volume = 1200 }\nsource = [{ name = \"market\", cost = 1 }]\n";
    scratch.write("m.toml", [TWO_SEASONS, rest, table].concat())
}

const STREAM: &str =
    r#"allocation = [{ name = "creek", volume = { record = "creek.csv" }, shape = "record" }]"#;

#[test]
fn each_future_has_its_own_years_months() {
    let scratch = Scratch::new();
    let (path, members) = (model(&scratch, STREAM), scratch.path("members.csv"));
    // The average year brings 800 and 400, which is just what is needed.
    assert_same(&json("plan", &path, &[])["total_cost"], 0.0);
    let cost =
        |flags: &[&str]| number(&json("risk", &path, flags)["overall"]["first_year_cost"]["mean"]);
    assert_eq!(cost(&["--members", &members]), 400.0);
    assert_eq!(cost(&["--operate", "replan"]), 400.0);
    assert_eq!(cost(&["--futures", &members]), 400.0);
    assert_eq!(
        cost(&[
            "--futures",
            &scratch.write("f.csv", "creek.2030\n1200\n900\n")
        ]),
        150.0
    );
}

#[test]
fn an_inflow_follows_its_record_unless_it_has_a_shape() {
    let scratch = Scratch::new();
    for (shape, inflows) in [("", [400.0, 800.0]), (", shape = [1, 1]", [600.0, 600.0])] {
        let lake = format!(
            r#"reservoir = [{{ name = "lake", inflow = {{ record = "creek.csv" }}{shape} }}]"#
        );
        let drought = json("drought", &model(&scratch, &lake), &["--years", "1"]);
        assert_steps(&drought["runs"][0], "/inflows/lake", &inflows);
    }
}
