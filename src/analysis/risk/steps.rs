//! The worked steps. A calculator cannot redo the integrals, so these follow one crack to the first stop, and
//! give the terms of the largest risk.

use super::description::{CRITICAL, DETECTION, FRACTURE, GROWTH, HAZARD, SFPOF};
use super::inputs::Risk;
use crate::analysis::{Run, tex};
use crate::fatigue::risk::{Assessment, Model, NEGLIGIBLE, Picture, Row};
use crate::math::{Random, ln};
use crate::record::Rounding;
use crate::study::Quantity;

/// The normal score of the initial size that is followed: about one crack in a thousand is larger.
const LARGE: f64 = 3.0;
/// Later cohorts are shown as one term.
const MOST_TERMS: usize = 4;

impl Risk {
    pub(super) fn show_steps(&self, run: &mut Run<'_>, model: &Model<'_>, assessment: &Assessment, picture: &Picture) {
        let location = &self.location;
        let flight = assessment.timeline.inspections.first().copied().unwrap_or(self.plan.horizon);
        let start = location.initial_size.at_score(LARGE);
        let size = model.size_after(start, flight);
        let worked = format!(r"A\left(A^{{-1}}({}) + {}\right)", tex(start), tex(flight));
        run.step(&GROWTH, worked, size, Quantity::Length, Rounding::Nearest);

        let toughness = location.toughness.at_score(0.0);
        let scale = if location.intensity_scale == 1.0 {
            String::new()
        } else {
            format!(r" \times {}", tex(location.intensity_scale))
        };
        let worked = format!(
            r"\frac{{{}}}{{{} \sqrt{{\pi \times {}}}{scale}}}",
            tex(toughness),
            tex(location.geometry.beta(size)),
            tex(size)
        );
        let critical = toughness / location.intensity(size);
        run.step(&CRITICAL, worked, critical, Quantity::Stress, Rounding::Nearest);
        let chance = match &location.stress {
            Random::Fixed(stress) => f64::from(*stress > critical),
            Random::Varied(stress) => stress.survival(critical),
        };
        run.step(&FRACTURE, format!(r"1 - F_\sigma({})", tex(critical)), chance, Quantity::Pure, Rounding::Up);
        if let Some(detection) = &location.detection {
            let worked = format!(
                r"{} \cdot \Phi\left(\frac{{\ln({} / {})}}{{{}}}\right)",
                tex(detection.poi),
                tex(size),
                tex(detection.median),
                tex(detection.sigma_ln)
            );
            run.step(&DETECTION, worked, detection.chances(ln(size)).lower, Quantity::Pure, Rounding::Down);
        }

        let peak = assessment.timeline.peak;
        if peak.is_resolved() {
            let (first, later) = picture.cohorts_at_peak.split_at(picture.cohorts_at_peak.len().min(MOST_TERMS));
            let mut terms: Vec<String> =
                first.iter().map(|[share, risk]| format!(r"{} \times {}", tex(*share), tex(*risk))).collect();
            terms.extend(later.iter().map(|[share, risk]| share * risk).reduce(|sum, term| sum + term).map(tex));
            run.step(
                &SFPOF,
                format!("P({}) = {}", tex(peak.flight), terms.join(" + ")),
                peak.sfpof,
                Quantity::Pure,
                Rounding::Up,
            );
        }
        show_hazard(run, &assessment.rows);
    }
}

/// The largest hazard that is reported: the share that fails in its flight, over the share that had not failed before.
fn show_hazard(run: &mut Run<'_>, rows: &[Row]) {
    let hazards = rows.iter().filter_map(|row| Some((row, row.hazard.filter(|h| NEGLIGIBLE < *h && *h < 1.0)?)));
    let Some((row, hazard)) = hazards.filter(|(row, _)| row.cumulative < 1.0).max_by(|a, b| a.1.total_cmp(&b.1)) else {
        return;
    };
    let failing = hazard * (1.0 - row.cumulative) / (1.0 - hazard);
    let [flight, failing, cumulative] = [row.flight, failing, row.cumulative].map(tex);
    let worked = format!(r"h({flight}) = \frac{{{failing}}}{{1 - {cumulative} + {failing}}}");
    run.step(&HAZARD, worked, hazard, Quantity::Pure, Rounding::Up);
}
