//! The built-ins whose names mean the function even where a script has given them a value.
//!
//! These are the names of the first release, and the list is closed. Any later name yields to a
//! script's own use of it, so that adding a built-in changes the meaning of no script.

use super::Builtin;

const RESERVED: &str = "\
    invert invert2 compare ilt laplace Exponential Erlang Hypoexp Hyperexp PH Det Uniform Gamma \
    Weibull LogNormal Pareto FromLST as_ph lst cdf ccdf pdf quantile mean variance stddev moment \
    ctmc size states describe label starting smp completion kernel global_kernel local_kernel \
    completion_transform reward_transform exit_transform uncondition steady stationary \
    longrun_mean longrun_variance transient accumulated passage at_completion load table plot diff \
    subs verify root latex simplify expand factor apart taylor limit exp log sqrt sin cos tan sinh \
    cosh tanh coth asin acos atan asinh acosh atanh abs step factorial binomial gamma loggamma \
    digamma polygamma gammainc erf erfc erfcx expint expintx besseli besselix besselk besselkx \
    besselj laplace_integral linspace logspace length sum product min max inv det transpose diag \
    if numeric about help";

pub(in crate::lang) fn reserved_names() -> impl Iterator<Item = &'static str> {
    RESERVED.split(' ')
}

impl Builtin {
    pub(in crate::lang) fn is_reserved(&self) -> bool {
        super::BY_NAME[self.name()].is_reserved
    }
}
