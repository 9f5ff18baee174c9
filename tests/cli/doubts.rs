//! What format 1 and format 2 do with a doubt, and how a study accepts a warning.

use crate::support::{HEAD, JOINT, Scratch, assert_refused};

const ACCEPT: &str = "[[accept]]\nwarning = \"low-scatter\"\nbecause = \"Agreed in <b>memo</b> 41\"\n";

#[test]
fn an_accepted_warning_keeps_its_reason_leaves_the_headline_and_is_not_denied() {
    let scratch = Scratch::new();
    let deny = ["run", "study.toml", "--deny", "low-scatter"];
    scratch.write("study.toml", format!("{HEAD}{JOINT}")).airlife(&deny).exits(1).says(&["[low-scatter]"]);
    let ended = scratch.write("study.toml", format!("{HEAD}{JOINT}{ACCEPT}")).airlife(&deny).exits(0);
    assert_eq!(ended.stderr, "");
    let page = scratch.read("out/study/report.html");
    assert!(page.contains("Agreed in &lt;b&gt;memo") && !page.contains("Heed"));
    scratch.airlife(&["verify", "out/study"]).exits(0);
}

#[test]
fn an_acceptance_covers_only_the_analysis_that_it_names_and_is_noted_if_it_meets_nothing() {
    let scratch = Scratch::new();
    let both = format!("{HEAD}{JOINT}{}", JOINT.replace("joint", "lug"));
    let idle = ACCEPT.replace("low-scatter", "idle-sweep");
    scratch.write("study.toml", format!("{both}{ACCEPT}analysis = \"lug\"\n{idle}"));
    let ended = scratch.airlife(&["run", "study.toml", "--deny", "low-scatter"]).exits(1);
    assert!(ended.stderr.contains("[low-scatter] joint") && !ended.stderr.contains("lug"));
    ended.says(&["[idle-sweep] This acceptance meets no warning"]);
    assert!(scratch.read("out/study/report.md").contains("meets no warning"));
}

#[test]
fn an_acceptance_needs_a_real_warning_a_real_analysis_and_a_reason() {
    for (accept, words) in [
        (ACCEPT.replace("low-scatter", "doubtful-input"), "a doubt cannot be accepted"),
        (ACCEPT.replace("low-scatter", "low-scater"), "did you mean `low-scatter`"),
        (ACCEPT.replace("Agreed in <b>memo</b> 41", " "), "`because` is empty"),
        (format!("{ACCEPT}analysis = \"jiont\""), "did you mean `joint`"),
    ] {
        assert_refused(&format!("{HEAD}{JOINT}{accept}"), &["study.toml:1", words]);
    }
}
