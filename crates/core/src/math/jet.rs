//! Numbers that carry their first and second derivatives (forward-mode automatic differentiation).

use std::array::from_fn;
use std::iter::Sum;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{exp, ln};

/// A function of `N` variables at one point. Arithmetic on jets applies the chain rule; `Jet<0>` is a plain number.
#[derive(Debug, Clone, Copy)]
pub struct Jet<const N: usize> {
    pub value: f64,
    pub gradient: [f64; N],
    pub hessian: [[f64; N]; N],
}

impl<const N: usize> Jet<N> {
    #[inline]
    pub fn constant(value: f64) -> Self {
        Self::linear(value, [0.0; N])
    }

    #[inline]
    pub fn linear(value: f64, gradient: [f64; N]) -> Self {
        Self { value, gradient, hessian: [[0.0; N]; N] }
    }

    /// The variables themselves, at a point.
    pub fn variables(point: [f64; N]) -> [Self; N] {
        from_fn(|own| Self::linear(point[own], from_fn(|axis| f64::from(axis == own))))
    }

    /// f(self), from the value of f and of its two derivatives at `self.value`.
    #[inline]
    pub fn chain(self, value: f64, first: f64, second: f64) -> Self {
        let mut result = Self { value, ..self * first };
        result.add_outer(second, &self.gradient, &self.gradient);
        result
    }

    /// The same function, when its variables are themselves functions of others.
    pub fn of<const M: usize>(&self, inner: &[Jet<M>; N]) -> Jet<M> {
        let mut result = Jet::constant(self.value);
        for (own, variable) in inner.iter().enumerate() {
            for row in 0..M {
                let mut bend = 0.0;
                for (other, along) in inner.iter().enumerate() {
                    bend += self.hessian[own][other] * along.gradient[row];
                }
                result.gradient[row] += self.gradient[own] * variable.gradient[row];
                for column in 0..M {
                    result.hessian[row][column] +=
                        self.gradient[own] * variable.hessian[row][column] + bend * variable.gradient[column];
                }
            }
        }
        result
    }

    #[inline]
    pub fn exp(self) -> Self {
        let value = exp(self.value);
        self.chain(value, value, value)
    }

    pub fn ln(self) -> Self {
        self.chain(ln(self.value), 1.0 / self.value, -1.0 / (self.value * self.value))
    }

    #[inline]
    pub fn squared(self) -> Self {
        self.chain(self.value * self.value, 2.0 * self.value, 2.0)
    }

    #[inline]
    fn add_outer(&mut self, factor: f64, left: &[f64; N], right: &[f64; N]) {
        for (row, left) in self.hessian.iter_mut().zip(left) {
            row.iter_mut().zip(right).for_each(|(cell, right)| *cell += factor * left * right);
        }
    }

    /// Combines each part with the same part of `other`.
    #[inline]
    fn combine(mut self, other: &Self, f: impl Fn(f64, f64) -> f64) -> Self {
        self.value = f(self.value, other.value);
        for row in 0..N {
            self.gradient[row] = f(self.gradient[row], other.gradient[row]);
            for column in 0..N {
                self.hessian[row][column] = f(self.hessian[row][column], other.hessian[row][column]);
            }
        }
        self
    }
}

macro_rules! operators {
    ($($name:ident::$method:ident($left:ident, $right:ident: $type:ty) $body:block)+) => {$(
        impl<const N: usize> $name<$type> for Jet<N> {
            type Output = Self;

            #[inline]
            fn $method($left, $right: $type) -> Self $body
        }
    )+};
}

operators! {
    Add::add(self, other: Self) { self.combine(&other, |a, b| a + b) }
    Sub::sub(self, other: Self) { self.combine(&other, |a, b| a - b) }
    Add::add(self, term: f64) { Self { value: self.value + term, ..self } }
    Sub::sub(self, term: f64) { Self { value: self.value - term, ..self } }
    Mul::mul(self, factor: f64) { self.combine(&self, |part, _| part * factor) }
    Mul::mul(self, other: Self) {
        let mut product = self.combine(&other, |a, b| (a * other.value).add(b * self.value));
        product.value = self.value * other.value;
        product.add_outer(1.0, &self.gradient, &other.gradient);
        product.add_outer(1.0, &other.gradient, &self.gradient);
        product
    }
    Div::div(self, other: Self) {
        let inverse = 1.0 / other.value;
        self * other.chain(inverse, -inverse * inverse, 2.0 * inverse * inverse * inverse)
    }
}

impl<const N: usize> Neg for Jet<N> {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl<const N: usize> Sum for Jet<N> {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::constant(0.0), Add::add)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::assert_close;

    /// f = x²·ln y + e^x/y, differentiated by hand.
    #[test]
    fn follows_the_rules_of_calculus() {
        let (x, y) = (0.7, 1.9);
        let [jet_x, jet_y] = Jet::variables([x, y]);
        let inner = [jet_x.squared(), jet_y.ln()];
        let [square, logarithm] = Jet::variables(inner.map(|jet| jet.value));
        let f = (square * logarithm).of(&inner) + jet_x.exp() / jet_y;
        let mixed = 2.0 * x / y - exp(x) / (y * y);
        for (actual, expected) in [
            (f.value, x * x * ln(y) + exp(x) / y),
            (f.gradient[0], 2.0 * x * ln(y) + exp(x) / y),
            (f.gradient[1], x * x / y - exp(x) / (y * y)),
            (f.hessian[0][0], 2.0 * ln(y) + exp(x) / y),
            (f.hessian[0][1], mixed),
            (f.hessian[1][0], mixed),
            (f.hessian[1][1], -x * x / (y * y) + 2.0 * exp(x) / (y * y * y)),
        ] {
            assert_close(actual, expected, 1e-14);
        }
    }
}
