//! How a law or a geometry is declared: its keys, its equation, and how it is built from them.

use super::variables::Variables;
use crate::analysis::{Equation, tex};
use crate::error::Result;
use crate::fatigue::crack::{Uncertain, Value};
use crate::study::{Field, Input, Variant};

pub struct Entry<X> {
    pub variant: Variant,
    pub equation: Equation,
    /// Its right side in LaTeX, in which `<key>` stands for a number. If it is empty, no step is worked.
    pub worked: &'static str,
    /// Reads any rows, and checks what the keys' shapes cannot.
    pub read: fn(&Input<'_>) -> Result<Build<X>>,
}

pub type Build<X> = Box<dyn Fn(&Numbers<'_>) -> X + Send + Sync>;

pub fn built<X>(build: impl Fn(&Numbers<'_>) -> X + Send + Sync + 'static) -> Result<Build<X>> {
    Ok(Box::new(build))
}

pub const fn variants<X, const N: usize>(entries: &[Entry<X>]) -> [Variant; N] {
    let (mut variants, mut at) = ([entries[0].variant; N], 0);
    while at < N {
        (variants[at], at) = (entries[at].variant, at + 1);
    }
    variants
}

/// Puts the entries' equations into `equations`, from `start` on.
pub const fn list_equations<X>(entries: &[Entry<X>], equations: &mut [Equation], start: usize) {
    let mut at = 0;
    while at < entries.len() {
        (equations[start + at], at) = (entries[at].equation, at + 1);
    }
}

/// The numbers and distributions of one table, by their keys.
#[derive(Debug, Clone, Default)]
pub struct Constants(Vec<(&'static str, Value)>);

/// [`Constants`] in one draw.
pub struct Numbers<'a> {
    constants: &'a Constants,
    drawn: &'a dyn Fn(usize) -> f64,
}

impl Numbers<'_> {
    pub fn optional(&self, key: &str) -> Option<f64> {
        self.constants.get(key).map(|value| value.given(self.drawn))
    }

    /// Of a key that is required or has a default. Any other gives NaN, which fails the case.
    pub fn get(&self, key: &str) -> f64 {
        self.optional(key).unwrap_or(f64::NAN)
    }
}

impl Constants {
    /// Reads each of `fields` that has a value. The dotted key of `table` and a dot are `prefix`.
    pub fn read(table: &Input<'_>, fields: &[Field], prefix: &str, variables: &mut Variables) -> Result<Self> {
        let mut constants = Vec::with_capacity(fields.len());
        for key in fields.iter().map(|field| field.name) {
            if table.get(key)?.is_some() {
                constants.push((key, variables.read(table, prefix, key)?));
            }
        }
        Ok(Self(constants))
    }

    pub fn get(&self, key: &str) -> Option<Value> {
        self.0.iter().find(|(known, _)| *known == key).map(|(_, value)| *value)
    }

    pub fn build<X: Clone + 'static>(&self, build: Build<X>) -> Uncertain<X> {
        let (inputs, constants) = (self.0.iter().filter_map(|(_, value)| value.index()).collect(), self.clone());
        Uncertain::new(inputs, move |drawn| build(&Numbers { constants: &constants, drawn }))
    }

    /// `template` with these constants and `others` in it, unless it needs more.
    pub fn worked(&self, template: &str, drawn: &dyn Fn(usize) -> f64, others: &[(&str, f64)]) -> Option<String> {
        let numbers = self.0.iter().map(|(key, value)| (*key, value.given(drawn))).chain(others.iter().copied());
        let worked =
            numbers.fold(template.to_owned(), |text, (key, number)| text.replace(&format!("<{key}>"), &tex(number)));
        (!worked.is_empty() && !worked.contains('<')).then_some(worked)
    }
}

/// The entry that a tagged table names, with its constants.
pub struct Chosen<X: 'static> {
    pub entry: &'static Entry<X>,
    pub constants: Constants,
    pub built: Uncertain<X>,
}

impl<X: Clone> Chosen<X> {
    /// The variants of the shape of `input` are those of `entries`.
    pub fn read(
        entries: &'static [Entry<X>],
        input: &Input<'_>,
        prefix: &str,
        variables: &mut Variables,
    ) -> Result<Self> {
        let entry = &entries[input.variant_index()?];
        let constants = Constants::read(input, entry.variant.fields, prefix, variables)?;
        Ok(Self { entry, built: constants.build((entry.read)(input)?), constants })
    }
}

/// Two or more points of a table whose column `x` rises.
pub fn read_points(input: &Input<'_>, x: &str, y: &str) -> Result<Vec<[f64; 2]>> {
    let rows = input.rows()?;
    if rows.len() < 2 {
        return Err(rows.place(0).error(format!("`{}` has only one row", input.key()), "give at least two"));
    }
    rows.require_rising(x)?;
    Ok(rows.numbers(x).iter().zip(rows.numbers(y)).map(|(&x, &y)| [x, y]).collect())
}

pub const fn equation(title: &'static str, latex: &'static str, plain: &'static str) -> Equation {
    Equation { title, latex, plain, source: "" }
}
