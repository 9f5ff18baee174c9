//! The distributions that a study may give for a random input.

use super::pack::{Real, each_pack};
use super::random::Stream;
use super::score_table::ScoreTable;
use super::{Tails, exp, ln, ln_1p, normal, pow, vector};

/// A continuous distribution. Whoever builds one checks its parameters: spreads and scales are positive, `low` is
/// below `high`, and a table's values rise strictly while its `cdf` goes from 0 to 1 without falling.
#[derive(Debug, Clone, PartialEq)]
pub enum Distribution {
    Normal {
        mean: f64,
        sd: f64,
    },
    Lognormal {
        ln_median: f64,
        sigma_ln: f64,
    },
    Weibull {
        shape: f64,
        scale: f64,
    },
    /// Of maxima.
    Gumbel {
        location: f64,
        scale: f64,
    },
    /// The largest of events that pass each value at a known rate: F = e^−rate. Each point is a rising value and the
    /// falling logarithm of its rate, which is linear between two or more points and beyond them.
    Exceedances(Vec<[f64; 2]>),
    Uniform {
        low: f64,
        high: f64,
    },
    Triangular {
        low: f64,
        mode: f64,
        high: f64,
    },
    /// The distribution function is linear between the points.
    Table {
        values: Vec<f64>,
        cdf: Vec<f64>,
    },
    /// The result of an analysis. No study writes one.
    Scores(ScoreTable),
}

/// An input that may be random.
#[derive(Debug, Clone, PartialEq)]
pub enum Random {
    Fixed(f64),
    Varied(Distribution),
}

impl Random {
    /// The value whose probability is Φ(score).
    pub fn at_score(&self, score: f64) -> f64 {
        match self {
            Self::Fixed(value) => *value,
            Self::Varied(distribution) => distribution.from_normal_score(score),
        }
    }

    /// The least and greatest values, which may be infinite.
    pub fn support(&self) -> (f64, f64) {
        match self {
            Self::Fixed(value) => (*value, *value),
            Self::Varied(distribution) => distribution.support(),
        }
    }
}

impl Distribution {
    /// P(X ≤ x).
    pub fn cdf(&self, x: f64) -> f64 {
        self.tails(x).lower
    }

    /// P(X > x), to full relative precision.
    pub fn survival(&self, x: f64) -> f64 {
        self.tails(x).upper
    }

    pub fn tails(&self, x: f64) -> Tails {
        let (least, greatest) = self.support();
        if x <= least || x >= greatest {
            return Tails::from_lower(if x <= least { 0.0 } else { 1.0 });
        }
        match *self {
            Self::Normal { mean, sd } => normal::tails((x - mean) / sd),
            Self::Lognormal { ln_median, sigma_ln } => normal::tails((ln(x) - ln_median) / sigma_ln),
            Self::Scores(ref table) => normal::tails(table.at(ln(x))[0]),
            Self::Weibull { shape, scale } => Tails::from_ln_upper(-pow(x / scale, shape)),
            Self::Gumbel { location, scale } => Tails::from_ln_upper(-exp((location - x) / scale)).swapped(),
            Self::Exceedances(ref points) => Tails::from_ln_upper(-exp(ln_rate_and_slope(points, x).0)).swapped(),
            Self::Uniform { low, high } => Tails { lower: (x - low) / (high - low), upper: (high - x) / (high - low) },
            Self::Triangular { low, mode, high } if x < mode => {
                Tails::from_lower((x - low) / (high - low) * ((x - low) / (mode - low)))
            }
            Self::Triangular { low, mode, high } => {
                Tails::from_upper((high - x) / (high - low) * ((high - x) / (high - mode)))
            }
            Self::Table { ref values, ref cdf } => {
                let (at, density) = table_segment(values, cdf, x);
                let upper = (1.0 - cdf[at + 1]) + density * (values[at + 1] - x);
                Tails { lower: cdf[at] + density * (x - values[at]), upper }
            }
        }
    }

    /// ln(−ln F(x)), for the distributions in which that is made of straight lines.
    #[inline]
    pub fn ln_rate_above(&self, x: f64) -> Option<f64> {
        match *self {
            Self::Gumbel { location, scale } => Some((location - x) / scale),
            Self::Exceedances(ref points) => Some(ln_rate_and_slope(points, x).0),
            _ => None,
        }
    }

    pub fn pdf(&self, x: f64) -> f64 {
        let (least, greatest) = self.support();
        if x < least || x > greatest {
            return 0.0;
        }
        match *self {
            Self::Uniform { low, high } => 1.0 / (high - low),
            Self::Triangular { low, mode, high } if x < mode => 2.0 / (high - low) * (x - low) / (mode - low),
            Self::Triangular { low, mode, high } if x > mode => 2.0 / (high - low) * (high - x) / (high - mode),
            Self::Triangular { low, high, .. } => 2.0 / (high - low),
            Self::Table { ref values, ref cdf } => table_segment(values, cdf, x).1,
            _ => exp(self.ln_pdf(x)),
        }
    }

    /// The logarithm of the density; −∞ outside the support.
    pub fn ln_pdf(&self, x: f64) -> f64 {
        match *self {
            _ if x.is_infinite() => f64::NEG_INFINITY,
            Self::Normal { mean, sd } => normal::ln_pdf((x - mean) / sd) - ln(sd),
            Self::Lognormal { .. } | Self::Weibull { .. } | Self::Scores(_) if x <= 0.0 => f64::NEG_INFINITY,
            Self::Scores(ref table) => {
                let [score, slope] = table.at(ln(x));
                normal::ln_pdf(score) + ln(slope) - ln(x)
            }
            Self::Lognormal { ln_median, sigma_ln } => {
                let ln_x = ln(x);
                normal::ln_pdf((ln_x - ln_median) / sigma_ln) - ln(sigma_ln) - ln_x
            }
            Self::Weibull { shape, scale } => {
                let ln_ratio = ln(x / scale);
                ln(shape / scale) + (shape - 1.0) * ln_ratio - exp(shape * ln_ratio)
            }
            Self::Gumbel { location, scale } => {
                let z = (x - location) / scale;
                -z - exp(-z) - ln(scale)
            }
            Self::Exceedances(ref points) => {
                let (ln_rate, slope) = ln_rate_and_slope(points, x);
                ln(-slope) + ln_rate - exp(ln_rate)
            }
            _ => ln(self.pdf(x)),
        }
    }

    /// The x with P(X ≤ x) = p.
    pub fn quantile(&self, p: f64) -> f64 {
        self.at_tails(Tails::from_lower(p))
    }

    /// The x with P(X > x) = q, accurate however small q is.
    pub fn upper_quantile(&self, q: f64) -> f64 {
        self.at_tails(Tails::from_upper(q))
    }

    pub fn median(&self) -> f64 {
        self.quantile(0.5)
    }

    /// The least and greatest values, which may be infinite.
    pub fn support(&self) -> (f64, f64) {
        match *self {
            Self::Normal { .. } | Self::Gumbel { .. } | Self::Exceedances(_) => (f64::NEG_INFINITY, f64::INFINITY),
            Self::Lognormal { .. } | Self::Weibull { .. } | Self::Scores(_) => (0.0, f64::INFINITY),
            Self::Uniform { low, high } | Self::Triangular { low, high, .. } => (low, high),
            Self::Table { ref values, ref cdf } => {
                (values[cdf.partition_point(|&p| p <= 0.0) - 1], values[cdf.partition_point(|&p| p < 1.0)])
            }
        }
    }

    /// The value whose probability is Φ(z), accurate in both tails.
    pub fn from_normal_score(&self, z: f64) -> f64 {
        match *self {
            Self::Normal { mean, sd } => mean + sd * z,
            Self::Lognormal { ln_median, sigma_ln } => exp(ln_median + sigma_ln * z),
            Self::Scores(ref table) => exp(table.ln_value(z)),
            Self::Weibull { shape, scale } => scale * pow(-normal::ln_survival(z), 1.0 / shape),
            Self::Gumbel { location, scale } => location - scale * ln(-normal::ln_cdf(z)),
            _ => self.at_tails(normal::tails(z)),
        }
    }

    /// Replaces each normal score by its value, as [`Self::from_normal_score`] does, but faster.
    pub fn convert_normal_scores(&self, scores: &mut [f64]) {
        match *self {
            Self::Normal { mean, sd } => vector::map(scores, |z| mean + sd * z),
            Self::Lognormal { ln_median, sigma_ln } => {
                vector::map(scores, |z| ln_median + sigma_ln * z);
                vector::exp_in_place(scores);
            }
            Self::Uniform { low, high } => each_pack!(rows in scores.len() => {
                let z = rows.read(scores);
                let part = (high - low) * vector::normal_tail(z);
                rows.write(scores, (low + part).only_if(z.is_below(0.0), high - part));
            }),
            _ => scores.iter_mut().for_each(|z| *z = self.from_normal_score(*z)),
        }
    }

    /// Fills `values` with independent samples.
    pub fn sample(&self, stream: &mut Stream, values: &mut [f64]) {
        match *self {
            Self::Normal { mean, sd } => stream.fill_scaled_normal(values, mean, sd),
            Self::Lognormal { .. } | Self::Weibull { .. } => {
                self.sample_ln(stream, values);
                vector::exp_in_place(values);
            }
            Self::Gumbel { location, scale } => sample_ln_exponential(stream, values, location, -scale),
            Self::Uniform { low, high } => {
                stream.fill_uniform(values);
                vector::map(values, |u| low + (high - low) * u);
            }
            Self::Triangular { .. } | Self::Table { .. } | Self::Scores(_) | Self::Exceedances(_) => {
                stream.fill_uniform(values);
                values.iter_mut().for_each(|u| *u = self.quantile(*u));
            }
        }
    }

    /// The logarithms of the samples that [`Self::sample`] would give, and −∞ for one that is not positive.
    /// A lognormal or Weibull sample is cheaper this way.
    pub fn sample_ln(&self, stream: &mut Stream, values: &mut [f64]) {
        match *self {
            Self::Lognormal { ln_median, sigma_ln } => stream.fill_scaled_normal(values, ln_median, sigma_ln),
            Self::Weibull { shape, scale } => sample_ln_exponential(stream, values, ln(scale), 1.0 / shape),
            _ => {
                self.sample(stream, values);
                vector::map(values, |x| x.max(0.0));
                vector::ln_in_place(values);
            }
        }
    }

    fn at_tails(&self, tails: Tails) -> f64 {
        let Tails { lower, upper } = tails;
        match *self {
            Self::Normal { .. } | Self::Lognormal { .. } | Self::Scores(_) => {
                self.from_normal_score(normal::score(tails))
            }
            Self::Weibull { shape, scale } => scale * pow(exponential_quantile(tails), 1.0 / shape),
            Self::Gumbel { location, scale } => location - scale * ln(exponential_quantile(tails.swapped())),
            Self::Exceedances(ref points) => {
                let ln_rate = ln(exponential_quantile(tails.swapped()));
                let after = points.partition_point(|point| point[1] > ln_rate).clamp(1, points.len() - 1);
                let ([left, from], [right, to]) = (points[after - 1], points[after]);
                left + (ln_rate - from) * (right - left) / (to - from)
            }
            Self::Uniform { low, high } if lower <= upper => low + (high - low) * lower,
            Self::Uniform { low, high } => high - (high - low) * upper,
            Self::Triangular { low, mode, high } if lower * (high - mode) <= upper * (mode - low) && mode > low => {
                low + (high - low) * (lower * (mode - low) / (high - low)).sqrt()
            }
            Self::Triangular { low, mode, high } => {
                (high - (high - low) * (upper * (high - mode) / (high - low)).sqrt()).max(mode)
            }
            Self::Table { .. } if lower <= 0.0 => self.support().0,
            Self::Table { ref values, ref cdf } => {
                let end = cdf.partition_point(|&p| p < lower).clamp(1, cdf.len() - 1);
                let slope = (values[end] - values[end - 1]) / (cdf[end] - cdf[end - 1]);
                let x = if lower <= upper {
                    values[end - 1] + slope * (lower - cdf[end - 1])
                } else {
                    values[end] - slope * (upper - (1.0 - cdf[end]))
                };
                x.clamp(values[end - 1], values[end])
            }
        }
    }
}

/// The value at which an exponential variable of mean 1 has these tails: the cumulative hazard.
pub fn exponential_quantile(tails: Tails) -> f64 {
    if tails.lower <= tails.upper { -ln_1p(-tails.lower) } else { -ln(tails.upper) }
}

/// Samples of offset + slope·ln E, with E exponential.
fn sample_ln_exponential(stream: &mut Stream, values: &mut [f64], offset: f64, slope: f64) {
    stream.fill_exponential(values);
    each_pack!(rows in values.len() => { rows.write(values, offset + slope * vector::ln(rows.read(values))) });
}

#[inline]
fn ln_rate_and_slope(points: &[[f64; 2]], x: f64) -> (f64, f64) {
    let after = points.partition_point(|point| point[0] <= x).clamp(1, points.len() - 1);
    let ([left, from], [right, to]) = (points[after - 1], points[after]);
    let slope = (to - from) / (right - left);
    (from + slope * (x - left), slope)
}

/// The first point of the segment that holds x, and the density on it.
fn table_segment(values: &[f64], cdf: &[f64], x: f64) -> (usize, f64) {
    let at = values.partition_point(|&value| value <= x).clamp(1, values.len() - 1) - 1;
    (at, (cdf[at + 1] - cdf[at]) / (values[at + 1] - values[at]))
}
