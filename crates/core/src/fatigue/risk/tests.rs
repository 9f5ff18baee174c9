use std::f64::consts::{LN_10, PI};

use super::accuracy::SMALLEST_JUDGED;
use super::*;
use crate::fatigue::crack::geometries::{plates::centre_crack, table::beta_table};
use crate::fatigue::crack::laws::walker::walker;
use crate::fatigue::crack::{Growth, Law, Load, Scales};
use crate::math::random::Streams;
use crate::math::{Distribution, Random, assert_close, exp, ln, normal, pow};

fn lognormal(median: f64, sigma_ln: f64) -> Random {
    Random::Varied(Distribution::Lognormal { ln_median: ln(median), sigma_ln })
}

fn uniform(low: f64, high: f64) -> Random {
    Random::Varied(Distribution::Uniform { low, high })
}

/// A wide plate, in units in which K = σ√(πa).
fn plate() -> Location {
    Location {
        initial_size: lognormal(0.01, 0.6),
        toughness: Random::Varied(Distribution::Normal { mean: 40.0, sd: 5.0 }),
        stress: Random::Varied(Distribution::Gumbel { location: 30.0, scale: 2.5 }),
        geometry: centre_crack(None),
        intensity_scale: 1.0,
        detection: Some(Detection { median: 0.12, sigma_ln: 0.7, poi: 0.8, repair_size: lognormal(0.04, 0.5) }),
    }
}

const LN_7: f64 = 1.9459101490553132;
const SIZES: [f64; 3] = [0.01, 0.1, 0.7];

fn plan(horizon: f64, inspections: &[f64], report_at: &[f64]) -> Plan {
    Plan { horizon, limit: None, inspections: Inspections::Listed(inspections.to_vec()), report_at: report_at.to_vec() }
}

/// Along a curve that takes `life` flights from its first size to its last.
fn assessed(location: &Location, life: f64, plan: &Plan) -> Assessment {
    assess(&Model::from_table(location, &[0.0, 0.7 * life, life], &SIZES), plan, false).unwrap()
}

/// The same curve with a life of 60 flights, as a step from one flight's size to the next. Infinite is past its end.
fn grown(size: f64) -> f64 {
    let (slow, fast) = (LN_10 / 42.0, LN_7 / 18.0);
    let slow_part = (ln(SIZES[1] / size) / slow).clamp(0.0, 1.0);
    let next = size * exp(slow * slow_part + fast * (1.0 - slow_part));
    if next > SIZES[2] { f64::INFINITY } else { next }
}

/// Flies structures one by one, drawing every stress and every detection, and compares the counts.
fn agrees_with_simulation(location: &Location) {
    const STRUCTURES: u32 = 40_000;
    let (inspections, reports) = ([30, 45, 46, 62], [30, 40, 47, 62, 80]);
    let plan = plan(80.0, &inspections.map(f64::from), &reports.map(f64::from));
    let assessment = assessed(location, 60.0, &plan);
    let detection = location.detection.as_ref().unwrap();
    let mut stream = Streams::new(7, "simulation").stream("all", 0);
    let mut draw = |input: &Random| match input {
        Random::Fixed(value) => *value,
        Random::Varied(distribution) => distribution.quantile(stream.uniform()),
    };
    let chance = uniform(0.0, 1.0);
    let (mut stress_stream, mut stresses) =
        (Streams::new(7, "simulation").stream("stress", 0), [location.stress.at_score(0.0); 81]);
    let [mut breaks, mut first_breaks, mut finds] = [[0.0; 81]; 3];
    for _ in 0..STRUCTURES {
        let (mut size, toughness, mut is_whole) = (draw(&location.initial_size), draw(&location.toughness), true);
        if let Random::Varied(stress) = &location.stress {
            stress.sample(&mut stress_stream, &mut stresses);
        }
        for flight in 1..=80 {
            size = if size > 0.0 { grown(size) } else { 0.0 };
            if size.is_infinite() || stresses[flight] * location.geometry.beta(size) * (PI * size).sqrt() > toughness {
                breaks[flight] += 1.0;
                first_breaks[flight] += f64::from(u8::from(is_whole));
                is_whole = false;
            }
            if inspections.contains(&(flight as u32)) && draw(&chance) < detection.poi {
                let seen = normal::cdf(ln(size.min(SIZES[2]) / detection.median) / detection.sigma_ln);
                if draw(&chance) < seen {
                    finds[flight] += 1.0;
                    size = draw(&detection.repair_size);
                }
            }
        }
    }
    let all = f64::from(STRUCTURES);
    let check = |what: &str, flight: f64, count: f64, trials: f64, probability: f64| {
        let allowed = 4.0 * (trials * probability * (1.0 - probability)).sqrt() + 1.0;
        assert!(
            (count - trials * probability).abs() < allowed,
            "{what} at {flight}: {count} of {trials} against {probability}"
        );
    };
    for row in &assessment.rows {
        let flight = row.flight as usize;
        let earlier: f64 = first_breaks[..flight].iter().sum();
        check("sfpof", row.flight, breaks[flight], all, row.sfpof);
        check("hazard", row.flight, first_breaks[flight], all - earlier, row.hazard.unwrap());
        check("cumulative", row.flight, earlier + first_breaks[flight], all, row.cumulative);
    }
    for (flight, found) in inspections.into_iter().zip(&assessment.found) {
        check("found", f64::from(flight), finds[flight as usize], all, *found);
    }
    assert!(assessment.rows[4].cumulative > 0.1 && assessment.error < ACCURACY, "{assessment:?}");
}

fn repaired_to(repair_size: Random) -> Option<Detection> {
    plate().detection.map(|detection| Detection { repair_size, ..detection })
}

#[test]
fn agrees_with_simulation_when_all_is_random() {
    agrees_with_simulation(&plate());
}

#[test]
fn agrees_with_simulation_when_size_and_stress_are_fixed() {
    let detection = repaired_to(Random::Fixed(0.05));
    agrees_with_simulation(&Location {
        initial_size: Random::Fixed(0.03),
        stress: Random::Fixed(36.0),
        detection,
        ..plate()
    });
}

#[test]
fn agrees_with_simulation_when_the_curve_ends_before_fracture() {
    let detection = repaired_to(Random::Fixed(0.0));
    agrees_with_simulation(&Location {
        toughness: Random::Fixed(90.0),
        initial_size: lognormal(0.02, 1.6),
        detection,
        ..plate()
    });
}

#[test]
fn agrees_with_simulation_for_bounded_inputs_and_a_falling_intensity() {
    agrees_with_simulation(&Location {
        initial_size: Random::Varied(Distribution::Triangular { low: 0.0, mode: 0.01, high: 0.15 }),
        toughness: uniform(30.0, 50.0),
        stress: uniform(20.0, 36.0),
        geometry: beta_table(&[[0.05, 1.0], [0.1, 2.2], [0.2, 1.0]]),
        detection: repaired_to(Random::Varied(Distribution::Normal { mean: 0.02, sd: 0.02 })),
        ..plate()
    });
}

/// With stress and toughness fixed, a crack fails on reaching (K/σ)²/π, so every risk is a tail of the initial size.
#[test]
fn has_the_closed_form_far_in_the_tail_at_any_horizon() {
    let location = Location { toughness: Random::Fixed(40.0), stress: Random::Fixed(40.0), detection: None, ..plate() };
    for life in [100.0_f64, 1e4, 1e8] {
        let critical_age = life * (0.7 + 0.3 * ln(10.0 / PI) / ln(7.0));
        let location = Location { initial_size: lognormal(0.01, 0.35), ..location.clone() };
        let tail = |flight: f64| normal::survival((critical_age - flight) * ln(10.0) / (0.7 * life) / 0.35);
        let reports = [0.2, 0.3, 0.6, 1.0].map(|share| (share * life).round());
        let assessment = assessed(&location, life, &Plan { limit: Some(1e-9), ..plan(life, &[], &reports) });
        for row in &assessment.rows {
            let (now, before) = (tail(row.flight), tail(row.flight - 1.0));
            assert_close(row.sfpof, now, row.error);
            assert_close(row.cumulative, now, row.error);
            if now - before > SMALLEST_JUDGED {
                assert_close(row.hazard.unwrap(), (now - before) / (1.0 - before), ACCURACY / 2.0);
            }
        }
        let at_limit = critical_age - normal::upper_quantile(1e-9) * 0.35 * 0.7 * life / ln(10.0);
        assert_close(assessment.timeline.life_at_limit.unwrap(), at_limit.floor(), 1e-4);
    }
}

#[test]
fn a_crack_on_the_last_row_is_not_past_it() {
    let location =
        Location { initial_size: Random::Fixed(0.01), toughness: Random::Fixed(1e4), detection: None, ..plate() };
    let rows = assessed(&location, 60.0, &plan(70.0, &[], &[60.0, 61.0, 62.0])).rows;
    let risks: Vec<_> = rows.iter().map(|row| (row.sfpof, row.hazard, row.cumulative)).collect();
    assert_eq!(risks, [(NEGLIGIBLE, Some(NEGLIGIBLE), NEGLIGIBLE), (1.0, Some(1.0), 1.0), (1.0, None, 1.0)]);
}

/// Paris's law with m = 3 takes 2(a^−½ − b^−½)/(c·(σ√π)³) cycles from a to b, and nothing grows under the threshold.
#[test]
fn a_linked_law_holds_at_all_sizes_and_stops_under_its_threshold() {
    let location = Location { toughness: Random::Fixed(40.0), stress: Random::Fixed(40.0), detection: None, ..plate() };
    let speed = 1e-8 * pow(20.0 * PI.sqrt(), 3.0) / 2.0;
    for (threshold, flight) in [(None, 3000.0), (None, 1e4), (None, 1e5), (Some(5.0), 1e4), (Some(5.0), 1e7)] {
        let law = Law { formula: walker(1e-8, 3.0, 1.0), threshold: threshold.unwrap_or(0.0), factor: 1.0 };

        let growth =
            Growth::new(&law, centre_crack(None), Load::cycle(20.0, 0.0), Scales { intensity: 1.0, rate: 1.0 });
        let model = Model::from_law(&location, &growth, 2.0, flight).unwrap();
        let row = assess(&model, &plan(flight, &[], &[]), false).unwrap().rows[0];
        let least = pow(PI.sqrt() + 2.0 * flight * speed, -2.0).max(pow(threshold.unwrap_or(0.0) / 20.0, 2.0) / PI);
        let expected = normal::survival(ln(least / 0.01) / 0.6);
        assert_close(row.sfpof, expected, 1e-3);
        assert_close(row.cumulative, expected, 1e-3);
        if flight == 1e7 {
            // Every crack that grows has failed by flight 12,000, and no other ever will.
            assert_eq!(row.hazard, Some(NEGLIGIBLE));
        }
    }
}

/// A crack of 0.01 has K = 7 at a stress of 40, so only a stress with an endless tail can bring it to 40.
#[test]
fn a_risk_is_zero_only_where_failure_is_impossible() {
    let bounded = Location {
        initial_size: Random::Fixed(0.01),
        toughness: Random::Fixed(40.0),
        stress: Random::Fixed(40.0),
        detection: None,
        ..plate()
    };
    let stress = Random::Varied(Distribution::Normal { mean: 40.0, sd: 1.0 });
    for (location, expected) in [(Location { stress, ..bounded.clone() }, NEGLIGIBLE), (bounded, 0.0)] {
        let Assessment { rows, timeline, .. } = assessed(&location, 1e4, &plan(1.0, &[], &[]));
        assert_eq!([rows[0].sfpof, rows[0].hazard.unwrap(), rows[0].cumulative, timeline.peak.sfpof], [expected; 4]);
    }
}

fn rare() -> Location {
    let toughness = Random::Varied(Distribution::Normal { mean: 50.0, sd: 2.5 });
    let detection = Detection { median: 0.03, sigma_ln: 0.5, poi: 0.98, repair_size: lognormal(0.005, 0.3) };
    Location { initial_size: lognormal(0.005, 0.4), toughness, detection: Some(detection), ..plate() }
}

fn automatic(horizon: f64, min_interval: f64) -> Plan {
    Plan { limit: Some(1e-7), inspections: Inspections::Automatic { min_interval }, ..plan(horizon, &[], &[]) }
}

#[test]
fn an_automatic_inspection_cannot_be_a_flight_later() {
    let timeline = assessed(&rare(), 1e4, &automatic(12_000.0, 1.0)).timeline;
    assert!(
        timeline.inspections.len() >= 3 && timeline.peak.sfpof <= 1e-7 && timeline.life_at_limit.is_none(),
        "{timeline:?}"
    );
    for late in 0..timeline.inspections.len() {
        let mut flights = timeline.inspections[..=late].to_vec();
        flights[late] += 1.0;
        let listed = assessed(&rare(), 1e4, &Plan { limit: Some(1e-7), ..plan(12_000.0, &flights, &[1.0]) });
        assert_eq!(listed.timeline.life_at_limit, Some(timeline.inspections[late]));
    }
}

#[test]
fn says_when_no_schedule_can_hold_the_limit() {
    let never = rare().detection.map(|detection| Detection { poi: 0.0, ..detection });
    let blind = assessed(&Location { detection: never, ..rare() }, 1e4, &automatic(12_000.0, 1.0)).timeline;
    assert_eq!((blind.shortfall, blind.inspections.len()), (Some(Shortfall::IntervalTooShort), 1));
    assert_eq!(blind.life_at_limit, Some(blind.inspections[0]));
    assert!(blind.peak.sfpof > 0.01);

    let cracked =
        assessed(&Location { initial_size: Random::Fixed(0.6), ..rare() }, 1e4, &automatic(100.0, 1.0)).timeline;
    assert_eq!((cracked.life_at_limit, cracked.inspections.len()), (Some(0.0), 0));
    assert!(
        cracked.shortfall.is_some()
            && assessed(&rare(), 1e4, &automatic(12_000.0, 5000.0)).timeline.shortfall.is_some()
    );
}

/// One crack goes over a spike in β that is a few flights wide, where the risk is the Gumbel tail at that size.
#[test]
fn finds_a_peak_between_inspections() {
    let spike = beta_table(&[[0.0499, 1.0], [0.05, 2.0], [0.0501, 1.0]]);
    let fixed = Location {
        initial_size: Random::Fixed(0.01),
        toughness: Random::Fixed(40.0),
        geometry: spike,
        detection: None,
        ..plate()
    };
    let timeline = assessed(&fixed, 1e5, &Plan { limit: Some(1e-5), ..plan(60_000.0, &[], &[]) }).timeline;
    assert_eq!(timeline.peak.flight, (7e4 * ln(5.0) / ln(10.0)).round());
    assert_close(timeline.peak.sfpof, 1.0 - exp(-exp((30.0 - 20.0 / (0.05 * PI).sqrt()) / 2.5)), 0.03);
    assert!((1.0..20.0).contains(&(timeline.peak.flight - timeline.life_at_limit.unwrap())), "{timeline:?}");
}

#[test]
fn each_input_moves_the_risk_its_own_way() {
    let plan = plan(9000.0, &[5000.0, 7000.0], &[]);
    let last = |location: Location| *assessed(&location, 1e4, &plan).rows.last().unwrap();
    let detecting = |change: fn(&mut Detection)| {
        let mut location = rare();
        change(location.detection.as_mut().unwrap());
        location
    };
    let base = last(rare());
    assert!(base.hazard.unwrap() < base.sfpof && base.sfpof < base.cumulative, "{base:?}");
    for worse in [
        Location { initial_size: lognormal(0.0051, 0.4), ..rare() },
        Location { toughness: Random::Varied(Distribution::Normal { mean: 49.5, sd: 2.5 }), ..rare() },
        Location { stress: Random::Varied(Distribution::Gumbel { location: 30.2, scale: 2.5 }), ..rare() },
        detecting(|detection| detection.median *= 1.02),
        detecting(|detection| detection.poi = 0.97),
        detecting(|detection| detection.repair_size = lognormal(0.05, 0.3)),
    ] {
        let row = last(worse);
        assert!(row.sfpof > base.sfpof && row.hazard > base.hazard && row.cumulative > base.cumulative, "{row:?}");
    }
}

/// Sweeps and sensitivity indices need results that do not jump as the meshes change.
#[test]
fn risk_is_smooth_in_its_inputs() {
    let ln_risks = |step: u32| {
        let location = Location { initial_size: lognormal(0.005 * exp(0.002 * f64::from(step)), 0.4), ..rare() };
        let row = assessed(&location, 1e4, &plan(7000.0, &[5000.0], &[7000.0])).rows[0];
        [row.sfpof, row.hazard.unwrap(), row.cumulative].map(ln)
    };
    for three in (0..12).map(ln_risks).collect::<Vec<_>>().windows(3) {
        assert!((0..3).all(|risk| (three[0][risk] - 2.0 * three[1][risk] + three[2][risk]).abs() < 3e-4), "{three:?}");
    }
}

#[test]
fn every_level_gives_the_same_bits() {
    let risks = || format!("{:?}", assessed(&plate(), 6000.0, &plan(8000.0, &[3000.0, 4500.0], &[])));
    // A level is forced on one thread only.
    rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(|| {
        let widest = risks();
        crate::math::vector::at_every_level(|| assert_eq!(risks(), widest));
    });
}
