//! Formulas: text such as `= 1.5 * $goal`, parsed into steps for a stack.

use std::ops::Range;

use super::reference::Reference;
use crate::error::suggest;
use crate::math::{exp, ln, log10, pow};

const LONGEST_FORMULA: usize = 10_000;
/// Of brackets, signs and powers inside each other. The parser recurses once for each.
const DEEPEST_FORMULA: usize = 64;

/// What is wrong with these bytes of a formula.
#[derive(Debug)]
pub struct Flaw {
    pub span: Range<usize>,
    pub cause: String,
    pub remedy: String,
}

#[derive(Debug, Clone, Copy)]
enum Operation {
    OfOne(fn(f64) -> f64),
    OfTwo(fn(f64, f64) -> f64),
}

/// One of two values takes any number of them, in turn.
const FUNCTIONS: [(&str, Operation); 9] = [
    ("min", Operation::OfTwo(f64::min)),
    ("max", Operation::OfTwo(f64::max)),
    ("abs", Operation::OfOne(f64::abs)),
    ("sqrt", Operation::OfOne(f64::sqrt)),
    ("ln", Operation::OfOne(ln)),
    ("log10", Operation::OfOne(log10)),
    ("exp", Operation::OfOne(exp)),
    ("floor", Operation::OfOne(|x| whole_but_for_rounding(x).floor())),
    ("ceil", Operation::OfOne(|x| whole_but_for_rounding(x).ceil())),
];
const SUMS: [(char, Operation); 2] = [('+', Operation::OfTwo(|a, b| a + b)), ('-', Operation::OfTwo(|a, b| a - b))];
const PRODUCTS: [(char, Operation); 2] = [('*', Operation::OfTwo(|a, b| a * b)), ('/', Operation::OfTwo(|a, b| a / b))];

#[derive(Debug, Clone, Copy)]
enum Step<'a> {
    Number(f64),
    Reference(Reference<'a>),
    Apply(Operation),
}

#[derive(Debug)]
pub struct Formula<'a> {
    text: &'a str,
    /// How far it has been read.
    at: usize,
    depth: usize,
    /// Each with the bytes whose value it gives.
    steps: Vec<(Step<'a>, Range<usize>)>,
}

type Parsed<T = ()> = Result<T, Flaw>;

fn flaw<T>(span: Range<usize>, cause: impl Into<String>, remedy: impl Into<String>) -> Parsed<T> {
    Err(Flaw { span, cause: cause.into(), remedy: remedy.into() })
}

/// 1.1 × 100 is 110.00000000000001 in binary, and must not count as more than 110.
pub fn whole_but_for_rounding(value: f64) -> f64 {
    const ROUNDING: f64 = 16.0 * f64::EPSILON;
    if (value - value.round()).abs() <= ROUNDING * value.abs() { value.round() } else { value }
}

pub fn is_formula(text: &str) -> bool {
    text.starts_with('=')
}

/// The reference that `text` is, or those of the formula that it is.
pub fn references_in(text: &str) -> Vec<Reference<'_>> {
    match is_formula(text).then(|| Formula::parse(text)) {
        Some(formula) => formula.iter().flat_map(Formula::references).map(|(reference, _)| reference).collect(),
        None => Reference::parse(text).into_iter().collect(),
    }
}

impl<'a> Formula<'a> {
    /// `text` starts with its `=`.
    pub fn parse(text: &'a str) -> Parsed<Self> {
        if text.len() > LONGEST_FORMULA {
            let cause = format!("this formula is longer than the limit of {LONGEST_FORMULA} bytes");
            return flaw(0..1, cause, "move parts of it into parameters");
        }
        let mut formula = Self { text, at: 1, depth: 0, steps: Vec::new() };
        formula.sum()?;
        match formula.next() {
            None => Ok(formula),
            Some(',') => formula.unexpected("a decimal mark is a point, and thousands are not parted"),
            Some('%') => formula.unexpected("write a share as a fraction, as in 0.05"),
            Some(_) => formula.unexpected("join two values by one of + - * / ^, and pair every bracket"),
        }
    }

    /// In their written order.
    pub fn references(&self) -> impl Iterator<Item = (Reference<'a>, Range<usize>)> {
        self.steps.iter().filter_map(|(step, span)| match step {
            Step::Reference(reference) => Some((*reference, span.clone())),
            _ => None,
        })
    }

    /// Its value, given those of its [`Self::references`]. It is unlimited only if one of them is.
    pub fn evaluate(&self, referred: &[f64]) -> Parsed<f64> {
        let (mut stack, mut referred) = (Vec::new(), referred.iter());
        for (step, span) in &self.steps {
            let mut pop = || stack.pop().unwrap_or(f64::NAN);
            let (value, may_be_unlimited) = match *step {
                Step::Number(number) => (number, false),
                Step::Reference(_) => (referred.next().copied().unwrap_or(f64::NAN), true),
                Step::Apply(Operation::OfOne(function)) => {
                    let x = pop();
                    (function(x), x.is_infinite())
                }
                Step::Apply(Operation::OfTwo(function)) => {
                    let (right, left) = (pop(), pop());
                    (function(left, right), left.is_infinite() || right.is_infinite())
                }
            };
            if value.is_nan() || value.is_infinite() && !may_be_unlimited {
                let cause = format!("`{}` is not a number", self.text[span.clone()].trim());
                let remedy = "look for a division by 0, a root or logarithm of what is not above 0, or an overflow";
                return flaw(span.clone(), cause, remedy);
            }
            stack.push(value);
        }
        Ok(stack.pop().unwrap_or(f64::NAN))
    }

    /// Its text after the `=`, with each reference replaced by the next of `shown`.
    pub fn with_numbers(&self, shown: impl Iterator<Item = String>) -> String {
        let (mut text, mut from) = (String::new(), 1);
        for ((_, span), number) in self.references().zip(shown) {
            text.extend([&self.text[from..span.start], &number]);
            from = span.end;
        }
        (text + &self.text[from..]).trim().into()
    }

    /// The next character after any spaces, which it passes.
    fn next(&mut self) -> Option<char> {
        self.run_of(char::is_whitespace);
        self.text[self.at..].chars().next()
    }

    fn take(&mut self, sign: char) -> bool {
        let is_there = self.next() == Some(sign);
        self.at += usize::from(is_there);
        is_there
    }

    fn run_of(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let rest = &self.text[self.at..];
        let run = &rest[..rest.find(|letter| !belongs(letter)).unwrap_or(rest.len())];
        self.at += run.len();
        run
    }

    fn unexpected<T>(&mut self, remedy: &str) -> Parsed<T> {
        match self.next() {
            Some(letter) => {
                flaw(self.at..self.at + letter.len_utf8(), format!("`{letter}` cannot stand here in a formula"), remedy)
            }
            None => flaw(self.at..self.at, "this formula ends too soon", remedy),
        }
    }

    fn apply(&mut self, operation: Operation, start: usize) {
        self.steps.push((Step::Apply(operation), start..self.at));
    }

    fn chain(&mut self, signs: [(char, Operation); 2], operand: fn(&mut Self) -> Parsed) -> Parsed {
        self.next();
        let start = self.at;
        operand(self)?;
        while let Some((_, operation)) = signs.iter().find(|(sign, _)| self.take(*sign)) {
            operand(self)?;
            self.apply(*operation, start);
        }
        Ok(())
    }

    fn sum(&mut self) -> Parsed {
        self.chain(SUMS, |formula| formula.chain(PRODUCTS, Self::signed))
    }

    /// A power binds more tightly than the sign before it, and from the right.
    fn signed(&mut self) -> Parsed {
        self.next();
        let start = self.at;
        self.depth += 1;
        if self.depth > DEEPEST_FORMULA {
            let cause = format!("this formula is nested past the limit of {DEEPEST_FORMULA} levels");
            return flaw(start..start, cause, "move parts of it into parameters");
        } else if self.take('-') {
            self.signed()?;
            self.apply(Operation::OfOne(|x| -x), start);
        } else if self.take('+') {
            self.signed()?;
        } else {
            self.operand()?;
            if self.take('^') {
                self.signed()?;
                self.apply(Operation::OfTwo(pow), start);
            }
        }
        self.depth -= 1;
        Ok(())
    }

    fn operand(&mut self) -> Parsed {
        let start = self.at;
        let step = match self.next() {
            _ if self.take('(') => return self.sum().and_then(|()| self.close()),
            _ if self.take('$') => Step::Reference(Reference::Parameter(self.name()?)),
            _ if self.take('@') => {
                let analysis = self.name()?;
                if !self.take('.') {
                    let remedy = "name an output, as in @joint.safe_life; a name with other signs goes in braces";
                    return flaw(start..self.at, format!("`@{analysis}` is not a number"), remedy);
                }
                Step::Reference(Reference::Output(analysis, self.name()?))
            }
            Some('0'..='9' | '.') => Step::Number(self.number()?),
            Some(letter) if letter.is_alphabetic() => match self.name()? {
                "pi" => Step::Number(std::f64::consts::PI),
                name => return self.call(name, start),
            },
            _ => return self.unexpected("write a number, a $parameter, an @analysis.output, a function or a bracket"),
        };
        self.steps.push((step, start..self.at));
        Ok(())
    }

    fn close(&mut self) -> Parsed {
        if self.take(')') { Ok(()) } else { self.unexpected("close the bracket") }
    }

    fn name(&mut self) -> Parsed<&'a str> {
        let is_braced = self.text[self.at..].starts_with('{') && self.take('{');
        let name =
            self.run_of(|letter| if is_braced { letter != '}' } else { letter.is_alphanumeric() || letter == '_' });
        if name.is_empty() || is_braced && !self.take('}') {
            return self.unexpected("a name is letters, digits and `_`; any other goes in braces, as in ${a-b}");
        }
        Ok(name)
    }

    fn number(&mut self) -> Parsed<f64> {
        let start = self.at;
        let mantissa = self.run_of(|letter| letter.is_ascii_alphanumeric() || "._".contains(letter));
        if mantissa.ends_with(['e', 'E']) && self.text[self.at..].starts_with(['+', '-']) {
            self.at += 1;
            self.run_of(|letter| letter.is_ascii_digit());
        }
        let written = &self.text[start..self.at];
        written.replace('_', "").parse().or_else(|_| {
            flaw(
                start..self.at,
                format!("`{written}` is not a number"),
                "write it as in 1.5e-3, and a product with `*`",
            )
        })
    }

    fn call(&mut self, name: &str, start: usize) -> Parsed {
        let span = start..self.at;
        let Some(&(_, operation)) = FUNCTIONS.iter().find(|(known, _)| *known == name) else {
            let remedy = match name {
                "log" | "lg" => "write `ln` for the natural logarithm, or `log10` for that of base 10".into(),
                _ if self.next() == Some('(') => suggest(name, FUNCTIONS.map(|(known, _)| known)),
                _ => format!("write a parameter as `${name}`, and in braces if its name has a `-`: ${{a-b}}"),
            };
            return flaw(span, format!("a formula has no `{name}`"), remedy);
        };
        if !self.take('(') {
            return self.unexpected("put a function's values in brackets");
        }
        self.sum()?;
        let (mut count, mut tight_comma, mut has_spaced_comma) = (1, None, false);
        while self.take(',') {
            match self.text.as_bytes()[self.at - 2..] {
                [b'0'..=b'9', _, b'0'..=b'9', ..] => tight_comma = Some(self.at - 2..self.at + 1),
                [_, _, b' ', ..] => has_spaced_comma = true,
                _ => {}
            }
            self.sum()?;
            count += 1;
        }
        if let Some(span) = tight_comma.filter(|_| has_spaced_comma) {
            let remedy = "write a decimal point, or put a space after each comma that parts two values";
            return flaw(span, "this could be one number or two", remedy);
        }
        self.close()?;
        let (applications, wanted) = match operation {
            Operation::OfOne(_) => (usize::from(count == 1), "one value"),
            Operation::OfTwo(_) => (count - 1, "two or more values"),
        };
        if applications == 0 {
            return flaw(start..self.at, format!("`{name}` takes {wanted}, not {count}"), "part values by commas");
        }
        (0..applications).for_each(|_| self.apply(operation, start));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::random::Streams;

    fn value(text: &str) -> Parsed<f64> {
        Formula::parse(text)?.evaluate(&[])
    }

    /// Worked by hand.
    #[test]
    fn precedence_is_that_of_mathematics() {
        for (text, expected) in [
            ("=-2^2", -4.0),
            ("= 2^3^2", 512.0),
            ("= 2^-1 * 3", 1.5),
            ("= 8 - 4 - 1 + 12 / 3 / 2", 5.0),
            ("= (1 + 2) * -(3)", -9.0),
            ("= 2e+3-1_000 + .5e-1", 1000.05),
            ("= min(3, 1, 2) + max(-1, floor(-1.5)) + ceil(0.1) + abs(-2) + sqrt(16)", 7.0),
            ("= ceil(1.1 * 100) - floor(0.29 * 100) + min(3,1,2)", 82.0),
            ("= log10(1e3) + ln(exp(2)) + floor(pi)", 8.0),
        ] {
            assert_eq!(value(text).unwrap(), expected, "{text}");
        }
    }

    #[test]
    fn a_flaw_points_at_its_bytes() {
        for (text, bytes, words) in [
            ("= 2 * log(3)", "log", "log10"),
            ("= 1 + min(sqrt(0 - 4), 1)", "sqrt(0 - 4)", "not a number"),
            ("= 3 + 1/0", "1/0", "not a number"),
            ("= 1,5 * 2", ",", "decimal mark"),
            ("= max(1,5, 2)", "1,5", "one number or two"),
            ("= 2 × 3", "×", "cannot stand"),
            ("= 2pi", "2pi", "not a number"),
            ("= sqrt(1, 2)", "sqrt(1, 2)", "one value"),
            ("= $test-factor", "factor", "braces"),
            ("= (1", "", "ends too soon"),
        ] {
            let Flaw { span, cause, remedy } = value(text).unwrap_err();
            assert!(&text[span] == bytes && (cause + &remedy).contains(words), "{text}");
        }
        for opening in ["(", "-", "2^", "abs("] {
            assert!(value(&format!("={}1", opening.repeat(1000))).unwrap_err().cause.contains("64 levels"));
        }
    }

    /// A random tree is written with no more brackets than it needs, and evaluated as it is built.
    #[test]
    fn a_written_tree_has_the_value_of_the_tree() {
        fn tree(next: &mut impl FnMut(u64) -> u64, depth: u32) -> (String, f64, u64) {
            let number = 1 + next(9);
            if depth == 0 || next(4) == 0 {
                return (number.to_string(), number as f64, 2);
            }
            let ((left, a, left_rank), (right, b, right_rank)) = (tree(next, depth - 1), tree(next, depth - 1));
            let (sign, value, rank) = [('+', a + b, 0), ('-', a - b, 0), ('*', a * b, 1)][next(3) as usize];
            let bracketed = |text: String, is_needed| if is_needed { format!("({text})") } else { text };
            (
                format!("{} {sign}{}", bracketed(left, left_rank < rank), bracketed(right, right_rank <= rank)),
                value,
                rank,
            )
        }
        let mut stream = Streams::new(1, "formula").stream("trees", 0);
        for _ in 0..500 {
            let (text, expected, _) = tree(&mut |limit| stream.word() % limit, 5);
            assert_eq!(value(&format!("={text}")).unwrap(), expected, "{text}");
        }
    }

    #[test]
    fn no_text_panics_gives_nan_or_points_outside_itself() {
        let pieces = ["1", "0", ".", "e", "-", "^", "/", "(", ")", ",", " ", "$", "@", "{", "}", "é", "ln", "min", "a"];
        let mut stream = Streams::new(1, "formula").stream("noise", 0);
        for length in (0..20_000).map(|trial| trial % 9) {
            let text: String = (0..length).map(|_| pieces[stream.word() as usize % pieces.len()]).collect();
            let text = format!("={text}");
            match Formula::parse(&text).and_then(|formula| formula.evaluate(&[2.0; 9])) {
                Ok(value) => assert!(value.is_finite(), "{text}"),
                Err(flaw) => assert!(text.get(flaw.span).is_some(), "{text}"),
            }
        }
    }
}
