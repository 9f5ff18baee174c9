//! Bad input is refused with its file, line, cause and remedy, before anything is written.

use crate::support::{HEAD, JOINT, JOINT_SAFE_LIFE, PROOF, Scratch, assert_near, assert_refused};

const LIVES: &str = "[20223, 16050, 22651, 20006, 15899]";

fn joint_with(more: &str) -> String {
    format!("{HEAD}{JOINT}{more}\n")
}

#[test]
fn a_bad_key_names_its_line_and_the_remedy() {
    for (line, words) in [
        ("speciment_factor = 1.2", ["unknown key", "`specimen_factor`"]),
        ("reliability = 99.9", ["cannot be 99.9", "0.999"]),
        ("sigma = 0.17", ["`sigma_log10`", "`sigma_ln`"]),
        ("frf = \"2\"", ["the text", "without quotes"]),
        ("frf = [1, 2]", ["an array", "[sweep]"]),
        ("frf = nan", ["not a usable number", "finite"]),
        ("frf = inf", ["cannot be inf", "give a number"]),
        ("frf = \"$margin\"", ["no `margin`", "add it"]),
        ("frf = \"@jiont.factor\"", ["no analysis `jiont`", "`joint`"]),
        ("frf = \"@joint.factor\"", ["cycle", "joint → joint"]),
        ("bound = “prediction”", ["curly quotes", "straight"]),
        ("planned_specimens = 2.5", ["cannot be 2.5", "whole number"]),
        ("runouts = { file = \"absent.csv\" }", ["absent.csv", "relative"]),
        ("runouts = { file = \"data\\lives.csv\" }", ["backslash", "forward slashes"]),
        ("runouts = { file = \"data\\new.csv\" }", ["backslash", "forward slashes"]),
        ("runouts = [20,223, 22,651]", ["20,223 could be one number", "no commas"]),
        ("runouts = [100, -16050]", ["-16050", "above 0"]),
    ] {
        assert_refused(&joint_with(line), &[&words[..], &["study.toml:12:", line]].concat());
    }
}

#[test]
fn too_few_or_too_alike_lives_are_bad_input() {
    for lives in ["[7000]", "[7000, 7000, 7000]"] {
        assert_refused(&joint_with("").replace(LIVES, lives), &["study.toml:", "distinct"]);
    }
}

#[test]
fn a_safety_input_has_no_default() {
    assert_refused(&joint_with("").replace("confidence = 0.9\n", ""), &["needs `confidence`", "[target]"]);
    assert_refused(&joint_with("").replace("scatter = \"estimated\"\n", ""), &["scatter"]);
    assert_refused(&format!("{HEAD}{}", PROOF.replace("seed = 7\n", "")), &["no seed", "[monte_carlo]"]);
}

#[test]
fn a_sweep_key_that_matches_nothing_is_refused() {
    for (key, words) in [
        ("analysis.jiont.frf", "did you mean `joint`"),
        ("analysis.joint.ffr", "did you mean `frf`"),
        ("joint.frf", "`analysis.joint.frf`"),
        ("target.confidense", "`confidence`"),
        ("parameters.sigma", "has no `sigma`"),
        ("analysis.joint.distribution.name", "not a table"),
        ("analysis.joint.kind", "cannot vary"),
    ] {
        assert_refused(&joint_with(&format!("[sweep]\n\"{key}\" = [0.5, 2]")), &["study.toml:13:", words]);
    }
}

#[test]
fn a_fault_in_the_last_case_is_found_before_any_is_computed() {
    let sweep = "[sweep]\n\"target.confidence\" = { from = 0.5, to = 1.0, points = 5001 }";
    assert_refused(&joint_with(sweep), &["`confidence` cannot be 1", "in case 5001"]);
}

/// After a sound case only the keys that moved are checked again, by `check` as by `run`.
#[test]
fn check_finds_a_late_fault_however_the_sweep_reaches_it() {
    let scratch = Scratch::new();
    let uniform =
        PROOF.replace("\"lognormal\", median = 20000, sigma_log10 = 0.2", "\"uniform\", low = 1, high = \"$top\"");
    for (axis, fault) in [
        ("\"analysis.proof.specimens\" = [3, 4, 0.5]", "`specimens` cannot be 0.5"),
        ("\"analysis.proof.population.low\" = [1, 2, 30]", "`high`"),
        (
            "\"analysis.proof.method\" = [$M, $M, { distribution = \"weibull\", shape = 4, shap = 4 }]",
            "unknown key `shap`",
        ),
        ("\"parameters.top\" = [9, 8, 0.5]", "`high`"),
    ] {
        let axis = axis.replace("$M", "{ distribution = \"weibull\", shape = 4 }");
        let sweep = format!("[parameters]\ntop = 9\n[sweep]\n{axis}\n\"target.confidence\" = [0.9, 0.95]");
        scratch.write("study.toml", format!("{HEAD}{uniform}{sweep}"));
        scratch.airlife(&["check", "study.toml"]).exits(2).says(&[fault, "in case 5"]);
    }
}

#[test]
fn what_is_past_a_limit_is_refused() {
    let range = "{ from = 0.5, to = 0.9, points = 1e6 }";
    assert_refused(
        &joint_with(&format!("[sweep]\ntarget.confidence = {range}\ntarget.reliability = {range}")),
        &["1e12 cases", "limit"],
    );
    assert_refused(&joint_with(&format!("frf = {}1{}", "[".repeat(5000), "]".repeat(5000))), &["levels deep"]);
    assert_refused(&format!("{HEAD}{}", PROOF.replace("20_011", "1e15")), &["`samples` cannot be", "100000000000"]);
    assert_refused(&joint_with("").replace("format = 1", "format = 3"), &["format 3", "newer airlife"]);
}

#[test]
fn check_finds_every_fault_and_writes_nothing() {
    let scratch = Scratch::new();
    scratch
        .write("study.toml", joint_with("frf = 0\nfixed_basis = \"mean\"\n[sweep]\n\"target.confidence\" = [0.9, 90]"));
    scratch.airlife(&["check", "study.toml"]).exits(2).says(&[
        "study.toml:12:",
        "study.toml:13:",
        "study.toml:15:",
        "in case 2",
    ]);
    scratch.write("study.toml", joint_with("")).airlife(&["check", "study.toml"]).exits(0).says(&["1 case"]);
    assert!(!scratch.path("out").exists());
}

#[test]
fn check_reads_a_history_and_tells_a_verdict_s_fault_beside_an_analysis_s() {
    let scratch = Scratch::new();
    let study = "[analysis.load]\nkind = \"rainflow\"\nhistory = { file = \"load.csv\" }\n[[require]]\nvalue = \"load.range\"\nat_most = 1";
    scratch.write("load.csv", "load\n1\n2\nlost\n3\n").write("study.toml", format!("{HEAD}{study}"));
    scratch.airlife(&["check", "study.toml"]).exits(2).says(&["load.csv:4", "no output `range`"]);
}

#[test]
fn a_refused_run_leaves_the_earlier_results() {
    let scratch = Scratch::new();
    // The second fault shows only when the linked value has been computed.
    let study = joint_with(&JOINT.replace("joint]", "other]"));
    scratch.run(&study).exits(0);
    let before = scratch.contents("out/study");
    for (setting, words) in
        [("target.reliability=2", "--set:1"), ("analysis.other.confidence=@joint.safe_life", "cannot be 7251.9")]
    {
        scratch.airlife(&["run", "study.toml", "--set", setting]).exits(2).says(&[words]);
        scratch.assert_same("out/study", &before);
    }
}

#[test]
fn a_fault_in_a_data_file_names_that_file() {
    let scratch = Scratch::new();
    let study = joint_with("").replace(LIVES, "{ file = \"lives.csv\", column = \"life\" }");
    scratch.write("lives.csv", "id,life\na,100\nb,-200\n").run(&study).exits(2).says(&["lives.csv:3", "-200"]);
    scratch.write("lives.csv", "id,hours\na,100\nb,200\n").run(&study).exits(2).says(&["lives.csv", "life", "hours"]);
    if !scratch.path("Lives.CSV").exists() {
        scratch.run(&study.replace("lives.csv", "Lives.CSV")).exits(2).says(&["did you mean `lives.csv`"]);
    }
}

#[test]
fn a_study_saved_on_windows_gives_the_same_life() {
    let study = joint_with("")
        .replace(LIVES, "{ file = 'data\\lives.csv' }")
        .replace("0.999", "\"99.9%\"")
        .replace('\n', "\r\n");
    let utf16 = format!("\u{feff}{study}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [format!("\u{feff}{study}").into_bytes(), utf16] {
        let scratch = Scratch::new();
        scratch.write("data/lives.csv", "20223\r\n16050\r\n22651\r\n20006\r\n15899\r\n").write("study.toml", bytes);
        scratch.airlife(&["run", "study.toml"]).exits(0);
        assert_near(scratch.numbers("joint.safe_life")[0], JOINT_SAFE_LIFE, 1e-10);
    }
}
