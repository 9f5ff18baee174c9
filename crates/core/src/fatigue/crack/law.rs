//! Crack-growth laws, as a study states them.

use std::sync::Arc;

#[derive(Debug, Clone, PartialEq)]
pub struct Law<T = f64> {
    pub form: Form<T>,
    /// A cycle whose ΔK is under this adds nothing.
    pub threshold: Option<T>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Form<T = f64> {
    Paris {
        c: T,
        m: T,
    },
    Walker {
        c: T,
        m: T,
        exponent: T,
    },
    Forman {
        c: T,
        m: T,
        kc: T,
    },
    /// Two or more rising points of ΔK and rate, joined by straight lines on log axes that go on beyond the ends.
    Table(Arc<[[f64; 2]]>),
    /// Such a table, measured at `ratio` and moved to other ratios by Walker's rule.
    ShiftedTable {
        points: Arc<[[f64; 2]]>,
        ratio: f64,
        exponent: T,
    },
    /// The growth in one life unit is q·a^b, whatever the geometry and load.
    Power {
        q: T,
        b: T,
    },
}

impl<T: Copy> Law<T> {
    pub fn map<U>(&self, value: &impl Fn(T) -> U) -> Law<U> {
        let form = match self.form {
            Form::Paris { c, m } => Form::Paris { c: value(c), m: value(m) },
            Form::Walker { c, m, exponent } => Form::Walker { c: value(c), m: value(m), exponent: value(exponent) },
            Form::Forman { c, m, kc } => Form::Forman { c: value(c), m: value(m), kc: value(kc) },
            Form::Table(ref points) => Form::Table(points.clone()),
            Form::ShiftedTable { ref points, ratio, exponent } => {
                Form::ShiftedTable { points: points.clone(), ratio, exponent: value(exponent) }
            }
            Form::Power { q, b } => Form::Power { q: value(q), b: value(b) },
        };
        Law { form, threshold: self.threshold.map(value) }
    }

    /// The constant to which the rate is proportional.
    pub fn coefficient(&self) -> Option<T> {
        match self.form {
            Form::Paris { c, .. } | Form::Walker { c, .. } | Form::Forman { c, .. } | Form::Power { q: c, .. } => {
                Some(c)
            }
            Form::Table(_) | Form::ShiftedTable { .. } => None,
        }
    }

    /// The power of ΔK, or of the size.
    pub fn exponent(&self) -> Option<T> {
        match self.form {
            Form::Paris { m, .. } | Form::Walker { m, .. } | Form::Forman { m, .. } | Form::Power { b: m, .. } => {
                Some(m)
            }
            Form::Table(_) | Form::ShiftedTable { .. } => None,
        }
    }

    pub fn is_power(&self) -> bool {
        matches!(self.form, Form::Power { .. })
    }
}
