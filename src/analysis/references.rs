//! The published works that the kinds follow.

pub const YAN_AND_LIU: &str = "Yan, C. and Liu, K. (2011). Theory of economic life prediction and reliability \
    assessment of aircraft structures. Chinese Journal of Aeronautics.";
pub const FU_AND_FU: &str = "Fu, Y. and Fu, H. (2023). A novel individual aircraft life monitoring method based on \
    reliable life consumption assessment. Machines 11, 1016. doi:10.3390/machines11111016.";
pub const COPPE_AND_OTHERS: &str = "Coppe, A., Haftka, R. T., Kim, N.-H. and Yuan, F. G. Statistical characterization \
    of damage propagation properties in structural health monitoring.";
pub const YUAN_AND_LIU: &str = "Yuan, X. and Liu, W. (2018). Bayesian combination forecasting for fatigue reliability \
    of aircraft structures (in Chinese). Article 1001-2486(2018)04-100-06.";
pub const HALBERT: &str = "Halbert, K. (2014). crackR: probabilistic damage tolerance analysis for fatigue cracking of \
    metallic aerospace structures. R package, version 0.3-9.";
