//! Size against life with its scatter band, and the distribution of life.

use super::central::Central;
use super::lives::Lives;
use crate::analysis::Run;
use crate::error::Result;
use crate::fatigue::crack::{Cause, GrowthCurve};
use crate::math::random::{Block, Blocks};
use crate::math::{exp, ln};
use crate::record::{Axis, Bar, Direction, Figure, Layer};
use crate::study::Quantity;

pub fn growth(run: &Run<'_>, central: &Central, band: Vec<[f64; 3]>, detectable: Option<f64>) -> Figure {
    let is_random = !band.is_empty();
    let end = match central.end.cause {
        Cause::FinalSize => "Final size",
        Cause::GeometryRange => "End of the geometry's range",
        _ => "Critical size",
    };
    let mut layers = vec![
        Layer::Band { label: "5% to 95% of structures".into(), points: band },
        Layer::line(if is_random { "Median inputs" } else { "Crack size" }, central.curve.clone()),
        Layer::horizontal_rule(end, central.end.size),
    ];
    layers.extend(detectable.map(|size| Layer::horizontal_rule("Detectable size", size)));
    let caption = match is_random {
        true => {
            "The band holds nine in ten of the first sampled cracks. One that has failed is drawn at the upper line."
        }
        false => "The life ends where the curve meets the upper line.",
    };
    Figure {
        title: "Crack size against life".into(),
        caption: caption.into(),
        x: Axis::linear(run.label("Life", Quantity::Life)).starting_at(0.0),
        y: Axis::linear(run.label("Crack size", Quantity::Length)).starting_at(0.0),
        layers,
    }
}

/// Points of life, and of the sizes that 5% and 95% of the first samples are under.
pub fn scatter_band(lives: &Lives<'_>, blocks: Blocks, central: &Central) -> Result<Vec<[f64; 3]>> {
    const SAMPLES: usize = 400;
    const STEPS: u32 = 120;
    if central.life == 0.0 || central.life.is_infinite() {
        return Ok(Vec::new());
    }
    let block = Block { len: blocks.block(0).len.min(SAMPLES), ..blocks.block(0) };
    let draws = lives.sampler.draw(block, &[])?;
    let follow = |sample: usize| {
        let drawn = |index: usize| draws[index][sample];
        let (crack, from) = (lives.crack.given(drawn), lives.initial_size.given(drawn));
        let growth = crack.growth();
        let end = crack.ending.end(&growth, from)?.size.clamp(from, 1e6 * from);
        let curve = GrowthCurve::new(&growth, [from, end], 0.2, 1)?;
        Ok((curve.life(from, end), from, curve))
    };
    let mut cracks = (0..block.len).map(follow).collect::<Result<Vec<_>>>()?;
    cracks.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (low, high) = (block.len / 20, block.len - 1 - block.len / 20);
    let last_life = cracks[high].0.clamp(central.life, 4.0 * central.life);
    let sizes_at = |step: u32| {
        let life = last_life * f64::from(step) / f64::from(STEPS);
        let size = |(own_life, from, curve): &(f64, f64, GrowthCurve)| match life < *own_life {
            true => curve.size_after(*from, life).min(central.end.size),
            false => central.end.size,
        };
        let mut sizes: Vec<f64> = cracks.iter().map(size).collect();
        sizes.sort_by(f64::total_cmp);
        [life, sizes[low], sizes[high]]
    };
    Ok((0..=STEPS).map(sizes_at).collect())
}

pub fn distribution(
    run: &Run<'_>,
    lives: &Lives<'_>,
    blocks: Blocks,
    [safe, median]: [f64; 2],
    at: Option<f64>,
) -> Result<Figure> {
    const MOST_BLOCKS: u64 = 5;
    const BINS: usize = 50;
    let mut values = Vec::new();
    for block in (0..blocks.count().min(MOST_BLOCKS)).map(|index| blocks.block(index)) {
        let start = values.len();
        values.resize(start + block.len, 0.0);
        lives.fill(block, &mut values[start..])?;
    }
    let drawn = values.len();
    values.retain(|life| *life > 0.0 && life.is_finite());
    let (least, greatest) =
        values.iter().fold((f64::INFINITY, 0.0_f64), |(low, high), &life| (low.min(life), high.max(life)));
    let width = (ln(greatest / least) / BINS as f64).max(1e-9);
    let mut counts = [0.0; BINS];
    values.iter().for_each(|life| counts[((ln(life / least) / width) as usize).min(BINS - 1)] += 1.0);
    let edge = |bin: usize| least * exp(width * bin as f64);
    let bar = |bin: usize| Bar { span: [edge(bin), edge(bin + 1)], value: counts[bin] / drawn as f64, interval: None };
    let mut layers =
        vec![Layer::Bars { label: String::new(), bars: (0..BINS).map(bar).collect(), direction: Direction::Vertical }];
    let marks = [("Safe life", Some(safe)), ("Median", Some(median)), ("Life asked about", at)];
    layers.extend(
        marks
            .into_iter()
            .filter_map(|(label, life)| Some(Layer::vertical_rule(label, life.filter(|life| *life > 0.0)?))),
    );
    Ok(Figure {
        title: "Distribution of life".into(),
        caption: format!(
            "The first {drawn} sampled lives, but for any that are zero or unlimited. The lines come from all samples."
        ),
        x: Axis::log(run.label("Life", Quantity::Life)),
        y: Axis::linear("Share of structures").starting_at(0.0),
        layers,
    })
}
