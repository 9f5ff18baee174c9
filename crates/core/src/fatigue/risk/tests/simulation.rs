//! Against structures that are flown one by one, with every stress and every detection drawn.

use std::f64::consts::LN_10;

use super::*;
use crate::math::random::Streams;

const LN_7: f64 = 1.9459101490553132;
/// Of the plates that have one.
const WIDTH: f64 = 3.0;

/// The curve with a life of 60 flights, as a step of `flights` from one size to the next. Infinite is past its end.
fn grown(size: f64, flights: f64) -> f64 {
    let (slow, fast) = (LN_10 / 42.0, LN_7 / 18.0);
    let slow_part = (ln(SIZES[1] / size) / slow).clamp(0.0, flights);
    let next = size * exp(slow * slow_part + fast * (flights - slow_part));
    if next > SIZES[2] { f64::INFINITY } else { next }
}

fn chance_of_find(pod: &Pod, size: f64) -> f64 {
    match *pod {
        Pod::Lognormal { median, sigma_ln, min_size } => {
            f64::from(size >= min_size) * normal::cdf(ln(size / median) / sigma_ln)
        }
        Pod::Table(ref points) => {
            let [[left, from], [right, to]] = points[..] else { panic!("two points") };
            f64::from(size >= left) * (from + (to - from) * ((size - left) / (right - left)).min(1.0))
        }
    }
}

/// The methods take the inspections in turn.
fn agrees_with_simulation(location: &Location) {
    const STRUCTURES: u32 = 40_000;
    let mut plan = plan(&[30.0, 45.0, 45.0, 46.0, 62.0], &[30.0, 40.0, 47.0, 62.0, 80.0]);
    plan.listed.iter_mut().zip(1..).for_each(|(inspection, turn)| inspection.method = turn % location.methods.len());
    let assessment = assessed(location, [60.0, 80.0], &plan);
    let mut stream = Streams::new(7, "simulation").stream("all", 0);
    let mut draw = |input: &Random| match input {
        Random::Fixed(value) => *value,
        Random::Varied(distribution) => distribution.quantile(stream.uniform()),
    };
    let (chance, unit_factor) = (uniform(0.0, 1.0), lognormal(1.0, 1.0));
    let (mut stress_stream, mut stresses) =
        (Streams::new(7, "simulation").stream("stress", 0), [location.stress.at_score(0.0); 81]);
    let [mut breaks, mut first_breaks, mut finds] = [[0.0; 81]; 3];
    for _ in 0..STRUCTURES {
        let (mut size, toughness, mut is_whole) = (draw(&location.initial_size), draw(&location.toughness), true);
        let factor = pow(draw(&unit_factor), location.growth_scatter);
        if let Random::Varied(stress) = &location.stress {
            stress.sample(&mut stress_stream, &mut stresses);
        }
        for (flight, stress) in stresses.into_iter().enumerate().skip(1) {
            size = if size > 0.0 { grown(size, factor) } else { 0.0 };
            let yields =
                location.yield_strength.is_some_and(|strength| stress * WIDTH / (WIDTH - 2.0 * size) > strength);
            if size.is_infinite() || yields || stress * location.geometry.beta(size) * (PI * size).sqrt() > toughness {
                breaks[flight] += 1.0;
                first_breaks[flight] += f64::from(u8::from(is_whole));
                is_whole = false;
            }
            for (index, inspection) in plan.listed.iter().enumerate().filter(|(_, next)| next.flight == flight as f64) {
                let method = &location.methods[inspection.method];
                if size > 0.0 && draw(&chance) < method.poi * chance_of_find(&method.pod, size.min(SIZES[2])) {
                    finds[index] += 1.0;
                    size = draw(&method.repair_size);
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
    for ((inspection, finds), found) in plan.listed.iter().zip(finds).zip(&assessment.found) {
        check("found", inspection.flight, finds, all, *found);
    }
    assert!(assessment.rows[4].cumulative > 0.1 && assessment.error < ACCURACY, "{assessment:?}");
}

fn repaired_to(repair_size: Random) -> Vec<Method> {
    vec![Method { repair_size, ..plate().methods.remove(0) }]
}

#[test]
fn agrees_with_simulation_when_all_is_random() {
    agrees_with_simulation(&plate());
}

#[test]
fn agrees_with_simulation_when_size_and_stress_are_fixed() {
    let methods = repaired_to(Random::Fixed(0.05));
    agrees_with_simulation(&Location {
        initial_size: Random::Fixed(0.03),
        stress: Random::Fixed(36.0),
        methods,
        ..plate()
    });
}

#[test]
fn agrees_with_simulation_when_the_curve_ends_before_fracture() {
    let methods = repaired_to(Random::Fixed(0.0));
    agrees_with_simulation(&Location {
        toughness: Random::Fixed(90.0),
        initial_size: lognormal(0.02, 1.6),
        methods,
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
        methods: repaired_to(Random::Varied(Distribution::Normal { mean: 0.02, sd: 0.02 })),
        ..plate()
    });
}

#[test]
fn agrees_with_simulation_when_growth_scatters() {
    agrees_with_simulation(&Location { growth_scatter: 0.4, ..plate() });
}

#[test]
fn agrees_with_simulation_for_scatter_yield_and_two_methods() {
    let cut_off = Pod::Lognormal { median: 0.12, sigma_ln: 0.7, min_size: 0.08 };
    agrees_with_simulation(&Location {
        stress: Random::Varied(Distribution::Exceedances(vec![[25.0, ln(4.0)], [35.0, ln(0.1)], [45.0, ln(0.001)]])),
        geometry: centre_crack(Some(WIDTH)),
        yield_strength: Some(44.0),
        growth_scatter: 0.2,
        methods: vec![
            Method { pod: cut_off, poi: 0.9, repair_size: Random::Fixed(0.0) },
            Method { pod: Pod::Table(vec![[0.1, 0.2], [0.3, 0.8]]), poi: 1.0, repair_size: lognormal(0.07, 0.5) },
        ],
        ..plate()
    });
}
