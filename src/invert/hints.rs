//! What a caller may tell of a transform, where the analysis cannot see it.

use crate::error::{Result, bail};

/// What the caller knows of a transform. Each hint is trusted, and replaces an assumption.
///
/// ```
/// use bromwich::{Complex64, Hints, Options, invert_fn};
///
/// // The response to a step of a lag with a dead time of 1.
/// let transform = |s: Complex64| (-s).exp() / (s * (s + 1.0));
/// let hints = Hints::default().abscissa(0.0).highest_frequency(0.0).delays([1.0]);
/// let response = invert_fn(transform, 3.0, &hints, &Options::default().digits(6))?;
/// let truth = 1.0 - f64::exp(-2.0);
/// assert!(response.is_met() && (response.value() - truth).abs() <= response.error());
/// # Ok::<(), bromwich::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Hints {
    pub(super) abscissa: Option<f64>,
    pub(super) frequency: Option<f64>,
    pub(super) delays: Vec<f64>,
}

impl Hints {
    /// No singularity lies right of Re s = `abscissa`. For a function that decays, this also keeps
    /// its digits.
    pub fn abscissa(mut self, abscissa: f64) -> Self {
        self.abscissa = Some(abscissa);
        self
    }

    /// No singularity has an imaginary part above this angular frequency.
    pub fn highest_frequency(mut self, frequency: f64) -> Self {
        self.frequency = Some(frequency);
        self
    }

    /// The times at which the function may jump or have a kink.
    pub fn delays(mut self, delays: impl IntoIterator<Item = f64>) -> Self {
        self.delays = delays.into_iter().collect();
        self
    }

    pub(super) fn check(&self) -> Result<()> {
        if self.abscissa.is_some_and(|abscissa| !abscissa.is_finite()) {
            bail!("the abscissa must be finite");
        }
        let mut values = self.frequency.iter().chain(&self.delays);
        if !values.all(|value| (0.0..=f64::MAX).contains(value)) {
            bail!("the highest frequency and the delays must be finite and not negative");
        }
        Ok(())
    }

    /// Whether they leave nothing to be assumed.
    pub(super) fn are_complete(&self) -> bool {
        self.abscissa.is_some() && self.frequency.is_some()
    }

    /// For the notes; `None` if there are none.
    pub(super) fn note(&self) -> Option<String> {
        let named = [
            ("abscissa", self.abscissa),
            ("highest_frequency", self.frequency),
        ];
        let written = |&(name, value): &(&str, Option<f64>)| Some(format!("{name}={}", value?));
        let mut hints = Vec::from_iter(named.iter().filter_map(written));
        if !self.delays.is_empty() {
            let delays = Vec::from_iter(self.delays.iter().map(f64::to_string));
            hints.push(format!("delays=[{}]", delays.join(", ")));
        }
        (!hints.is_empty()).then(|| {
            let hints = hints.join(", ");
            format!("the hints are trusted where the analysis falls short: {hints}")
        })
    }
}
