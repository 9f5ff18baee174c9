//! The slices through a sweep that its figures show. They are chosen before the run, so that only their cases are kept.

use super::network::Network;
use crate::study::{self, Cases};

const MOST_LINE_POINTS: u64 = 200;
const MOST_CATEGORIES: u64 = 30;
const MOST_LINES: u64 = 8;
const MOST_HEAT_CELLS: u64 = 60;
const MOST_VIEWS_OF_TASK: usize = 4;
pub const MOST_FIGURES: usize = 12;
/// Values that span more than this ratio get a log axis.
const WIDEST_LINEAR_RATIO: f64 = 100.0;

/// Some positions on one axis.
#[derive(Debug, Clone, PartialEq)]
pub struct Picks {
    pub axis: usize,
    pub positions: Vec<u64>,
    pub is_numeric: bool,
}

/// A slice through the sweep, with every other axis at its first value.
#[derive(Debug, Clone, PartialEq)]
pub struct View {
    pub task: usize,
    pub across: Picks,
    pub family: Option<Picks>,
    pub is_heat: bool,
}

fn is_numeric(axis: &study::Axis) -> bool {
    spread(axis.len(), MOST_LINE_POINTS).all(|position| axis.cell(position).number().is_some_and(f64::is_finite))
}

impl View {
    pub fn choose(network: &Network<'_>) -> Vec<Self> {
        let axes = &network.study.cases.axes;
        let pick = |axis: usize, most| Picks {
            axis,
            positions: spread(axes[axis].len(), most).collect(),
            is_numeric: is_numeric(&axes[axis]),
        };
        let line = |axis: usize| pick(axis, if is_numeric(&axes[axis]) { MOST_LINE_POINTS } else { MOST_CATEGORIES });
        let mut views = Vec::new();
        for (task, reached) in network.tasks.iter().enumerate().filter(|(_, task)| task.axes != 0).take(MOST_FIGURES) {
            let mut varied: Vec<usize> =
                (0..axes.len()).filter(|axis| reached.axes >> axis & 1 == 1 && axes[*axis].len() > 1).collect();
            varied.sort_by_key(|axis| std::cmp::Reverse((is_numeric(&axes[*axis]), axes[*axis].len(), *axis)));
            match varied[..] {
                [] => {}
                [across, up, ..] if is_numeric(&axes[up]) && axes[up].len() > MOST_LINES => {
                    views.push(Self {
                        task,
                        across: pick(across, MOST_HEAT_CELLS),
                        family: Some(pick(up, MOST_HEAT_CELLS)),
                        is_heat: true,
                    });
                }
                [across, ..] => {
                    let family = varied.get(1).map(|axis| pick(*axis, MOST_LINES));
                    views.push(Self { task, across: line(across), family, is_heat: false });
                }
            }
            let others = varied.iter().skip(2).take(MOST_VIEWS_OF_TASK - 1);
            views.extend(others.map(|axis| Self { task, across: line(*axis), family: None, is_heat: false }));
        }
        views
    }

    /// The indices of its cases: a list across, for each member of the family.
    pub fn grid(&self, cases: &Cases) -> Vec<Vec<u64>> {
        let line = |member: Option<(usize, u64)>| {
            let mut positions = vec![0; cases.axes.len()];
            member.inspect(|(axis, position)| positions[*axis] = *position);
            let across = self.across.positions.iter();
            across
                .map(|position| {
                    positions[self.across.axis] = *position;
                    cases.index(&positions)
                })
                .collect()
        };
        match &self.family {
            Some(family) => family.positions.iter().map(|position| line(Some((family.axis, *position)))).collect(),
            None => vec![line(None)],
        }
    }

    pub fn cases(&self, cases: &Cases) -> Vec<u64> {
        self.grid(cases).concat()
    }

    pub fn swapped(&self) -> Option<Self> {
        Some(Self { task: self.task, across: self.family.clone()?, family: None, is_heat: false })
    }
}

/// Up to `most` evenly spaced numbers below `count`, the first and last among them.
pub fn spread(count: u64, most: u64) -> impl Iterator<Item = u64> {
    let taken = count.min(most);
    (0..taken).map(move |at| (at * (count - 1) + (taken - 1) / 2) / (taken - 1).max(1))
}

/// Whether the finite `values` need a log axis.
pub fn is_wide(values: impl Iterator<Item = f64>) -> bool {
    let (least, greatest) = values
        .filter(|value| value.is_finite())
        .fold((f64::INFINITY, 0.0_f64), |(least, greatest), value| (least.min(value), greatest.max(value)));
    least > 0.0 && greatest > least * WIDEST_LINEAR_RATIO
}
