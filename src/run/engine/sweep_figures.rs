//! Results against swept inputs: a line, a family of lines or a heat map.

use super::criterion::{ColumnRef, Limit, Test};
use super::evaluate::Evaluator;
use super::plan::Plan;
use super::summary::Summary;
use super::views::{MOST_FIGURES, Picks, View, is_wide};
use crate::analysis::with_unit;
use crate::record::{Axis, Cell, Figure, Layer, OutputSummary, Row, Scale, Swept};
use crate::study;

/// Up to this many, the points of a line are cases that a reader may want to tell apart.
const MOST_MARKED_POINTS: usize = 12;

/// What a figure is drawn from.
struct Canvas<'a> {
    plan: &'a Plan<'a>,
    summary: &'a Summary,
    swept: &'a [Swept],
    output: &'a OutputSummary,
    column: usize,
    /// Each requirement's name and limit.
    limits: Vec<(String, f64)>,
}

/// The figures of the key and the required outputs that vary, the required ones first.
pub fn sweep_figures(plan: &Plan<'_>, summary: &Summary, swept: &[Swept], outputs: &[OutputSummary]) -> Vec<Figure> {
    let mut canvases: Vec<(bool, Canvas<'_>)> = Vec::new();
    for (column, output) in outputs.iter().enumerate() {
        let is_about = |value: ColumnRef| matches!(value, ColumnRef::Output(at) if plan.column_of(at) == column);
        let required: Vec<_> = plan
            .criteria
            .iter()
            .filter(|criterion| is_about(criterion.value) && matches!(criterion.test, Test::Between { .. }))
            .collect();
        let limits = required.iter().flat_map(|criterion| {
            criterion.limits().filter_map(|limit| Some((criterion.name.clone(), steady_limit(plan, outputs, limit)?)))
        });
        if output.key || !required.is_empty() {
            canvases
                .push((required.is_empty(), Canvas { plan, summary, swept, output, column, limits: limits.collect() }));
        }
    }
    canvases.sort_by_key(|(is_free, _)| *is_free);
    let mut figures: Vec<Figure> = Vec::new();
    for (_, canvas) in &canvases {
        for view in plan.views.iter().filter(|view| plan.tasks[view.task].name == canvas.output.analysis) {
            // Outputs that coincide, such as a design life with no factor, are drawn once.
            let is_new = |figure: &Figure| {
                !figures
                    .iter()
                    .any(|known| known.x == figure.x && figure.layers.iter().all(|layer| known.layers.contains(layer)))
            };
            if figures.len() < MOST_FIGURES {
                figures.extend(canvas.draw(view).and_then(Figure::finite).filter(is_new));
            }
        }
    }
    figures
}

/// A limit's value, if it is the same in every case.
fn steady_limit(plan: &Plan<'_>, outputs: &[OutputSummary], limit: &Limit) -> Option<f64> {
    if let Limit::Written(_, node) = limit {
        if let Some(at) = limit.linked_output(plan) {
            let output = &outputs[plan.column_of(at)];
            return output
                .least
                .as_ref()?
                .value
                .number()
                .filter(|least| output.greatest.as_ref().and_then(|most| most.value.number()) == Some(*least));
        }
        if plan.study.unlinked(&plan.study.root).varying_parameter(node).is_some() {
            return None;
        }
    }
    limit.value(&Evaluator::new(plan)).ok()?.number()
}

impl Canvas<'_> {
    fn draw(&self, view: &View) -> Option<Figure> {
        let row = |index: &u64| self.summary.rows.get(&(index + 1));
        let rows: Vec<Vec<&Row>> = view
            .grid(&self.plan.study.cases)
            .iter()
            .map(|line| line.iter().map(row).collect())
            .collect::<Option<_>>()?;
        let values: Vec<Vec<Option<f64>>> =
            rows.iter().map(|line| line.iter().map(|row| row.outputs[self.column].number()).collect()).collect();
        let varies_across = values.iter().any(|line| line.iter().any(|value| *value != line[0]));
        let varies_in_family = values.iter().any(|line| *line != values[0]);
        if !varies_across {
            return view.swapped().filter(|_| varies_in_family).and_then(|view| self.draw(&view));
        }
        let family = view.family.as_ref().filter(|_| varies_in_family);
        let is_log = is_wide(values.iter().flatten().flatten().copied());
        let label = with_unit(&self.output.column.label, &self.output.column.unit);
        let (x, across) = self.axis(&view.across);
        let (y, layers) = match family {
            Some(family) if view.is_heat => {
                let (y, up) = self.axis(family);
                let (columns, lines) = (rising_order(&across), rising_order(&up));
                let values =
                    lines.iter().map(|line| columns.iter().map(|column| values[*line][*column]).collect()).collect();
                let (x, up) =
                    (columns.iter().map(|at| across[*at]).collect(), lines.iter().map(|at| up[*at]).collect());
                let limits = self.limits.iter().map(|(_, limit)| *limit).collect();
                (y, vec![Layer::Heat { label, x, y: up, values, log: is_log, limits }])
            }
            _ => {
                let lines = rows.iter().take(if family.is_some() { rows.len() } else { 1 });
                let mut layers: Vec<Layer> = lines.flat_map(|line| self.line(line, &across, view, family)).collect();
                layers.extend(self.limits.iter().map(|(name, limit)| Layer::horizontal_rule(name, *limit)));
                (Axis::new(label, if is_log { Scale::Log } else { Scale::Linear }), layers)
            }
        };
        let title = format!(
            "{} of {} against {}",
            self.output.column.label,
            self.plan.tasks[view.task].title,
            self.short_key(view.across.axis)
        );
        Some(Figure { title, caption: self.caption(view, family), x, y, layers })
    }

    fn line(&self, rows: &[&Row], across: &[f64], view: &View, family: Option<&Picks>) -> Vec<Layer> {
        let label = family.map(|family| match &rows[0].swept[family.axis] {
            Cell::Text(name) if self.swept[family.axis].key == "scenario" => name.clone(),
            value => format!("{} = {}", self.short_key(family.axis), value.show_exact()),
        });
        let cells: Vec<(f64, &Cell)> =
            rising_order(across).into_iter().map(|at| (across[at], &rows[at].outputs[self.column])).collect();
        let points: Vec<[f64; 2]> = cells.iter().filter_map(|(x, cell)| Some([*x, cell.number()?])).collect();
        let interval = |(x, cell): &(f64, &Cell)| {
            if let Cell::Sampled(sampled) = cell { Some([*x, sampled.low, sampled.high]) } else { None }
        };
        let band = Layer::Band { label: String::new(), points: cells.iter().filter_map(interval).collect() };
        match (view.across.is_numeric, label) {
            (false, label) => vec![Layer::points(label.unwrap_or_default(), points)],
            (true, None) if points.len() <= MOST_MARKED_POINTS => {
                vec![band, Layer::line("", points.clone()), Layer::points("", points)]
            }
            (true, label) => vec![band, Layer::line(label.unwrap_or_default(), points)],
        }
    }

    fn short_key(&self, axis: usize) -> String {
        self.plan.label_of(&self.swept[axis].key)
    }

    /// The figure's axis, and the coordinate of each pick on it.
    fn axis(&self, picks: &Picks) -> (Axis, Vec<f64>) {
        let axis = &self.plan.study.cases.axes[picks.axis];
        let cells = picks.positions.iter().map(|position| axis.cell(*position));
        let label = with_unit(&self.short_key(picks.axis), &self.swept[picks.axis].unit);
        if !picks.is_numeric {
            let names = cells.map(|cell| cell.show_exact()).collect();
            return (
                Axis::new(label, Scale::Categories(names)),
                (0..picks.positions.len()).map(|at| at as f64).collect(),
            );
        }
        let values: Vec<f64> = cells.map(|cell| cell.number().unwrap_or(f64::NAN)).collect();
        let is_log =
            if let study::Axis::Range { is_log, .. } = axis { *is_log } else { is_wide(values.iter().copied()) };
        (Axis::new(label, if is_log { Scale::Log } else { Scale::Linear }), values)
    }

    fn caption(&self, view: &View, family: Option<&Picks>) -> String {
        let is_shown =
            |axis: usize| axis == view.across.axis || view.family.as_ref().is_some_and(|family| family.axis == axis);
        let reached = self.plan.tasks[view.task].axes;
        let held = self
            .swept
            .iter()
            .enumerate()
            .filter(|(axis, swept)| swept.count > 1 && reached >> axis & 1 == 1 && !is_shown(*axis));
        let held: Vec<String> =
            held.map(|(_, swept)| format!("{} = {}", swept.key, swept.first.show_exact())).collect();
        let mut sentences = Vec::new();
        if !held.is_empty() {
            sentences.push(format!("At {}.", held.join(", ")));
        }
        for picks in [Some(&view.across), family].into_iter().flatten() {
            let Swept { key, count, .. } = &self.swept[picks.axis];
            if (picks.positions.len() as u64) < *count {
                sentences.push(format!("It shows {} of the {count} values of {key}.", picks.positions.len()));
            }
        }
        let is_heat = view.is_heat && family.is_some();
        if is_heat {
            sentences.extend(
                self.limits
                    .iter()
                    .map(|(name, limit)| format!("The contour is {name}, at {}.", Cell::Number(*limit).show_exact())),
            );
        }
        if matches!(self.output.least.as_ref().map(|least| &least.value), Some(Cell::Sampled(sampled)) if sampled.low < sampled.high)
        {
            let has_bands = view.across.is_numeric && !is_heat;
            sentences.push(
                if has_bands { "Bands are 95% sampling intervals." } else { "The table gives the sampling intervals." }
                    .into(),
            );
        }
        if self.output.greatest.as_ref().and_then(|most| most.value.number()) == Some(f64::INFINITY) {
            sentences.push("Unlimited values are not drawn.".into());
        }
        sentences.join(" ")
    }
}

/// The indices that put `values` in rising order.
fn rising_order(values: &[f64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|a, b| values[*a].total_cmp(&values[*b]));
    order
}
