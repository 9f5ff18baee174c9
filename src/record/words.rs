//! Verdicts and remarks on one line, for a terminal or a log.

use std::fmt;

use super::{Remark, Verdict};

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.demand.starts_with(&self.name) {
            write!(formatter, "{}: ", self.name)?;
        }
        formatter.write_str(&self.demand)?;
        let count = self.passed + self.inconclusive + self.failed;
        let Some(worst) = &self.worst else {
            return if count == 0 { formatter.write_str("; it selects nothing") } else { Ok(()) };
        };
        let value = format!("{} {}", worst.value.show(worst.rounding), worst.unit);
        let value = if worst.value == super::Cell::Empty { "an empty cell" } else { value.trim_end() };
        match count {
            1 => write!(formatter, "; found {value}")?,
            _ => write!(formatter, "; {} of {count} pass, the worst is {value} in case {}", self.passed, worst.case)?,
        }
        worst.row.iter().try_for_each(|row| write!(formatter, ", {row}"))
    }
}

impl fmt::Display for Remark {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.name.is_empty() {
            write!(formatter, "[{}] ", self.name)?;
        }
        if !self.analysis.is_empty() {
            write!(formatter, "{}: ", self.analysis)?;
        }
        formatter.write_str(&self.message)?;
        match (self.case_count, self.first_case) {
            (0, _) | (1, 1) => Ok(()),
            (1, case) => write!(formatter, " (case {case})"),
            (count, case) => write!(formatter, " (case {case} and {} more)", count - 1),
        }
    }
}
