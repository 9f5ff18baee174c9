//! What a kind of analysis says about itself. Checking, reports, `explain`, `new` and the reference all read this.

use crate::record::{Column, Rounding};
use crate::study::{Field, Quantity};

#[derive(Debug)]
pub struct Description {
    /// As a study's `kind` spells it.
    pub name: &'static str,
    /// A heading, such as "Safe life from fatigue tests".
    pub title: &'static str,
    /// The question that it answers and how, in two or three sentences.
    pub summary: &'static str,
    /// Each correction that moved a released number, oldest first, so that `verify` can name the cause.
    pub corrections: &'static [&'static str],
    pub inputs: &'static [Field],
    /// Its columns in `results.csv`, the same for every study.
    pub outputs: &'static [Output],
    pub tables: &'static [TableOutput],
    /// Verdicts that every study of this kind gets.
    pub demands: &'static [Demand],
    pub equations: &'static [Equation],
    /// What the method takes for granted and where it stops, a sentence each.
    pub assumptions: &'static [&'static str],
    /// Full citations.
    pub references: &'static [&'static str],
    pub warnings: &'static [Warning],
    /// A commented study that runs as it is and needs no other file.
    pub starter: &'static str,
}

/// The revision that a method has after these corrections.
pub fn revision(corrections: &[&str]) -> u32 {
    1 + corrections.len() as u32
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Number,
    /// Comes with `_low` and `_high` columns.
    Sampled,
    Text,
}

/// Something that must be said with a result. It is taken from each input whose key ends in this name.
#[derive(Debug, Clone, Copy)]
pub enum BasisPart {
    /// The name and its value: "reliability 0.999".
    Value(&'static str),
    /// These words, the value and its unit: "limit size 10 mm".
    Named(&'static str, &'static str),
    /// The value alone, here or in a linked analysis: "lognormal".
    Choice(&'static str),
    /// These words, if the input is given.
    Given(&'static str, &'static str),
    /// What is said with the results of the analysis that it links to.
    Link(&'static str),
}

impl BasisPart {
    pub const RELIABILITY: Self = Self::Value("reliability");
    pub const CONFIDENCE: Self = Self::Value("confidence");
    /// That of a bound on a distribution of life.
    pub const BOUND: &[Self] = &[Self::RELIABILITY, Self::CONFIDENCE, Self::Choice("distribution")];
}

/// A column of results or of a table, or the result of a worked step.
#[derive(Debug, Clone, Copy)]
pub struct Output {
    pub name: &'static str,
    /// A short heading, such as "Safe life".
    pub label: &'static str,
    /// A phrase in lower case with no full stop.
    pub about: &'static str,
    pub form: Form,
    pub quantity: Quantity,
    pub rounding: Rounding,
    /// Key results are shown first, and plotted in a sweep.
    pub is_key: bool,
    /// Why the cell is empty when the analysis neither sets it nor gives a reason of its own.
    pub absent: &'static str,
    pub basis: &'static [BasisPart],
}

impl Output {
    /// A pure number, shown rounded to the nearest.
    pub const fn number(name: &'static str, label: &'static str, about: &'static str) -> Self {
        let (form, quantity, rounding) = (Form::Number, Quantity::Pure, Rounding::Nearest);
        Self { name, label, about, form, quantity, rounding, is_key: false, absent: "", basis: &[] }
    }

    /// A life or interval in the study's unit, shown rounded down.
    pub const fn life(name: &'static str, label: &'static str, about: &'static str) -> Self {
        Self::number(name, label, about).unit(Quantity::Life).rounded_down()
    }

    pub const fn text(name: &'static str, label: &'static str, about: &'static str) -> Self {
        Self { form: Form::Text, ..Self::number(name, label, about) }
    }

    pub const fn unit(self, quantity: Quantity) -> Self {
        Self { quantity, ..self }
    }

    pub const fn rounded_down(self) -> Self {
        Self { rounding: Rounding::Down, ..self }
    }

    /// For risks, consumption and safety factors.
    pub const fn rounded_up(self) -> Self {
        Self { rounding: Rounding::Up, ..self }
    }

    pub fn column(&self, unit: &str) -> Column {
        Column { name: self.name.into(), label: self.label.into(), unit: unit.into(), rounding: self.rounding }
    }

    pub const fn sampled(self) -> Self {
        Self { form: Form::Sampled, ..self }
    }

    pub const fn key(self) -> Self {
        Self { is_key: true, ..self }
    }

    pub const fn at(self, basis: &'static [BasisPart]) -> Self {
        Self { basis, ..self }
    }

    /// `why` is a phrase such as "it needs `fixed_factor`".
    pub const fn absent_because(self, why: &'static str) -> Self {
        Self { absent: why, ..self }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct TableOutput {
    pub name: &'static str,
    pub title: &'static str,
    /// Leading text columns identify a row when two runs are compared.
    pub columns: &'static [Output],
}

/// An output that fails the run if it is above a limit. It is not judged where it is empty.
#[derive(Debug, Clone, Copy)]
pub struct Demand {
    pub name: &'static str,
    pub output: &'static str,
    pub at_most: f64,
}

#[derive(Debug, Clone, Copy)]
pub struct Equation {
    pub title: &'static str,
    pub latex: &'static str,
    /// The same for a terminal.
    pub plain: &'static str,
    /// Such as "Yan and Liu (2011), Eq. 10". Empty if it is from no one source.
    pub source: &'static str,
}

/// Something that an engineer would object to. `--deny` takes its name.
#[derive(Debug, Clone, Copy)]
pub struct Warning {
    /// In kebab-case.
    pub name: &'static str,
    /// When it is raised.
    pub about: &'static str,
}
