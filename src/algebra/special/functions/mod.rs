//! The list of special functions. docs/special-functions.md says how to add one.

/// Declares the files, the enum [`Special`], and the macros that go from it to the descriptors.
///
/// A variant is a function that an optional argument of another leads to. It has no built-in.
macro_rules! special_functions {
    (
        $($file:ident::$($name:ident)|+,)*
        ; variants: $($variant_file:ident::$variant:ident,)*
    ) => {
        $(pub(super) mod $file;)*

        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Special {
            $($($name,)+)*
            $($variant,)*
            /// Not listed: it serves to test the defaults.
            #[cfg(test)]
            Minimal,
        }

        impl Special {
            pub const ALL: &[Self] = &[$($(Self::$name,)+)* $(Self::$variant,)*];
        }

        /// Runs `$body` with the type `$descriptor` set to that of the function.
        macro_rules! with_descriptor {
            ($special:expr, $descriptor:ident => $body:expr) => {
                match $special {
                    $($(Special::$name => {
                        type $descriptor = $crate::algebra::special::functions::$file::$name;
                        $body
                    })+)*
                    $(Special::$variant => {
                        type $descriptor =
                            $crate::algebra::special::functions::$variant_file::$variant;
                        $body
                    })*
                    #[cfg(test)]
                    Special::Minimal => {
                        type $descriptor = $crate::algebra::special::tests::defaults::Minimal;
                        $body
                    }
                }
            };
        }
        pub(super) use with_descriptor;

        /// A constant array: `$first`, then `$item` with the constant `$special` set to each
        /// function but the variants.
        macro_rules! map_specials {
            ($first:expr, $special:ident => $item:expr) => {
                [$first, $($({
                    const $special: Special = Special::$name;
                    $item
                },)+)*]
            };
        }
        pub(crate) use map_specials;
    };
}

// A new function goes just before the variants: its place enters the hash that sorts terms.
special_functions! {
    gamma::Gamma,
    log_gamma::LogGamma,
    polygamma::Polygamma,
    gamma_inc::GammaInc,
    erf::Erf,
    erfc::Erfc,
    erfc_scaled::ErfcScaled,
    exp_int::ExpInt,
    exp_int_scaled::ExpIntScaled,
    bessel_i::BesselI,
    bessel_i_scaled::BesselIScaled,
    bessel_k::BesselK,
    bessel_k_scaled::BesselKScaled,
    bessel_j::BesselJ,
    bessel_y::BesselY,
    airy::AiryAi | AiryBi,
    kummer::Kummer,
    tricomi::Tricomi,
    whittaker::WhittakerM | WhittakerW,
    parabolic_cylinder::ParabolicCylinder,
    gauss::Gauss,
    lambert::Lambert,
    mittag_leffler::MittagLeffler,
    sine_integral::SineIntegral | CosineIntegral,
    ; variants:
    airy::AiryAiPrime,
    airy::AiryBiPrime,
    lambert::LambertBranch,
}
