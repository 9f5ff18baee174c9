//! An analysis's random inputs: their correlations, and blocks of checked draws.

use crate::error::{Error, Place, Result, suggest};
use crate::fatigue::crack::Value;
use crate::math::random::{Block, FARTHEST_NORMAL, Streams};
use crate::math::{Distribution, exp, vector};
use crate::record::show_exact;
use crate::study::{Field, Input, Random, Range, Shape};

pub const CORRELATIONS: Field = Field::optional(
    "correlations",
    Shape::List(&Shape::Table(&[
        Field::required("between", Shape::List(&Shape::Text), "two random inputs, such as [\"law.c\", \"law.m\"]"),
        Field::required("value", Shape::Number(Range::closed(-1.0, 1.0)), "the correlation of their normal scores"),
    ])),
    "pairs of random inputs that are not independent",
);

#[derive(Debug)]
pub struct Variable {
    /// Dotted, from the analysis down.
    pub key: String,
    pub distribution: Distribution,
    pub range: Range,
    pub place: Place,
}

#[derive(Debug)]
pub struct Correlation {
    pub between: [usize; 2],
    pub value: f64,
    pub place: Place,
}

#[derive(Debug, Default)]
pub struct Variables {
    pub list: Vec<Variable>,
    pub correlations: Vec<Correlation>,
}

impl Variable {
    pub fn out_of_range(&self, value: f64) -> Error {
        self.place.error(
            format!("`{}` drew {}, and it must be {}", self.key, show_exact(value), self.range.describe()),
            "use a distribution that stays in that range: `lognormal` for a positive input, or `uniform` or `triangular`",
        )
    }

    /// Refuses the first value outside the range.
    pub fn check(&self, values: &[f64]) -> Result<()> {
        let stray = first_outside(values, self.range);
        stray.map_or(Ok(()), |value| Err(self.out_of_range(value)))
    }
}

fn first_outside(values: &[f64], range: Range) -> Option<f64> {
    let inside = vector::widened(
        #[inline(always)]
        || values.iter().map(|&value| usize::from((range.low < value) & (value < range.high))).sum::<usize>(),
    );
    if inside == values.len() { None } else { values.iter().copied().find(|&value| !range.holds(value)) }
}

/// Whether normal variates need no check.
fn cannot_leave(range: Range, mean: f64, sd: f64) -> bool {
    range.low < mean - FARTHEST_NORMAL * sd && mean + FARTHEST_NORMAL * sd < range.high
}

impl Variables {
    /// Reads the number or distribution under `key` in `table`, whose own dotted key and a dot are `prefix`.
    pub fn read(&mut self, table: &Input<'_>, prefix: &str, key: &str) -> Result<Value> {
        let input = table.field(key)?;
        let distribution = match input.random()? {
            Random::Fixed(value) => return Ok(Value::Fixed(value)),
            Random::Varied(distribution) => distribution,
        };
        let range = random_range(&table.declared(key)?.shape).unwrap_or(Range::ANY);
        self.list.push(Variable { key: format!("{prefix}{key}"), distribution, range, place: input.place() });
        let variable = &self.list[self.list.len() - 1];
        variable.check(&[variable.distribution.median()])?;
        Ok(Value::Drawn(self.list.len() - 1))
    }

    pub fn read_optional(&mut self, table: &Input<'_>, prefix: &str, key: &str) -> Result<Option<Value>> {
        table.has(key).then(|| self.read(table, prefix, key)).transpose()
    }

    /// Reads [`CORRELATIONS`], once every random input is known.
    pub fn read_correlations(&mut self, analysis: &Input<'_>) -> Result<()> {
        for item in analysis.optional("correlations", Input::items)?.unwrap_or_default() {
            let names = item.field("between")?;
            let [first, second] = &names.items()?[..] else {
                return Err(names.error("`between` does not name two inputs", "write it as [\"law.c\", \"law.m\"]"));
            };
            let between = [self.index_of(first, analysis.key())?, self.index_of(second, analysis.key())?];
            if between[0] == between[1] {
                return Err(names.error("`between` names one input twice", "name two different inputs"));
            }
            if self.correlation(between[0], between[1]).is_some() {
                return Err(names.error("this pair has a correlation already", "keep one of the two"));
            }
            self.correlations.push(Correlation { between, value: item.field("value")?.number()?, place: item.place() });
        }
        self.factor(&self.correlated()).map(drop)
    }

    fn index_of(&self, name: &Input<'_>, analysis: &str) -> Result<usize> {
        let text = name.text()?;
        let key = text.strip_prefix(&format!("analysis.{analysis}.")).unwrap_or(&text);
        self.index(key).ok_or_else(|| {
            let remedy = match &self.list[..] {
                [] | [_] => "give both inputs a distribution, or take the correlation out".into(),
                list => suggest(key, list.iter().map(|variable| &*variable.key)),
            };
            name.error(format!("`{key}` is not a random input of this analysis"), remedy)
        })
    }

    pub fn index(&self, key: &str) -> Option<usize> {
        self.list.iter().position(|variable| variable.key == key)
    }

    pub fn correlation(&self, one: usize, other: usize) -> Option<&Correlation> {
        self.correlations.iter().find(|pair| pair.between == [one, other] || pair.between == [other, one])
    }

    fn correlated(&self) -> Vec<usize> {
        (0..self.list.len()).filter(|index| self.correlations.iter().any(|pair| pair.between.contains(index))).collect()
    }

    /// The rows of the Cholesky factor of these inputs' correlations. A row ends in 0 if those before settle its input.
    pub fn factor(&self, indices: &[usize]) -> Result<Vec<Vec<f64>>> {
        const ROUNDING: f64 = 1e-12;
        let mut rows: Vec<Vec<f64>> = Vec::new();
        for &index in indices {
            let (mut row, mut is_possible) = (Vec::new(), true);
            for (above, &other) in rows.iter().zip(indices) {
                let shared: f64 = row.iter().zip(above).map(|(a, b)| a * b).sum();
                let rest = self.correlation(index, other).map_or(0.0, |pair| pair.value) - shared;
                let pivot = above[row.len()];
                is_possible &= pivot > 0.0 || rest.abs() <= ROUNDING;
                row.push(if pivot > 0.0 { rest / pivot } else { 0.0 });
            }
            let own = 1.0 - row.iter().map(|a| a * a).sum::<f64>();
            if let Some(last) = self.correlations.last().filter(|_| !is_possible || own < -ROUNDING) {
                let remedy = "weaken them, or give the pairs that are left out, which count as 0";
                return Err(last.place.error("no random inputs can have all these correlations at once", remedy));
            }
            row.push(if own > ROUNDING { own.sqrt() } else { 0.0 });
            rows.push(row);
        }
        Ok(rows)
    }

    pub fn median(&self, index: usize) -> f64 {
        self.list[index].distribution.median()
    }

    /// Draws the inputs that `is_wanted` picks by their index.
    pub fn sampler<'a>(&'a self, streams: &'a Streams, is_wanted: impl Fn(usize) -> bool) -> Result<Sampler<'a>> {
        let correlated: Vec<usize> = self.correlated().into_iter().filter(|&index| is_wanted(index)).collect();
        let alone = (0..self.list.len()).filter(|&index| is_wanted(index) && !correlated.contains(&index)).collect();
        Ok(Sampler { variables: &self.list, streams, factor: self.factor(&correlated)?, correlated, alone })
    }
}

fn random_range(shape: &Shape) -> Option<Range> {
    match shape {
        Shape::Random(range) => Some(*range),
        Shape::Either(shapes) => shapes.iter().find_map(random_range),
        _ => None,
    }
}

pub struct Sampler<'a> {
    variables: &'a [Variable],
    streams: &'a Streams,
    alone: Vec<usize>,
    correlated: Vec<usize>,
    factor: Vec<Vec<f64>>,
}

/// For each random input, its values in one block.
pub type Draws = Vec<Vec<f64>>;

impl Sampler<'_> {
    /// The inputs in `as_logarithms`, which must be positive, come as their logarithms: that is often quicker.
    pub fn draw(&self, block: Block, as_logarithms: &[usize]) -> Result<Draws> {
        /// Beyond these a number overflows or underflows.
        const LOGARITHMS: Range = Range::open(-708.0, 709.0);
        let mut draws = self.correlated_scores(block);
        for &index in self.alone.iter().chain(&self.correlated) {
            let (variable, values) = (&self.variables[index], &mut draws[index]);
            let mut stream = values.is_empty().then(|| self.streams.stream(&variable.key, block.index));
            values.resize(block.len, 0.0);
            let wants_ln = as_logarithms.contains(&index);
            match (&variable.distribution, &mut stream) {
                (law @ &Distribution::Lognormal { ln_median, sigma_ln }, Some(stream)) if wants_ln => {
                    law.sample_ln(stream, values);
                    if cannot_leave(LOGARITHMS, ln_median, sigma_ln) {
                        continue;
                    }
                }
                (law @ &Distribution::Normal { mean, sd }, Some(stream))
                    if !wants_ln && cannot_leave(variable.range, mean, sd) =>
                {
                    law.sample(stream, values);
                    continue;
                }
                (&Distribution::Lognormal { ln_median, sigma_ln }, None) if wants_ln => {
                    vector::map(values, |score| ln_median + sigma_ln * score);
                }
                (law, stream) => {
                    match stream {
                        Some(stream) => law.sample(stream, values),
                        None => law.convert_normal_scores(values),
                    }
                    variable.check(values)?;
                    if wants_ln {
                        vector::ln_in_place(values);
                    }
                    continue;
                }
            }
            if let Some(stray) = first_outside(values, LOGARITHMS) {
                return Err(variable.out_of_range(exp(stray)));
            }
        }
        Ok(draws)
    }

    fn correlated_scores(&self, block: Block) -> Draws {
        let mut scores = vec![Vec::new(); self.variables.len()];
        for &index in &self.correlated {
            scores[index].resize(block.len, 0.0);
            self.streams.stream(&self.variables[index].key, block.index).fill_normal(&mut scores[index]);
        }
        // Last first, so that each is mixed from scores that are still independent.
        for (&index, row) in self.correlated.iter().zip(&self.factor).skip(1).rev() {
            let (mut mixed, own) = (std::mem::take(&mut scores[index]), row[row.len() - 1]);
            vector::map(&mut mixed, |score| own * score);
            for (&other, weight) in self.correlated.iter().zip(&row[..row.len() - 1]) {
                mixed.iter_mut().zip(&scores[other]).for_each(|(sum, score)| *sum += weight * score);
            }
            scores[index] = mixed;
        }
        scores
    }
}
