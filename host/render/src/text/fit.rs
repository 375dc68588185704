//! The fits, as text.

use acrefoot_analysis::questions::fit::{Fitted, LEVELS, Reached};
use acrefoot_study::table::MONTHS;
use acrefoot_study::text::{decimals_for, escape, level, number};

use crate::table::{Table, labelled, strings};

fn volume(fitted: &Fitted, volume: f64) -> String {
    number(volume, decimals_for(fitted.sample.mean, 3))
}

pub fn text(fitted: &Fitted) -> String {
    let lines = fitted.fits.iter().map(|fit| format!("  {}\n", fit.line));
    format!(
        "{}\n\n{}\n{}\nTo use a fit, paste its line into the allocation's table. The best on the dry tail is first.\n\n{}\n\
             Or run the record itself, with its real droughts (the path is relative to the model file):\n\n  {}\n",
        summary(fitted).join("\n"),
        table(fitted),
        legend(fitted),
        lines.collect::<String>(),
        fitted.record.line,
    )
}

fn summary(fitted: &Fitted) -> Vec<String> {
    let (record, sample) = (&fitted.record, &fitted.sample);
    let (low, high) = sample.range();
    let (correlation, chance) = (
        sample.rounded_autocorrelation(),
        sample.chance_correlation(),
    );
    let verdict = match correlation {
        _ if correlation.abs() <= chance => "could be chance",
        0.0.. => "means that dry years come in runs",
        _ => "means that wet and dry years alternate",
    };
    let mut lines = vec![
        format!(
            "{} in {}, {} to {}: {} years, from {} to {}.",
            escape(&record.column),
            escape(&record.file),
            record.from,
            record.to,
            record.values.len(),
            volume(fitted, low),
            volume(fitted, high),
        ),
        format!(
            "The year-to-year correlation is {correlation:.2}, corrected for the record's length. That {verdict} (chance gives up to {chance:.2})."
        ),
    ];
    if record.months.is_some() {
        let month = record.first_month;
        lines.push(match month {
                1 => "Its months are summed into calendar years (see --first-month).".to_owned(),
                _ => format!(
                    "Its months are summed into years that open in {}: give the model `first_month = {month}`.",
                    MONTHS[usize::from(month) - 1]
                ),
            });
    }
    if let Some(unit) = &record.unit {
        lines.push(format!(
            "The cells are converted from {} to {}.",
            escape(unit),
            escape(&record.volume_unit)
        ));
    }
    if record.percent {
        lines.push("The cells are percentages: 65% is read as 65, before --scale.".to_owned());
    }
    if fitted.max_recurs {
        lines.push(format!("The highest value recurs, so {} is taken as the most that a year can bring (see --max).", volume(fitted, high)));
    }
    if let Some((early, late)) = sample.shift {
        lines.push(format!(
                "Take care: the first half averages {} and the second {}. If things have changed for good, use --from.",
                volume(fitted, early),
                volume(fitted, late),
            ));
    }
    lines
}

fn table(fitted: &Fitted) -> Table {
    let levels = LEVELS.map(|share| format!("{} reach", level(share)));
    let errors = strings(["Dry error", "Dry bias", "All years"]);
    let mut table = Table::new([strings(["", "Mean", "Sd"]), levels.into(), errors].concat());
    let shown = |it| volume(fitted, it);
    let figures = |name: &str, mean, sd, reached: [Reached; LEVELS.len()]| {
        let volumes = [mean, sd].into_iter().chain(reached.map(|it| it.volume));
        labelled(name, volumes.map(shown))
    };
    let (sample, record) = (&fitted.sample, &fitted.record);
    table.row(figures("record", sample.mean, sample.sd, record.reached));
    for fit in &fitted.fits {
        let side = if fit.dry_bias > 0.0 { "wet" } else { "dry" };
        let bias = format!("{} {side}", shown(fit.dry_bias.abs()));
        let mut row = figures(fit.name, fit.mean, fit.sd, fit.reached);
        row.extend([shown(fit.dry_error), bias, shown(fit.error)]);
        table.row(row);
    }
    table
}

fn legend(fitted: &Fitted) -> String {
    format!(
        "\"95% reach\" is the volume that 95% of years reach. \"Dry error\" is how far the fit typically lies\n\
             from the {} driest years, and \"All years\" from the whole record. A fit with a wet bias understates\n\
             the risk. The figures are for draws after clipping, so a line's own mean and sd may differ,\n\
             and `plan`, which runs on a line's `mean`, may then count on more or less than the record's.\n",
        fitted.sample.dry_years(),
    )
}
