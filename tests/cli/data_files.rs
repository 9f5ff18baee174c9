//! What a data file leaves open, from the study's side: doubts in both formats, and the options that settle them.

use crate::support::{HEAD, Scratch, assert_near};

const FLAGGED: &str = "T,E\n1210,1\n1890,1\n3000,0\n2440,1\n3000,0\n1675,1\n2790,1\n2100,0\n";

fn study(format: u8, more: &str) -> String {
    HEAD.replace("format = 1", &format!("format = {format}"))
        + "[analysis.part]\nkind = \"safe-life\"\ndistribution = \"weibull\"\nscatter = \"estimated\"\n"
        + more
}

fn lives(options: &str) -> String {
    format!("lives = {{ file = \"lives.csv\", column = \"T\"{options} }}\n")
}

#[test]
fn a_doubt_is_refused_in_format_2_and_a_warning_in_format_1() {
    let scratch = Scratch::new();
    let remedy = "`failed_column = \"E\"`";
    scratch.write("lives.csv", FLAGGED).run(&study(2, &lives(""))).exits(2).says(&["lives.csv:1", remedy]);
    // The file is read once, and every case must still hear of its doubt.
    let swept = lives("") + "[sweep]\n\"target.confidence\" = [0.9, 0.95]\n";
    scratch.run(&study(1, &swept)).exits(0).says(&["[doubtful-input]", remedy]);
    assert_eq!(scratch.numbers("part.failure_count"), [8.0, 8.0]);
}

/// The expected values are maximum-likelihood estimates from an independent censored Weibull fit.
#[test]
fn settled_files_give_the_censored_fit() {
    let grouped = "T,k,category\n410,1,F\n95,1,F\n270,1,F\n330,1,F\n150,1,F\n188,1,F\n500,21,C\n320,90,C\n240,110,C\n";
    let by_codes = ", count_column = \"k\", runout_column = \"category\", runout_values = [\"C\"]";
    let unflown = "T,runout\n4100,no\n5200,no\n6900,no\n8800,no\n9100,no\n0,yes\n1500,yes\n7000,yes\n0,yes\n";
    for (file, options, runouts, shape, scale) in [
        (FLAGGED, ", failed_column = \"E\"", 3.0, 3.16165250292, 2814.48648168),
        (grouped, by_codes, 221.0, 2.2580467274, 1541.91915386),
        (unflown, "", 4.0, 4.35434790945, 7832.29142331),
    ] {
        let scratch = Scratch::new();
        scratch.write("lives.csv", file).run(&study(2, &lives(options))).exits(0);
        assert_eq!(scratch.numbers("part.runout_count"), [runouts]);
        assert_near(scratch.numbers("part.shape")[0], shape, 1e-6);
        assert_near(scratch.numbers("part.characteristic_life")[0], scale, 1e-6);
    }
}

#[test]
fn a_list_of_run_outs_may_tie_and_hold_a_zero() {
    let scratch = Scratch::new();
    let lists = "lives = [4100, 5200, 6900]\nrunouts = { file = \"stopped.csv\" }\n";
    scratch.write("stopped.csv", "life\n0\n7000\n7000\n7000\n").run(&study(2, lists)).exits(0);
    assert_eq!(scratch.numbers("part.runout_count"), [4.0]);
    scratch.run(&study(2, "lives = [0, 5200, 6900]\n")).exits(2).says(&["cannot be 0"]);
}

#[test]
fn an_option_that_can_have_no_effect_is_not_accepted() {
    let scratch = Scratch::new();
    let count = |format, option: &str| {
        let analysis =
            format!("[analysis.count]\nkind = \"rainflow\"\nhistory = {{ file = \"loads.csv\", {option} }}\n");
        scratch.run(&(HEAD.replace("format = 1", &format!("format = {format}")) + &analysis))
    };
    scratch.write("loads.csv", "stress\n0\n90\n10\n").write("lives.csv", FLAGGED);
    for option in ["runout_at = 5", "failed_column = \"a\"", "count_column = \"a\"", "ignore = [\"a\"]"] {
        count(1, option).exits(2).says(&["has no use"]);
    }
    for released in ["runout_column = \"a\"", "date_format = \"excel\""] {
        count(1, released).exits(0).says(&["[doubtful-input]"]);
        count(2, released).exits(2).says(&["has no effect"]);
    }
    scratch.run(&study(1, &lives(", runout_values = [0]"))).exits(2).says(&["without `runout_column`"]);
}

#[test]
fn a_growth_tables_own_header_holds_no_scale() {
    let scratch = Scratch::new();
    let study = "format = 2\n\
        units = { life = \"cycles\", length = \"in\", stress = \"ksi\", intensity = \"ksi*sqrt(in)\", growth_rate = \"in/cycle\" }\n\
        [analysis.crack]\nkind = \"crack-growth\"\ngeometry = { name = \"centre-crack\" }\ninitial_size = 0.05\n\
        final_size = 1\nload = { max_stress = 15 }\nlaw = { name = \"table\", file = \"law.csv\" }\n";
    scratch.write("law.csv", "delta_k,rate\n2,2.4e-08\n10,3e-06\n60,0.000648\n").run(study).exits(0);
    // The table is Paris's law with C = 3e-9 and m = 3, whose life has a closed form.
    let intensity_per_root = 15.0 * std::f64::consts::PI.sqrt();
    let life =
        2.0 * (1.0 / 0.05f64.sqrt() - 1.0) / (3e-9 * intensity_per_root * intensity_per_root * intensity_per_root);
    assert_near(scratch.numbers("crack.life")[0], life, 1e-7);
}
