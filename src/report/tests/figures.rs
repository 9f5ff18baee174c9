//! Illustrative figures: every layer and scale, at its best and at its most awkward.

use crate::math;
use crate::record::*;

fn figure(title: &str, x: Axis, y: Axis, layers: Vec<Layer>) -> Figure {
    Figure { title: title.into(), caption: String::new(), x, y, layers }
}

fn curve(count: u32, point: impl Fn(f64) -> [f64; 2]) -> Vec<[f64; 2]> {
    (0..count).map(|at| point(f64::from(at) / f64::from(count - 1))).collect()
}

fn named(count: usize, name: &str) -> Axis {
    Axis::new("Name", Scale::Categories((1..=count).map(|at| format!("{name} {at}")).collect()))
}

fn bars(label: &str, count: u32, half: f64, direction: Direction) -> Layer {
    let bar = |at: f64| {
        let value = 1.0 / (1.0 + at / 4.0);
        Bar { span: [at - half, at + half], value, interval: (count < 9).then_some([0.9 * value, 1.1 * value]) }
    };
    Layer::Bars { label: label.into(), bars: (0..count).map(f64::from).map(bar).collect(), direction }
}

fn heat(columns: u32, rows: u32, log: bool, value: impl Fn(f64, f64) -> Option<f64>) -> Layer {
    let [x, y] = [columns, rows].map(|count| (0..count).map(f64::from).collect::<Vec<_>>());
    let values = y.iter().map(|&y| x.iter().map(|&x| value(x, y)).collect()).collect();
    Layer::Heat { label: "Safe life (hours)".into(), x, y, values, log, limits: vec![3000.0] }
}

/// As large as a heat map gets, and with no two neighbours alike.
pub fn noisy_heat() -> Figure {
    let layer = heat(60, 60, false, |x, y| Some((x * 7919.0 + y * y * 104_729.0) % 3300.0));
    figure("Noise", Axis::linear("x"), Axis::linear("y"), vec![layer])
}

pub fn usual() -> Vec<Figure> {
    let (life, size) = (|| Axis::linear("Life (flight hours)"), || Axis::linear("Crack size (mm)"));
    let growth = |rate: f64| curve(2000, move |t| [3e4 * t, 1.0 / (1.0 - 0.9 * rate * t)]);
    let mut crowd: Vec<Layer> = (20..60)
        .map(|at| Layer::Line { label: "Tests".into(), points: growth(f64::from(at) / 60.0), stroke: Stroke::Faint })
        .collect();
    crowd.push(Layer::Band {
        label: "Scatter".into(),
        points: growth(0.8).iter().map(|&[x, y]| [x, y / 1.1, y * 1.2]).collect(),
    });
    crowd.extend([Layer::line("Median", growth(0.8)), Layer::horizontal_rule("Critical size", 4.0)]);
    let family = (1..10).map(|at| {
        Layer::line(
            format!("sigma = 0.1{at}"),
            curve(20, |t| [2.0 + 19.0 * t, 9e3 * (0.3 + t).sqrt() / f64::from(at + 3)]),
        )
    });
    let paper = [(-2.326, "1%"), (-1.645, "5%"), (-1.282, "10%"), (0.0, "50%"), (1.282, "90%"), (2.326, "99%")];
    let paper = Axis::new("Probability of failure", Scale::Ticks(paper.map(|(at, text)| (at, text.into())).into()));
    let tests = vec![
        Layer::points("Failures", curve(5, |t| [15_899.0 + 7e3 * t, 2.2 * t - 1.1])),
        Layer::Points { label: "Run-outs".into(), points: vec![[3e4, 1.6]], marker: Marker::Runout },
        Layer::line("Fit", vec![[9e3, -3.0], [4e4, 3.0]]),
    ];
    let saw = curve(5000, |t| [9e3 * t, if t < 0.02 { 0.0 } else { math::pow(10.0, 7.0 * (t * 3.0 % 1.0) - 14.0) }]);
    let saw = vec![
        Layer::line("Risk", saw),
        Layer::horizontal_rule("Limit", 1e-7),
        Layer::vertical_rule("Inspection", 3e3),
        Layer::vertical_rule("", 6e3),
    ];
    let dated = |days: f64| vec![Layer::line("", curve(50, |t| [19_000.0 + days * t, t * t]))];
    let date = || Axis::new("Date", Scale::Date);
    let surface = |x: f64, y: f64| Some(900.0 + 40.0 * x + y * y);
    vec![
        figure("A crowd", life(), size().ending_at(6.0), crowd),
        figure("A family", Axis::linear("Specimens"), life(), family.collect()),
        figure("Probability paper", Axis::log("Life (blocks)"), paper, tests),
        figure("A saw-tooth", life(), Axis::log("Risk per flight"), saw),
        figure("Months", date(), size(), dated(400.0)),
        figure("Decades", date(), size(), dated(14_000.0)),
        figure("A histogram", life(), size(), vec![bars("", 30, 0.5, Direction::Vertical)]),
        figure(
            "A ranking",
            size(),
            named(4, "analysis.joint.locations.lug.initiation.median"),
            vec![bars("Total", 4, 0.35, Direction::Horizontal)],
        ),
        figure("A fine heat map", life(), size(), vec![heat(60, 60, false, surface)]),
        figure(
            "A coarse heat map",
            named(3, "Mission"),
            size(),
            vec![heat(3, 4, true, |x, y| (x + y < 5.0).then_some(300.0 * (1.0 + 9.0 * x * x + y)))],
        ),
    ]
}

pub fn awkward() -> Vec<Figure> {
    let (plain, log) = (|| Axis::linear("Plain"), || Axis::log("Logarithmic"));
    let line = |points: &[[f64; 2]]| vec![Layer::line("Line", points.into())];
    let long = "Усталостная долговечность 机翼接头疲劳寿命 עייפות ".repeat(5);
    vec![
        figure("One point", plain(), log(), line(&[[0.0, 5.0]])),
        figure("Nothing positive", log(), log(), line(&[[-1.0, 0.0], [0.0, 0.0]])),
        figure("Every decade", log(), log(), line(&[[1e-300, 5e-324], [1e300, f64::MAX]])),
        figure("Every number", plain(), plain(), line(&[[f64::MIN, 1e-310], [f64::MAX, 2e-310]])),
        figure("Nearly equal", plain(), log(), line(&[[0.999_999_991, 7251.9], [0.999_999_999, 7251.91]])),
        figure(
            "Outside its ends",
            plain().starting_at(9.0),
            log().starting_at(0.0).ending_at(1e-9),
            line(&[[1.0, 1.0], [2.0, 2.0]]),
        ),
        figure("No such date", Axis::new("Date", Scale::Date), plain(), line(&[[0.0, -2e9], [1e18, 3e9]])),
        figure("A cloud", plain(), plain(), vec![Layer::points("Draws", curve(20_000, |t| [t, t * 7919.0 % 1.0 * t]))]),
        figure(
            "Long words",
            Axis::linear(&long),
            Axis::linear(&long),
            vec![Layer::points(&long, vec![[1.0, 1.0], [2.0, 3.0]])],
        ),
        figure("Sixty names", named(60, "机翼接头 Крыло"), plain(), vec![bars("", 60, 0.4, Direction::Vertical)]),
        figure("Two names", named(2, "Short"), log(), vec![bars("", 2, 0.4, Direction::Vertical)]),
        figure(
            "Names both ways",
            named(60, &long),
            named(9, "Aircraft"),
            vec![heat(60, 9, false, |x, y| Some(x * y * 20.0))],
        ),
        figure("One cell", plain(), plain(), vec![heat(1, 1, true, |_, _| Some(3000.0))]),
    ]
}
