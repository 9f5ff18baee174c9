//! Users' text stays text, and their templates take the place of ours.

use crate::support::{HEAD, JOINT, Scratch};

#[test]
fn names_stay_text_in_every_file() {
    let scratch = Scratch::new();
    let name = "=<script>|{{ 6 * 7 }}";
    let study = format!(
        "title = '{name}'\n{}{}[[scenario]]\nname = '{name}'\n[[scenario]]\nname = 'a;=1,\"b\"'\nset = {{ 'target.confidence' = 0.95 }}",
        HEAD.replace("blocks", name),
        JOINT.replace("joint]", &format!("'{name}']"))
    );
    scratch.run(&study).exits(0);
    let rows = scratch.rows("out/study/results.csv");
    assert_eq!([&rows[0]["scenario"], &rows[1]["scenario"]], [&format!("'{name}"), "a;=1,\"b\""]);
    assert!(rows[0].contains_key(&format!("'{name}.safe_life")));
    for (path, bytes) in scratch
        .contents("out/study")
        .into_iter()
        .filter(|(path, _)| path.starts_with("report.") || path.ends_with(".svg"))
    {
        let text = String::from_utf8(bytes).unwrap();
        // In Markdown, a code span keeps it as text.
        let outside_code: String = text.lines().flat_map(|line| line.split('`').step_by(2)).collect();
        assert!(!outside_code.contains("=<script>") && text.contains(" 7 "), "{path}");
    }
    scratch.airlife(&["verify", "out/study"]).exits(0);
}

#[test]
fn an_analysis_s_name_cannot_write_outside_the_run_folder() {
    let scratch = Scratch::new();
    let study = |name: &str| format!("{HEAD}[analysis.'{name}']\nkind = \"rainflow\"\nhistory = [0, 1, 0]");
    scratch.run(&study("../../escape")).exits(2).says(&["holds a dot"]);
    scratch.run(&study("/a\\b")).exits(0);
    assert_eq!(Vec::from_iter(scratch.contents("out/study/tables").into_keys()), ["%2Fa%5Cb.cycles.csv"]);
}

#[test]
fn a_user_s_template_is_used_stored_and_used_again() {
    let scratch = Scratch::new();
    scratch
        .write("study.toml", format!("{HEAD}{JOINT}"))
        .write("own/report.md", "Life: {{ results[\"joint.safe_life\"].value }}");
    scratch.airlife(&["run", "study.toml", "--template", "own"]).exits(0);
    assert_eq!(scratch.read("out/study/report.md"), "Life: 7251.9");
    let written = scratch.contents("out/study");
    scratch.write("own/report.md", "{{ title }}").airlife(&["report", "out/study", "--template", "own"]).exits(0);
    assert!(scratch.read("out/study/report.md").starts_with("study.toml\n\nThis report was rendered again"));
    scratch.airlife(&["report", "out/study"]).exits(0);
    scratch.assert_same("out/study", &written);
    scratch.write("own/report.md", "\n{{ titel }}");
    for command in [["report", "out/study"], ["run", "study.toml"]] {
        scratch.airlife(&[&command[..], &["--template", "own"]].concat()).exits(2).says(&["report.md:2"]);
        scratch.assert_same("out/study", &written);
    }
}
