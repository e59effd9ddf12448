//! From a [`Special`] to its [`Descriptor`], which documents each of these. The calls are static,
//! so a formula is compiled for each scalar.

use super::functions::with_descriptor;
use super::prelude::*;
use crate::algebra::Function;
use crate::error::Result;

fn array<T, const N: usize>(arguments: impl IntoIterator<Item = T>) -> [T; N] {
    let mut arguments = arguments.into_iter();
    std::array::from_fn(|_| {
        arguments
            .next()
            .expect("a call has all the arguments of its function")
    })
}

fn copies<T: Copy, const N: usize>(arguments: &[T]) -> [T; N] {
    array(arguments.iter().copied())
}

impl Special {
    /// The call, in any scalar.
    pub fn at<S: Evaluable, const N: usize>(self, arguments: [&S; N]) -> S {
        S::call(Function::Special(self), &arguments)
    }

    pub const fn signature(self) -> &'static str {
        with_descriptor!(self, F => F::SIGNATURE)
    }

    pub const fn help(self) -> &'static str {
        with_descriptor!(self, F => F::HELP)
    }

    pub const fn example(self) -> &'static str {
        with_descriptor!(self, F => F::EXAMPLE)
    }

    /// The name in the language.
    pub fn name(self) -> &'static str {
        self.signature().split('(').next().unwrap_or_default()
    }

    fn written_arguments(self) -> impl Iterator<Item = &'static str> {
        let list = self.signature()[self.name().len()..].trim_matches(['(', ')']);
        list.split(',').map(str::trim)
    }

    pub fn argument_names(self) -> impl Iterator<Item = &'static str> {
        self.written_arguments().filter(|name| !name.ends_with('?'))
    }

    pub fn option_name(self) -> Option<&'static str> {
        self.written_arguments().last()?.strip_suffix('?')
    }

    pub fn with_option(self, arguments: &[Expr], option: &Expr) -> Result<Expr> {
        with_descriptor!(self, F => F::with_option(array(arguments), option))
    }

    pub(super) fn aliases(self) -> &'static [&'static str] {
        with_descriptor!(self, F => F::ALIASES)
    }

    /// The function that other notations mean by a name in small letters.
    pub fn with_alias(name: &str) -> Option<Self> {
        let mut all = Self::ALL.iter().copied();
        all.find(|special| special.aliases().contains(&name))
    }

    pub(in crate::algebra) fn text(self, arguments: &[String]) -> Option<String> {
        with_descriptor!(self, F => F::text(array(arguments.iter().map(String::as_str))))
    }

    pub(in crate::algebra) fn latex(self, arguments: &[String]) -> Option<String> {
        with_descriptor!(self, F => F::latex(array(arguments.iter().map(String::as_str))))
    }

    pub fn check(self, arguments: &[Expr]) -> Result<()> {
        with_descriptor!(self, F => F::check(array(arguments)))
    }

    pub(in crate::algebra) fn cost(self) -> u64 {
        with_descriptor!(self, F => F::COST)
    }

    pub(super) fn value<R: Real>(self, arguments: &[&Ball<R>], goal: u32) -> Attempt<R> {
        with_descriptor!(self, F => F::value(copies(arguments), goal))
    }

    pub(in crate::algebra) fn rates<R: Real>(
        self,
        arguments: &[&Ball<R>],
    ) -> Option<Vec<Magnitude>> {
        with_descriptor!(self, F => F::rates(copies(arguments)).map(Vec::from))
    }

    /// `whole` goes through the parameters. Those that it leaves out may be anything.
    pub(in crate::algebra) fn singularities(
        self,
        whole: impl IntoIterator<Item = Option<i64>>,
    ) -> SingularSet {
        let padded = whole.into_iter().chain(std::iter::repeat(None));
        with_descriptor!(self, F => F::singularities(array(padded)))
    }

    pub fn singularities_for(self, parameters: &[Expr]) -> SingularSet {
        self.singularities(parameters.iter().map(Expr::as_integer))
    }

    pub fn cut_coordinate<S: Scalar>(self, z: &S) -> S {
        with_descriptor!(self, F => F::cut_coordinate(z))
    }

    pub fn parameter_poles(self, arguments: &[Expr]) -> Option<Vec<Expr>> {
        with_descriptor!(self, F => F::parameter_poles(array(arguments)))
    }

    pub(in crate::algebra) fn exact_value(self, arguments: &[Expr]) -> Option<Expr> {
        with_descriptor!(self, F => F::exact_value(array(arguments)))
    }

    pub(in crate::algebra) fn value_at_infinity(
        self,
        arguments: &[Expr],
        sign: Ordering,
    ) -> Option<Expr> {
        with_descriptor!(self, F => F::value_at_infinity(array(arguments), sign))
    }

    pub(in crate::algebra) fn domain(self, arguments: &[Expr]) -> Domain {
        with_descriptor!(self, F => F::domain(array(arguments)))
    }

    /// With respect to the argument at `position`.
    pub(in crate::algebra) fn derivative(
        self,
        arguments: &[Expr],
        position: usize,
    ) -> Option<Expr> {
        if position + 1 < arguments.len() {
            with_descriptor!(self, F => F::parameter_derivative(array(arguments), position))
        } else {
            with_descriptor!(self, F => F::derivative(array(arguments)))
        }
    }

    pub(in crate::algebra) fn reduced(self, arguments: &[Expr]) -> Option<Expr> {
        with_descriptor!(self, F => F::reduced(array(arguments)))
    }

    pub(in crate::algebra) fn may_underflow(self) -> bool {
        with_descriptor!(self, F => F::MAY_UNDERFLOW)
    }

    pub(in crate::algebra) fn hidden_range(self, arguments: &[Complex64]) -> f64 {
        with_descriptor!(self, F => F::hidden_range(copies(arguments)))
    }

    pub(in crate::algebra) fn series_at(
        self,
        arguments: &[Expr],
        centre: &Expr,
        build: &SeriesBuilder,
    ) -> Option<Expanded> {
        with_descriptor!(self, F => F::series_at(array(arguments), centre, build))
    }

    pub(in crate::algebra) fn asymptotic_series(
        self,
        arguments: &[Expr],
        direction: Direction,
        build: &SeriesBuilder,
    ) -> Option<Expanded> {
        with_descriptor!(self, F => F::asymptotic_series(array(arguments), direction, build))
    }

    pub fn scaled_form<'a, S: Evaluable + 'a>(
        self,
        arguments: impl IntoIterator<Item = &'a S>,
    ) -> Option<S> {
        with_descriptor!(self, F => F::scaled_form(array(arguments)))
    }

    pub fn form_for_large_s(
        self,
        arguments: &[Expr],
        growth: &dyn Fn(&Expr) -> Option<Ordering>,
    ) -> Option<Expr> {
        with_descriptor!(self, F => F::form_for_large_s(array(arguments), growth))
    }

    pub fn contour_range(self, power: &Rational, is_rightwards: bool) -> Option<ContourRange> {
        with_descriptor!(self, F => F::contour_range(power, is_rightwards))
    }

    pub(super) fn logarithmic_derivative_bound(self, arguments: &[&Enclosure]) -> f64 {
        with_descriptor!(self, F => F::logarithmic_derivative_bound(copies(arguments)))
    }

    pub(super) fn asymptotic_enclosure<S: Region + Evaluable>(
        self,
        arguments: &[&S],
    ) -> Option<(S, f64)> {
        with_descriptor!(self, F => F::asymptotic_enclosure(copies(arguments)))
    }
}
