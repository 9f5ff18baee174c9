//! The measured cracks, sorted by specimen and checked.

use crate::analysis::crack::{GEOMETRY, intensity_scale, rate_scale, read_geometry};
use crate::analysis::life_consumption::names::Names;
use crate::error::{Place, Result};
use crate::fatigue::crack::Geometry;
use crate::fatigue::growth_fit::MeasuredCrack;
use crate::record::show_exact;
use crate::study::{Input, Rows};

const MOST_POINTS: usize = 200_000;
/// No crack is measured over so many times its least size. It bounds the work of integrating.
const MOST_GROWTH: f64 = 1e6;

pub struct GrowthTests {
    pub names: Vec<String>,
    pub cracks: Vec<MeasuredCrack>,
    pub geometry: Geometry,
    /// The lengths a cycle in the study's unit of growth rate.
    pub rate_scale: f64,
    /// The reliability and the confidence.
    pub target: Option<[f64; 2]>,
    pub place: Place,
}

impl GrowthTests {
    pub fn read(input: &Input<'_>) -> Result<Self> {
        let (curves, geometry) = (input.field("curves")?, read_geometry(&input.field(GEOMETRY.name)?)?);
        let rows = curves.rows()?;
        if rows.len() > MOST_POINTS {
            return Err(
                curves.error(format!("the limit is {MOST_POINTS} points"), "keep fewer points of each specimen")
            );
        }
        let (mut names, mut members) = (Names::default(), Vec::<Vec<usize>>::new());
        for (row, name) in rows.texts("specimen").iter().enumerate() {
            let specimen = names.enrol(name, "specimen", || rows.place(row))?;
            members.resize(names.list.len(), Vec::new());
            members[specimen].push(row);
        }
        let (shared, scale) = (read_load(input, &rows)?, intensity_scale(input)?);
        if shared.is_none() && curves.has("file") && !rows.has("ratio") {
            input.doubt(curves.error(
                "the file has a `max_stress` and no `ratio`: the ratio may be 0, or stand under another header",
                "beside `file`, add `ratio = 0`, or name its column, as in `columns = { ratio = \"R\" }`",
            ));
        }
        let mut cracks = Vec::new();
        for (name, own) in names.list.iter().zip(members) {
            let [max_stress, ratio] = shared.map_or_else(|| own_load(&rows, name, &own), Ok)?;
            let ratio = ratio.max(0.0) + 0.0;
            let points = read_points(&rows, name, own, &geometry)?;
            cracks.push(MeasuredCrack { load_range: scale * max_stress * (1.0 - ratio), ratio, points });
        }
        let has_middle = |crack: &MeasuredCrack| {
            let ends = [crack.points[0][1], crack.points[crack.points.len() - 1][1]];
            crack.points.iter().any(|point| !ends.contains(&point[1]))
        };
        if !cracks.iter().any(has_middle) {
            let cause = "no specimen has three different sizes, so nothing shows how the rate changes";
            return Err(curves.error(cause, "add the readings between each specimen's first and last"));
        }
        let target = match [input.optional("reliability", Input::number)?, input.optional("confidence", Input::number)?]
        {
            [Some(reliability), Some(confidence)] => Some([reliability, confidence]),
            _ => ["reliability", "confidence"]
                .iter()
                .try_for_each(|key| input.refuse(key, "without both `reliability` and `confidence`"))
                .map(|()| None)?,
        };
        Ok(Self { names: names.list, cracks, geometry, rate_scale: rate_scale(input)?, target, place: curves.place() })
    }

    pub fn delta_k(&self, crack: &MeasuredCrack, size: f64) -> f64 {
        crack.load_range * self.geometry.unit_intensity(size)
    }

    /// The distinct stress ratios, rising.
    pub fn ratios(&self) -> Vec<f64> {
        let mut ratios: Vec<f64> = self.cracks.iter().map(|crack| crack.ratio).collect();
        ratios.sort_by(f64::total_cmp);
        ratios.dedup();
        ratios
    }
}

/// The peak and ratio of `load`. None if the rows give their own.
fn read_load(input: &Input<'_>, rows: &Rows) -> Result<Option<[f64; 2]>> {
    let Some(load) = input.get("load")? else {
        let remedy = "give `load = { max_stress, ratio }`, or those columns in `curves`";
        return if rows.has("max_stress") { Ok(None) } else { Err(input.error("the tests have no load", remedy)) };
    };
    if let Some(column) = ["max_stress", "ratio"].into_iter().find(|column| rows.has(column)) {
        let remedy =
            "take out `load`, and give `curves` both `max_stress` and `ratio`: each may be one value for every row";
        return Err(load.error(format!("`load` is given, and `curves` has a column `{column}` too"), remedy));
    }
    Ok(Some([load.field("max_stress")?.number()?, load.field("ratio")?.number()?]))
}

fn own_load(rows: &Rows, name: &str, own: &[usize]) -> Result<[f64; 2]> {
    let constant = |column: &str| {
        let value = |row: usize| rows.numbers(column).get(row).copied().unwrap_or(0.0);
        match own.iter().find(|row| value(**row) != value(own[0])) {
            None => Ok(value(own[0])),
            Some(row) => Err(rows.place(*row).error(
                format!("the `{column}` of specimen `{name}` changes here, and the fit needs a constant cycle"),
                "give each stretch at one load a specimen name of its own",
            )),
        }
    };
    Ok([constant("max_stress")?, constant("ratio")?])
}

/// A specimen's points in order of life, whatever the order of its rows.
fn read_points(rows: &Rows, name: &str, mut own: Vec<usize>, geometry: &Geometry) -> Result<Vec<[f64; 2]>> {
    let (lives, sizes) = (rows.numbers("life"), rows.numbers("size"));
    own.sort_by(|a, b| lives[*a].total_cmp(&lives[*b]));
    let (first, last) = (own[0], own[own.len() - 1]);
    let find = |is_faulty: &dyn Fn(f64) -> bool| own.iter().copied().find(|row| is_faulty(sizes[*row]));
    let (row, cause, remedy) = if let Some(pair) = own.windows(2).find(|pair| lives[pair[0]] == lives[pair[1]]) {
        let cause = format!("has two sizes at {} cycles", show_exact(lives[pair[0]]));
        (pair[1], cause, "give one size at each life, and each specimen a name of its own")
    } else if own.len() == 1 {
        (first, "has only one point".into(), "give it two or more, and check the spelling of its name")
    } else if sizes[last] <= sizes[first] {
        (
            last,
            "ends no larger than it began".into(),
            "check its sizes; a crack that did not grow says nothing of this law",
        )
    } else if let Some(row) = find(&|size| !geometry.unit_intensity(size).is_finite()) {
        let cause = format!("has a size of {}, which would cut through the part", show_exact(sizes[row]));
        (row, cause, "check the `geometry` and the units; the size of a centre crack is its half length")
    } else if let Some(row) = find(&|size| (size / sizes[first]).max(sizes[first] / size) > MOST_GROWTH) {
        (row, "has sizes that differ a millionfold".into(), "give them all in one unit")
    } else {
        return Ok(own.into_iter().map(|row| [lives[row], sizes[row]]).collect());
    };
    Err(rows.place(row).error(format!("specimen `{name}` {cause}"), remedy))
}
