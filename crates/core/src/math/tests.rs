//! The special functions against values from mpmath, at 25 digits or more, and the bits that must never change.

use super::random::Streams;
use super::*;

#[test]
fn sums_and_complements_in_logarithms() {
    assert_close(log_sum_exp(&[1000.0, 1000.0 + ln(3.0)]), 1000.0 + ln(4.0), 1e-15);
    assert_eq!(log_sum_exp(&[]), f64::NEG_INFINITY);
    assert_close(ln_complement(-1e-20), ln(1e-20), 1e-15);
    assert_close(ln_complement(ln(1e-20)), -1e-20, 1e-14);
}

#[test]
fn normal_tails_match_mpmath() {
    for [z, tail, ln_tail] in [
        [-7.3, 0.9999999999998561, -1.4388386381576912e-13],
        [0.4, 0.3445782583896758, -1.0654340491895766],
        [3.7, 0.00010779973347738826, -9.135235371872877],
        [12.9, 2.2504858934150635e-38, -86.6870873882429],
        [36.6, 1.4300370427625566e-293, -674.2997318992893],
        [300.0, 0.0, -45006.62273211866],
    ] {
        assert_close(normal::survival(z), tail, 2e-15);
        assert_close(normal::ln_cdf(-z), ln_tail, 2e-15);
    }
    for [p, z] in [
        [1e-300, -37.0470962993612],
        [1e-20, -9.262340089798407],
        [1e-9, -5.9978070150076865],
        [0.03, -1.8807936081512509],
        [0.3, -0.5244005127080408],
        [0.999, 3.090232306167813],
    ] {
        assert_close(normal::quantile(p), z, 1e-15);
    }
}

#[test]
fn gamma_quantiles_and_tails_match_mpmath() {
    for [shape, p, x] in [
        [0.5, 1e-30, 7.853981633974485e-61],
        [1.0, 0.95, 2.99573227355399],
        [2.5, 1e-9, 0.00040614478283282704],
        [4.0, 0.999999999999, 36.73303356280367],
        [160.0, 0.95, 181.35875204055168],
        [5000.0, 0.01, 4836.9744197888185],
    ] {
        assert_close(gamma::quantile(shape, Tails::from_lower(p)).unwrap(), x, 1e-13);
        let tails = gamma::tails(shape, x).unwrap();
        assert_close(tails.lower, p, 1e-12);
        assert_close(tails.upper, 1.0 - p, 1e-12);
    }
}

#[test]
fn beta_tails_and_quantiles_match_mpmath() {
    for [a, b, x, lower] in [
        [0.5, 0.5, 0.2, 0.2951672353008666],
        [3.0, 40.0, 1e-7, 1.1479966421051039e-17],
        [40.0, 3.0, 0.96, 0.7642723848844123],
        [200.0, 300.0, 0.35, 0.01034177025468759],
        [3.0, 1000000000.0, 3.5e-9, 0.679152802918096],
    ] {
        assert_close(beta::tails(a, b, x).unwrap().lower, lower, 1e-12);
        assert_close(beta::quantile(a, b, Tails::from_lower(lower)).unwrap(), x, 1e-12);
    }
}

/// With one degree of freedom t is Cauchy; with no event the interval ends where (1 − p)^n = 0.025.
#[test]
fn student_and_binomial_match_closed_forms() {
    for p in [1e-12, 0.01, 0.4] {
        let t = -1.0 / libm::tan(std::f64::consts::PI * p);
        assert_close(beta::student_quantile(1.0, Tails::from_lower(p)).unwrap(), t, 1e-13);
        assert_close(beta::student_tails(1.0, -t).unwrap().upper, p, 1e-13);
    }
    assert_eq!(beta::student_quantile(7.0, Tails::from_lower(0.5)).unwrap(), 0.0);
    let [low, high] = beta::proportion_interval(0, 1_000_000_000).unwrap();
    assert_eq!(low, 0.0);
    assert_close(high, -exp_m1(ln(0.025) / 1e9), 1e-12);
    assert_close(beta::binomial_tails(1, 4, 0.5).unwrap().lower, 5.0 / 16.0, 1e-14);
}

#[test]
fn tolerance_factors_match_mpmath() {
    for [n, reliability, confidence, k] in [
        [2.0, 0.999, 0.95, 49.27561584049387],
        [2.0, 0.999999999, 0.99, 478.54271062102856],
        [3.0, 0.2, 0.9, -0.11141541837415868],
        [5.0, 0.999, 0.9, 6.111296149644382],
        [5.0, 0.999, 0.01, 1.5103511581671092],
        [43.0, 0.9, 0.99, 1.8739536058511999],
        [1000.0, 0.999, 0.95, 3.2200462736650923],
        [100000.0, 0.999999999, 0.9, 6.015527354679962],
    ] {
        let score = normal::quantile(reliability);
        assert_close(noncentral_t::tolerance_factor(n - 1.0, 1.0 / n, score, confidence).unwrap(), k, 1e-11);
    }
}

#[test]
fn the_noncentral_t_and_its_inverses_agree_at_the_corners() {
    for freedom in [1.0, 1.5, 4.0, 60.0, 1e5, 1e9] {
        for p in [1e-30, 1e-6, 0.3, 0.9, 1.0 - 1e-12] {
            let target = Tails::from_lower(p);
            let central = noncentral_t::quantile(freedom, 0.0, target).unwrap();
            assert_close(central, beta::student_quantile(freedom, target).unwrap(), 1e-9);
            for shift in [-6.0, 0.2, 3.0].map(|score| score * (freedom + 1.0).sqrt()) {
                let t = noncentral_t::quantile(freedom, shift, target).unwrap();
                let tails = noncentral_t::tails(freedom, shift, t).unwrap();
                assert_close(tails.lower.min(tails.upper), p.min(1.0 - p), 1e-8);
                assert_close(noncentral_t::noncentrality(freedom, t, target).unwrap(), shift, 1e-9);
            }
        }
    }
}

#[test]
fn kernels_match_mpmath() {
    for [x, exponential] in [
        [-700.25, 7.678723813110872e-305],
        [-0.3465, 0.7071588192872713],
        [1e-9, 1.000000001],
        [0.3467, 1.414392344013204],
        [33.3, 289738526663660.5],
        [709.7, 1.6549840276802644e308],
    ] {
        assert_close(vector::exp(x), exponential, f64::EPSILON);
    }
    for [x, logarithm] in [
        [5e-324, -744.4400719213812],
        [1e-300, -690.7755278982137],
        [0.7069, -0.3468660658052287],
        [1.0000001, 9.999999505838704e-8],
        [1.4143, 0.34663470904431704],
        [1.7e308, 709.7268368932282],
    ] {
        assert_close(vector::ln(x), logarithm, f64::EPSILON);
    }
    for [z, ratio] in [
        [0.01, 1.2433764712490347],
        [0.9, 0.6917336658713483],
        [5.0, 0.19280810471531576],
        [17.0, 0.058622064980015945],
        [39.5, 0.025300260898379886],
    ] {
        assert_close(vector::mills_ratio(z), ratio, 1e-15);
    }
    for [z, tail] in [[0.4, 0.3445782583896758], [-3.7, 0.00010779973347738826], [8.0, 6.220960574271784e-16]] {
        assert_close(vector::normal_tail(z), tail, 5e-15);
    }
    assert_eq!(
        [f64::NEG_INFINITY, -746.0, -745.0, 0.0, 710.0].map(vector::exp),
        [0.0, 0.0, 5e-324, 1.0, f64::INFINITY]
    );
    assert_eq!([0.0, 1.0, f64::INFINITY].map(vector::ln), [f64::NEG_INFINITY, 0.0, f64::INFINITY]);
    assert!(vector::exp(f64::NAN).is_nan() && vector::ln(f64::NAN).is_nan() && vector::ln(-1.0).is_nan());
}

fn distributions() -> [Distribution; 9] {
    [
        Distribution::Normal { mean: 35.0, sd: 2.0 },
        Distribution::Lognormal { ln_median: 3.0, sigma_ln: 0.4 },
        Distribution::Weibull { shape: 2.5, scale: 30.0 },
        Distribution::Gumbel { location: 20.0, scale: 3.0 },
        Distribution::Uniform { low: 10.0, high: 40.0 },
        Distribution::Triangular { low: 10.0, mode: 15.0, high: 40.0 },
        Distribution::Triangular { low: 10.0, mode: 10.0, high: 40.0 },
        Distribution::Triangular { low: 10.0, mode: 40.0, high: 40.0 },
        Distribution::Table {
            values: vec![0.0, 10.0, 20.0, 25.0, 45.0, 50.0],
            cdf: vec![0.0, 0.0, 0.4, 0.4, 1.0, 1.0],
        },
    ]
}

/// From scipy.stats, and in closed form for the table and the triangles' far tails.
#[test]
fn distributions_match_scipy() {
    let expected = [
        [0.022750131948179195, 0.02699548325659403, 49.69759220560135],
        [0.8610320882737129, 0.017859623247997485, 379.7520125452895],
        [0.6622428703090898, 0.02956541217340841, 116.83820362526346],
        [0.9747623968644525, 0.008305473791968483, 109.80081862676764],
        [0.7, 0.03333333333333333, 39.999999999997],
        [0.8919999999999999, 0.024000000000000004, 39.99999133974596],
        [0.9099999999999999, 0.020000000000000004, 39.99999051316702],
        [0.48999999999999994, 0.04666666666666666, 39.9999999999985],
        [0.58, 0.03, 44.99999999999667],
    ];
    for (distribution, [cdf, pdf, far]) in distributions().iter().zip(expected) {
        assert_close(distribution.cdf(31.0), cdf, 1e-13);
        assert_close(distribution.survival(31.0), 1.0 - cdf, 1e-13);
        assert_close(distribution.pdf(31.0), pdf, 1e-13);
        assert_close(distribution.ln_pdf(31.0), ln(pdf), 1e-13);
        assert_close(distribution.quantile(cdf), 31.0, 1e-13);
        assert_close(distribution.upper_quantile(1e-13), far, 1e-13);
        assert_close(distribution.from_normal_score(normal::upper_quantile(1e-13)), far, 1e-13);
        assert_eq!((distribution.quantile(0.0), distribution.quantile(1.0)), distribution.support());
    }
}

#[test]
fn samples_follow_their_distributions() {
    const COUNT: usize = 20_000;
    let stream = || Streams::new(5, "distributions").stream("x", 0);
    for distribution in distributions() {
        let (mut values, mut logarithms) = (vec![0.0; COUNT], vec![0.0; COUNT]);
        distribution.sample(&mut stream(), &mut values);
        distribution.sample_ln(&mut stream(), &mut logarithms);
        values.iter().zip(logarithms).for_each(|(value, logarithm)| assert_close(exp(logarithm), *value, 1e-14));
        values.sort_by(f64::total_cmp);
        let gaps = values.iter().enumerate().map(|(rank, &x)| (distribution.cdf(x) - rank as f64 / COUNT as f64).abs());
        // Kolmogorov's 0.1% point.
        assert!(gaps.fold(0.0, f64::max) < 1.95 / (COUNT as f64).sqrt(), "{distribution:?}");
    }
}

#[test]
fn every_level_gives_the_scalar_bits() {
    let inputs: Vec<f64> = (0..3001).map(|step| 0.4973 * f64::from(step) - 750.0).collect();
    let scalar = |kernel: fn(f64) -> f64, inputs: &[f64]| -> Vec<f64> {
        inputs.iter().map(|&x| std::hint::black_box(kernel)(x)).collect()
    };
    let exponentials = scalar(vector::exp, &inputs);
    let logarithms = scalar(vector::ln, &exponentials);
    vector::at_every_level(|| {
        let mut values = inputs.clone();
        vector::exp_in_place(&mut values);
        assert_eq!(values, exponentials);
        vector::ln_in_place(&mut values);
        assert_eq!(values, logarithms);
    });
}

/// Stored studies rerun to the same digits only while this holds. A change here is a new revision of the numerics.
#[test]
fn the_bits_are_pinned_at_every_level() {
    vector::at_every_level(|| assert_eq!(digest(&pinned_values()), 14329962517461127949));
}

fn pinned_values() -> Vec<f64> {
    let mut values = Vec::new();
    for distribution in distributions() {
        let mut samples = vec![0.0; 20_000];
        distribution.sample(&mut Streams::new(2023, "pinned").stream("x", 3), &mut samples);
        values.extend(samples);
    }
    for (size, p) in [(2.0_f64, 0.999), (5.0, 0.9), (1000.0, 1e-9)] {
        let target = Tails::from_lower(p);
        values.extend([normal::quantile(p), normal::survival(size.sqrt())]);
        values.push(gamma::quantile(size, target).unwrap());
        values.push(beta::student_quantile(size, target).unwrap());
        values.push(noncentral_t::quantile(size, 7.0, target).unwrap());
    }
    values
}

/// In closed form: the second row is (ρ, √(1 − ρ²)).
#[test]
fn cholesky_factors_correlations_and_refuses_impossible_ones() {
    let factor = |order, rho: f64| sampling::cholesky(order, |_, _| rho);
    assert_eq!(factor(2, 0.6), Some(vec![vec![1.0], vec![0.6, 0.8]]));
    assert_eq!(factor(3, 1.0), Some(vec![vec![1.0], vec![1.0, 0.0], vec![1.0, 0.0, 0.0]]));
    assert!(factor(3, -0.5).is_some() && factor(3, -0.51).is_none() && factor(3, -1.0).is_none());
}

/// statrs is an independent implementation, so the two share no mistake.
#[test]
fn statrs_gives_the_same_tails() {
    use statrs::distribution::{Beta, ContinuousCDF, Gamma, Gumbel, LogNormal, Normal, StudentsT, Triangular, Weibull};
    let agree = |ours: &dyn Fn(f64) -> Tails, theirs: &dyn ContinuousCDF<f64, f64>, ends: [f64; 2]| {
        for x in (0..=40).map(|step| ends[0] + (ends[1] - ends[0]) * f64::from(step) / 40.0) {
            assert_close(ours(x).lower, theirs.cdf(x), 1e-9);
            assert_close(ours(x).upper, theirs.sf(x), 1e-9);
        }
    };
    let [normal, lognormal, weibull, gumbel, _, triangular, ..] = distributions();
    agree(&|x| normal.tails(x), &Normal::new(35.0, 2.0).unwrap(), [15.0, 55.0]);
    agree(&|x| lognormal.tails(x), &LogNormal::new(3.0, 0.4).unwrap(), [1.0, 400.0]);
    agree(&|x| weibull.tails(x), &Weibull::new(2.5, 30.0).unwrap(), [0.1, 120.0]);
    agree(&|x| gumbel.tails(x), &Gumbel::new(20.0, 3.0).unwrap(), [10.0, 55.0]);
    agree(&|x| triangular.tails(x), &Triangular::new(10.0, 40.0, 15.0).unwrap(), [10.1, 39.9]);
    for shape in [0.5, 3.0, 60.0] {
        agree(&|x| gamma::tails(shape, x).unwrap(), &Gamma::new(shape, 1.0).unwrap(), [0.1 * shape, 5.0 * shape]);
        agree(&|x| beta::tails(shape, 7.0, x).unwrap(), &Beta::new(shape, 7.0).unwrap(), [0.01, 0.99]);
        let student = StudentsT::new(0.0, 1.0, 2.0 * shape).unwrap();
        agree(&|t| beta::student_tails(2.0 * shape, t).unwrap(), &student, [-9.0, 8.0]);
    }
}
