//! Finds the parts of a record by name, and the words that a reader knows them by.

use super::{AnalysisDetail, CaseDetail, Cell, Column, Record, Swept, Table, Verdict, label_among};

/// A column of the results or of a table.
#[derive(Debug, Clone, Copy)]
pub struct Subject<'a> {
    pub analysis: &'a str,
    pub table: Option<&'a Table>,
    pub column: &'a Column,
}

impl Record {
    /// The case that the report works through.
    pub fn leading_case(&self) -> Option<&CaseDetail> {
        self.leading.as_ref().or(self.details.first())
    }

    /// A case by its scenario and swept values. A record with no `names` has those only for the cases that it lists.
    pub fn name_of(&self, case: u64) -> String {
        let from_row = || {
            let row = self.listed.iter().find(|row| row.case == case && !row.swept.is_empty())?;
            let name =
                |(swept, value): (&Swept, &Cell)| format!("{} = {}", self.label_of(&swept.key), value.show_exact());
            Some(self.swept.iter().zip(&row.swept).map(name).collect::<Vec<_>>().join(", "))
        };
        self.names.get(&case).cloned().or_else(from_row).unwrap_or_else(|| format!("case {case}"))
    }

    /// An analysis in the leading case.
    pub fn detail_of(&self, analysis: &str) -> Option<&AnalysisDetail> {
        self.leading_case()?.analyses.iter().find(|detail| detail.name == analysis)
    }

    /// An output's value in the leading case, by its position.
    pub fn leading_value(&self, output: usize) -> &Cell {
        let row = self.leading_case().map(|case| &case.row).or(self.listed.first());
        row.and_then(|row| row.outputs.get(output)).unwrap_or(&Cell::Empty)
    }

    /// What the study calls an analysis: its title, or else its name.
    pub fn title_of<'a>(&'a self, analysis: &'a str) -> &'a str {
        let method = self.analyses.iter().find(|method| method.name == analysis);
        method.and_then(|method| method.label.as_deref()).unwrap_or(analysis)
    }

    /// The words for a key that varies between cases.
    pub fn label_of(&self, key: &str) -> String {
        label_among(key, self.swept.iter().chain(&self.settings).map(|swept| &*swept.key), |name| {
            self.title_of(name).into()
        })
    }

    /// The day of the assessment, or the first and last if its analyses differ.
    pub fn as_of(&self) -> Option<String> {
        let inputs = self.leading_case()?.analyses.iter().flat_map(|detail| &detail.inputs);
        let dates = inputs.filter(|input| input.key == "as_of").map(|input| &input.value);
        let (first, last) = (dates.clone().min()?, dates.max()?);
        Some(if first == last { first.clone() } else { format!("{first} to {last}") })
    }

    /// Finds `analysis.output` or `analysis.table.column`.
    pub fn subject(&self, dotted: &str) -> Option<Subject<'_>> {
        let (analysis, name) = dotted.split_once('.')?;
        let Some((table, name)) = name.split_once('.') else {
            let output =
                self.outputs.iter().find(|output| output.analysis == analysis && output.column.name == name)?;
            return Some(Subject { analysis: &output.analysis, table: None, column: &output.column });
        };
        let detail = self.detail_of(analysis)?;
        let table = detail.tables.iter().find(|known| known.name == table)?;
        let column = table.columns.iter().find(|column| column.name == name)?;
        Some(Subject { analysis: &detail.name, table: Some(table), column })
    }

    /// What a verdict judges, and the rest of its demand, such as "at least 3000 blocks".
    pub fn subject_of<'a>(&self, verdict: &'a Verdict) -> Option<(Subject<'_>, &'a str)> {
        let start =
            [" at least ", " at most ", " equals "].iter().filter_map(|test| verdict.demand.find(test)).min()?;
        let (named, test) = verdict.demand.split_at(start);
        let in_table =
            || named.split_once(" in ").and_then(|(column, table)| self.subject(&format!("{table}.{column}")));
        Some((self.subject(named).or_else(in_table)?, test.trim_start()))
    }

    /// Such as "Safe life", with its analysis where the study has several.
    pub fn label_with_analysis(&self, subject: Subject<'_>) -> String {
        let (title, label) = (self.title_of(subject.analysis), &subject.column.label);
        if self.analyses.len() == 1 || title == label { label.clone() } else { format!("{title}: {label}") }
    }
}
