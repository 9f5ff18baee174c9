//! The least-squares straight line.

#[derive(Debug, Clone, Copy)]
pub struct Regression {
    pub count: f64,
    pub mean_x: f64,
    pub mean_y: f64,
    /// Σ(x − x̄)², Σ(x − x̄)(y − ȳ), and the sum of squared residuals.
    pub xx: f64,
    pub xy: f64,
    pub residual: f64,
}

impl Regression {
    /// Of y on x, through points [x, y].
    pub fn new(points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let points = Vec::from_iter(points);
        let count = points.len() as f64;
        let [mean_x, mean_y] = [0, 1].map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / count);
        let sum =
            |term: &dyn Fn(f64, f64) -> f64| points.iter().map(|[x, y]| term(x - mean_x, y - mean_y)).sum::<f64>();
        let (xx, xy) = (sum(&|x, _| x * x), sum(&|x, y| x * y));
        let residual = sum(&|x, y| (y - xy / xx * x) * (y - xy / xx * x));
        Self { count, mean_x, mean_y, xx, xy, residual }
    }

    pub fn slope(&self) -> f64 {
        self.xy / self.xx
    }

    pub fn at(&self, x: f64) -> f64 {
        self.mean_y + self.slope() * (x - self.mean_x)
    }

    /// The residuals' standard deviation, with n − 2.
    pub fn deviation(&self) -> f64 {
        (self.residual / (self.count - 2.0)).sqrt()
    }

    /// The variance of the line at x, over that of one point.
    pub fn leverage(&self, x: f64) -> f64 {
        1.0 / self.count + (x - self.mean_x) * (x - self.mean_x) / self.xx
    }
}
