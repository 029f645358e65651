//! What a device needs for the execution modes that control denormals, rounding and NaN.

use spirv::{Capability, ExecutionMode as Mode};

use super::{
    context::Context,
    requirement::Requirement::{self, *},
};

const WIDTHS: [u32; 3] = [16, 32, 64];

/// Each control, with what it requires at each of the [`WIDTHS`].
#[rustfmt::skip]
const CONTROLS: [(Capability, Mode, [Requirement; 3]); 5] = [
    (Capability::DenormPreserve, Mode::DenormPreserve,
        [DenormPreserveFloat16, DenormPreserveFloat32, DenormPreserveFloat64]),
    (Capability::DenormFlushToZero, Mode::DenormFlushToZero,
        [DenormFlushToZeroFloat16, DenormFlushToZeroFloat32, DenormFlushToZeroFloat64]),
    (Capability::SignedZeroInfNanPreserve, Mode::SignedZeroInfNanPreserve,
        [SignedZeroInfNanPreserveFloat16, SignedZeroInfNanPreserveFloat32, SignedZeroInfNanPreserveFloat64]),
    (Capability::RoundingModeRTE, Mode::RoundingModeRTE,
        [RoundingModeRteFloat16, RoundingModeRteFloat32, RoundingModeRteFloat64]),
    (Capability::RoundingModeRTZ, Mode::RoundingModeRTZ,
        [RoundingModeRtzFloat16, RoundingModeRtzFloat32, RoundingModeRtzFloat64]),
];

pub(super) fn is_float_control(capability: Capability) -> bool {
    CONTROLS.iter().any(|control| control.0 == capability)
}

impl Context<'_> {
    pub(super) fn float_controls(&self) -> Vec<Requirement> {
        let mut all = Vec::new();
        for (capability, mode, requirements) in CONTROLS {
            let mut widths = self.widths(mode);
            // The capability alone needs one of the three, and 32 bits is the likeliest.
            widths[1] |=
                widths == [false; 3] && self.module.capabilities.contains(&(capability as u32));
            all.extend(
                requirements
                    .into_iter()
                    .zip(widths)
                    .filter_map(|(it, is_set)| is_set.then_some(it)),
            );
        }
        let denormals = [Mode::DenormPreserve, Mode::DenormFlushToZero];
        all.extend(self.independence(denormals, DenormIndependence32, DenormIndependenceAll));
        let rounding = [Mode::RoundingModeRTE, Mode::RoundingModeRTZ];
        all.extend(self.independence(rounding, RoundingIndependence32, RoundingIndependenceAll));
        all
    }

    /// Whether `mode` is set for each of the [`WIDTHS`].
    fn widths(&self, mode: Mode) -> [bool; 3] {
        WIDTHS.map(|width| self.modes(mode).any(|it| it.get(2) == Ok(width)))
    }

    /// What it takes to have two opposite modes at different widths.
    fn independence(
        &self,
        opposites: [Mode; 2],
        of_32_bits: Requirement,
        of_all: Requirement,
    ) -> Option<Requirement> {
        match opposites.map(|mode| self.widths(mode)) {
            [[true, ..], [.., true]] | [[.., true], [true, ..]] => Some(of_all),
            [one, other] if one.contains(&true) && other.contains(&true) => Some(of_32_bits),
            _ => None,
        }
    }
}
