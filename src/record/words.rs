//! Verdicts and remarks on one line, for a terminal or a log.

use super::{Cell, Record, Remark, Verdict};

impl Record {
    /// Such as "case 3 (Confidence = 0.95)". Its number is its row in `results.csv`.
    pub fn numbered_name_of(&self, case: u64) -> String {
        format!("case {case} ({})", self.name_of(case))
    }

    pub fn verdict_line(&self, verdict: &Verdict) -> String {
        let name =
            if verdict.demand.starts_with(&verdict.name) { String::new() } else { format!("{}: ", verdict.name) };
        let count = verdict.passed + verdict.inconclusive + verdict.failed;
        let Some(worst) = &verdict.worst else {
            return format!("{name}{}{}", verdict.demand, if count == 0 { "; it selects nothing" } else { "" });
        };
        let value = match &worst.value {
            Cell::Empty => "an empty cell".into(),
            value => value.in_words(worst.rounding, &worst.unit),
        };
        let found = match count {
            1 => format!("found {value}"),
            _ => format!("{} of {count} pass, the worst is {value}", verdict.passed),
        };
        let case = (self.case_count > 1).then(|| format!(" in {}", self.numbered_name_of(worst.case)));
        let row = worst.row.as_ref().map(|row| format!(", {row}"));
        format!("{name}{}; {found}{}{}", verdict.demand, case.unwrap_or_default(), row.unwrap_or_default())
    }

    pub fn remark_line(&self, remark: &Remark) -> String {
        let name = if remark.name.is_empty() { String::new() } else { format!("[{}] ", remark.name) };
        let analysis =
            if remark.analysis.is_empty() { String::new() } else { format!("{}: ", self.title_of(&remark.analysis)) };
        let cases = match remark.case_count {
            count if count == 0 || self.case_count <= 1 => String::new(),
            1 => format!(" (case {}: {})", remark.first_case, self.name_of(remark.first_case)),
            count => format!(
                " (case {} and {} more; the first is {})",
                remark.first_case,
                count - 1,
                self.name_of(remark.first_case)
            ),
        };
        format!("{name}{analysis}{}{cases}", remark.message)
    }
}
