//! The kinds that fit or place an S-N curve.

use std::collections::BTreeSet;

use crate::support::Scratch;

const HEAD: &str = "format = 2\nunits = { life = \"hours\", stress = \"MPa\" }\n\
                    target = { reliability = 0.999, confidence = 0.9 }\n";
const STRESSES: [f64; 4] = [200.0, 250.0, 300.0, 380.0];
const SCORES: [f64; 5] = [-1.3, -0.5, 0.0, 0.5, 1.3];

/// Five simulated coupons at each stress, with these medians and these shares of scatter, stopped at `stop`.
fn coupons(medians: [f64; 4], scatters: [f64; 4], stop: f64) -> String {
    let row = |index: usize| {
        let (level, score) = (index / 5, SCORES[index % 5]);
        let step = 1.0 + scatters[level] * score.abs();
        let life = (medians[level] * if score < 0.0 { 1.0 / step } else { step }).round();
        format!("{{ stress = {}, life = {}, runout = {} }}", STRESSES[level], life.min(stop), life > stop)
    };
    format!("tests = [{}]\n", (0..20).map(row).collect::<Vec<_>>().join(", "))
}

#[test]
fn each_warning_of_the_line_is_raised_by_its_own_cause() {
    let (straight, bent) = ([384e3, 157e3, 76e3, 29.5e3], [803e3, 171e3, 78e3, 54e3]);
    let cases: [(String, &[&str]); 5] = [
        (coupons(straight, [0.25; 4], 1e9), &[]),
        (coupons(bent, [0.25; 4], 1e9), &["curved-sn"]),
        (coupons(straight, [1.0, 0.4, 0.2, 0.1], 1e9), &["unequal-scatter"]),
        (coupons(straight, [0.25; 4], 400e3), &[]),
        (coupons(straight, [0.25; 4], 170e3), &["time-stopped-coupons"]),
    ];
    for (tests, expected) in cases {
        let said = Scratch::new().run(&format!("{HEAD}[analysis.a]\nkind = \"sn-fit\"\n{tests}")).exits(0).stderr;
        let raised: BTreeSet<_> = said.split("warning: [").skip(1).filter_map(|rest| rest.split(']').next()).collect();
        assert_eq!(raised, expected.iter().copied().collect(), "{said}");
    }
}
